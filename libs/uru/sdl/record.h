#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "uru/plasma/types.h"
#include "uru/sdl/catalog.h"

// State records and their blobs. merge.h combines records, and text.h shows and sets values.
namespace lattice::sdl {

// Bounds a record's footprint(), and so the size of its blob.
inline constexpr std::size_t kMaxFootprint = std::size_t{256} << 10;

// A simple variable that a record holds.
struct Value {
  static constexpr std::uint8_t kHasTimestamp = 0x04;
  static constexpr std::uint8_t kSameAsDefault = 0x08;
  static constexpr std::uint8_t kDirty = 0x10;
  static constexpr std::uint8_t kWantsTimestamp = 0x20;

  // The variable's position in Descriptor::simple.
  std::uint16_t index = 0;
  std::uint8_t flags = 0;
  // How many elements `data` holds; none if kSameAsDefault is set.
  std::uint16_t count = 0;
  plasma::UnifiedTime timestamp;
  // The notification info, with its hint for scripts, in wire form.
  std::string notification = std::string(1, '\0');
  std::string data;

  bool operator==(const Value&) const = default;
};

struct Element;

// A nested variable that a record holds.
struct Nested {
  // The variable's position in Descriptor::nested.
  std::uint16_t index = 0;
  std::uint8_t flags = 0;
  // The length of the array, of which `elements` may hold only some.
  std::uint16_t count = 0;
  std::string notification = std::string(1, '\0');
  std::vector<Element> elements;

  bool operator==(const Nested&) const = default;
};

// Some or all of a descriptor's variables. Record(descriptor) holds none.
struct Record {
  static constexpr std::uint16_t kVolatile = 1;

  explicit Record(const Descriptor& of);

  // Whether the state should be forgotten when its sender leaves.
  bool is_volatile() const { return (flags & kVolatile) != 0; }
  bool empty() const { return values.empty() && nested.empty(); }
  // The object that the blob's header names, if any.
  plasma::Key object() const;

  bool operator==(const Record&) const = default;

  const Descriptor* descriptor;
  std::uint16_t flags = 0;
  // The blob's encoded header, if it differs from the descriptor's.
  std::string header;
  std::vector<Value> values;
  std::vector<Nested> nested;
};

struct Element {
  std::uint16_t index = 0;
  Record record;

  bool operator==(const Element&) const = default;
};

inline Record::Record(const Descriptor& of) : descriptor(&of) {}

// Reads a whole blob, from its header on. Refuses what would harm a client that read it,
// except inside creatables, which the caller filters with for_each_creatable().
Result<Record> decode(std::string_view blob, const Catalog& catalog);
// Like decode(), for a blob that a client wrote, where one bad value must not cost the others. A
// string that fills its 32 bytes is cut, and a variable that holds a non-finite number is left out.
Result<Record> decode_mended(std::string_view blob, const Catalog& catalog);
// Rewrites a client's blob so that decode() takes it. A blob that cannot be read stays unchanged.
std::string mended(const std::string& blob, const Catalog& catalog);

// Gives a decoded record's blob back byte for byte.
std::string encode(const Record& record);

// The bytes that the record holds, plus a charge for each thing that a client allocates for it.
std::size_t footprint(const Record& record);

// Visits the creatables in a record, and stops at the first failure. `body` is what follows the
// class index and the length.
using CreatableVisitor = std::function<Status(std::uint16_t class_index, std::string_view body)>;
Status for_each_creatable(const Record& record, const CreatableVisitor& visit);

}  // namespace lattice::sdl
