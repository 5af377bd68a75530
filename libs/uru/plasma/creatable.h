#pragma once

#include <concepts>
#include <memory>

#include "base/status.h"
#include "uru/plasma/types.h"

namespace lattice::plasma {

struct Message;
struct LoadCloneMessage;

// The places in which a class may be nested. The client casts some nested objects without checking,
// so an object in the wrong place is refused.
enum class Role { kMessage, kTask, kBrain, kCoopBrain, kStage, kCoordinator, kValue, kAny };

// One object of any class that travels behind its class index, or none. Copies are deep.
class Creatable {
 public:
  static constexpr std::uint16_t kNullIndex = 0x8000;

  Creatable() = default;
  template <class T>
    requires std::same_as<decltype(T::kRole), const Role>
  Creatable(T value) : object_(std::make_unique<Holder<T>>(std::move(value))) {}

  Creatable(const Creatable& other) : object_(other ? other.object_->copy() : nullptr) {}
  Creatable& operator=(const Creatable& other) { return *this = Creatable(other); }
  Creatable(Creatable&&) = default;
  Creatable& operator=(Creatable&&) = default;

  explicit operator bool() const { return object_ != nullptr; }
  std::uint16_t class_index() const { return object_ ? object_->id.index : kNullIndex; }
  std::string_view class_name() const { return object_ ? object_->id.name : "null"; }

  // The object, or null unless its class is exactly T.
  template <class T>
  T* get() {
    return class_index() == T::kClass.index ? &static_cast<Holder<T>&>(*object_).value : nullptr;
  }
  template <class T>
  const T* get() const {
    return const_cast<Creatable&>(*this).get<T>();
  }

  // The part that all messages share, or null.
  Message* message() { return object_ ? object_->message() : nullptr; }
  const Message* message() const { return const_cast<Creatable&>(*this).message(); }

  // The part that LoadCloneMessage and LoadAvatarMessage share, or null.
  LoadCloneMessage* load_clone();
  const LoadCloneMessage* load_clone() const { return const_cast<Creatable&>(*this).load_clone(); }

 private:
  struct Object {
    explicit Object(const ClassId& class_id) : id(class_id) {}
    virtual ~Object() = default;
    virtual std::unique_ptr<Object> copy() const = 0;
    virtual Message* message() = 0;

    const ClassId& id;
  };

  template <class T>
  struct Holder final : Object {
    explicit Holder(T initial) : Object(T::kClass), value(std::move(initial)) {}
    std::unique_ptr<Object> copy() const override {
      return std::unique_ptr<Object>(new Holder(value));
    }
    Message* message() override {
      if constexpr (std::is_base_of_v<Message, T>) return &value;
      return nullptr;
    }

    T value;
  };

  std::unique_ptr<Object> object_;
};

// A format: a class index, then that class's fields. wire::Reader::kMaxDepth bounds the nesting.
struct Nested {
  Role role = Role::kAny;
  bool may_be_null = true;

  void read(wire::Reader& in, Creatable& value) const;
  void write(wire::Writer& out, const Creatable& value) const;
  void dump(wire::Dumper& out, const Creatable& value) const;
};

constexpr Nested required(Role role) { return {role, false}; }
// A format: a presence byte, then the object. The client also accepts a null that is present.
constexpr wire::Maybe<Nested> flagged(Role role) { return {{role}}; }

// The bytes start with the class index and hold exactly one object, which is not null. The failure
// is kUnsupported only if decoding stopped at a class that is not known here, at any depth.
Result<Creatable> decode_creatable(std::string_view bytes);

std::string encode(const Creatable& creatable);
std::string to_json(const Creatable& creatable);

// Looks up a known class by the engine's name for it, such as "plWarpMsg".
std::optional<std::uint16_t> find_class_index(std::string_view name);

}  // namespace lattice::plasma
