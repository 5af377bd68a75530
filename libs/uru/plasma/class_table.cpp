#include "uru/plasma/class_table.h"

#include <algorithm>

#include "uru/plasma/admin_messages.h"
#include "uru/plasma/avatar_messages.h"
#include "uru/plasma/brains.h"
#include "uru/plasma/link_messages.h"
#include "uru/plasma/notify_message.h"
#include "uru/plasma/world_messages.h"

namespace lattice::plasma {
namespace {

// Walks a field list and collects the objects in it.
struct ChildFinder {
  std::vector<Creatable*> found;

  template <class T, class... Format>
  void operator()(std::string_view /*name*/, T& value, const Format&... /*format*/) {
    if constexpr (std::is_same_v<T, Creatable>) {
      add(value);
    } else if constexpr (std::is_same_v<T, std::optional<Creatable>>) {
      if (value) add(*value);
    } else if constexpr (std::is_same_v<T, std::vector<Creatable>>) {
      for (Creatable& element : value) add(element);
    }
  }

  void add(Creatable& child) {
    if (child) found.push_back(&child);
  }
};

template <class T>
constexpr ClassEntry entry() {
  return {
      .id = T::kClass,
      .role = T::kRole,
      .read =
          [](wire::Reader& in, Creatable& value) {
            value = T{};
            T::fields(*value.get<T>(), in);
          },
      .write = [](wire::Writer& out, const Creatable& value) { T::fields(*value.get<T>(), out); },
      .dump = [](wire::Dumper& out, const Creatable& value) { T::fields(*value.get<T>(), out); },
      .children =
          [](Creatable& value) {
            ChildFinder finder;
            T::fields(*value.get<T>(), finder);
            return std::move(finder.found);
          },
  };
}

constexpr std::uint16_t index_of(const ClassEntry& known) { return known.id.index; }

template <class... T>
constexpr auto sorted_table() {
  std::array table = {entry<T>()...};
  std::ranges::sort(table, {}, index_of);
  return table;
}

constexpr auto kTable = sorted_table<
    // message.h, notify_message.h
    LoadCloneMessage, LoadAvatarMessage, ServerReplyMessage, KiMessage, NotifyMessage,
    // admin_messages.h
    ConsoleMessage, BackdoorMessage, ClientMessage, CcrInvisibleMessage, CcrCommunicationMessage,
    // avatar_messages.h
    AvatarMessage, TaskMessage, SeekMessage, AvatarOneShotMessage, SeekDoneMessage,
    PushBrainMessage, PopBrainMessage, GenericBrainMessage, CoopMessage, MultistageMessage,
    ClimbMessage, ClimbEventMessage, ClothingMessage, InputStateMessage, InputEventMessage,
    ControlEventMessage, InputInterfaceMessage,
    // brains.h
    AnimationStage, ClimbBrain, CritterBrain, DriveBrain, SwimBrain, HumanBrain, RideBrain,
    GenericBrain, CoopBrain, CoopCoordinator, AnimationTask, SeekTask, SmartSeekTask, OneShotTask,
    OneShotLinkTask, BrainTask,
    // link_messages.h
    AgeInfo, AgeLink, BoxedValue, LinkToAgeMessage, LinkingManagerMessage, LinkEffectsMessage,
    PseudoLinkMessage,
    // world_messages.h
    CallbacksMessage, AnimationMessage, EventCallbackMessage, OneShotMessage, EnableMessage,
    WarpMessage, AttachMessage, SetGroupMessage, SubworldMessage, ImpulseMessage, DampMessage,
    LinearVelocityMessage, AngularVelocityMessage, ParticleUpdateMessage, ParticleTransferMessage,
    ParticleKillMessage, BulletMessage, DynamicTextMessage>();

static_assert(std::ranges::adjacent_find(kTable, {}, index_of) == kTable.end(),
              "Creatable::get relies on each class having an index of its own");

}  // namespace

std::span<const ClassEntry> class_table() { return kTable; }

const ClassEntry* find_class(std::uint16_t index) {
  const auto* found = std::ranges::lower_bound(kTable, index, {}, index_of);
  return found != kTable.end() && found->id.index == index ? found : nullptr;
}

}  // namespace lattice::plasma
