#include "gateway/conversations/net_decoding.h"

#include <algorithm>

#include "uru/plasma/net_message.h"
#include "uru/plasma/shared_state.h"

namespace lattice::gateway {
namespace {

namespace net = plasma::net;

// The game's own shared states take a few dozen bytes.
constexpr std::size_t kMaxSharedStateBytes = 4096;

void fill(plasma::Payload& read, pb::Payload* payload) {
  payload->set_uncompressed_size(read.uncompressed_size);
  payload->set_compression(static_cast<std::uint32_t>(read.compression));
  payload->set_data(std::move(read.data));
}

void fill(net::GameMessage& message, pb::AgeInput::Relay* relay) {
  fill(message.payload, relay->mutable_payload());
  if (const auto& time = message.delivery_time) {
    relay->set_delivery_time(std::uint64_t{time->seconds} << 32 | time->microseconds);
  }
}

void fill(const std::vector<std::uint32_t>& numbers,
          google::protobuf::RepeatedField<std::uint32_t>* field) {
  field->Add(numbers.begin(), numbers.end());
}

void fill(const std::vector<net::Room>& rooms,
          google::protobuf::RepeatedField<std::uint32_t>* field) {
  for (const net::Room& room : rooms) field->Add(room.location.sequence);
}

// Sets the body of an input, or says why there is none.
struct Translator {
  pb::AgeInput& input;
  Status status;

  void operator()(net::GameMessage& message) { fill(message, input.mutable_relay()); }

  void operator()(net::DirectedMessage& message) {
    fill(message, input.mutable_relay());
    fill(message.receivers, input.mutable_relay()->mutable_receivers());
    input.mutable_relay()->set_directed(true);
  }

  void operator()(net::LoadClone& message) {
    fill(message, input.mutable_clone()->mutable_relay());
    input.mutable_clone()->set_object(wire::encode(message.object));
    input.mutable_clone()->set_is_player(message.is_player);
    input.mutable_clone()->set_loading(message.is_loading);
  }

  void operator()(net::SdlState& message) {
    pb::AgeInput::State& state = *input.mutable_state();
    state.set_object(wire::encode(message.object));
    fill(message.payload, state.mutable_payload());
    state.set_persist(message.persist);
    state.set_of_avatar(message.is_avatar);
  }

  void operator()(net::SdlStateBroadcast& message) {
    (*this)(static_cast<net::SdlState&>(message));
    input.mutable_state()->set_broadcast(true);
  }

  void operator()(net::TestAndSet& message) {
    if (message.payload.compression == plasma::Compression::kZlib &&
        message.payload.uncompressed_size > kMaxSharedStateBytes) {
      status = Status::over_limit("stream: a lock's state inflates to at most {} bytes",
                                  kMaxSharedStateBytes);
      return;
    }
    // The shared state only repeats the request, so it is checked and left behind.
    const auto bytes = unpack(message.payload);
    status = (bytes.ok() ? wire::decode<plasma::SharedState>(*bytes).status() : bytes.status())
                 .within("stream");
    input.mutable_lock()->set_object(wire::encode(message.object));
    input.mutable_lock()->set_take(message.lock_request);
  }

  void operator()(net::Voice& message) {
    pb::AgeInput::Voice& voice = *input.mutable_voice();
    voice.set_codec(message.flags);
    voice.set_frames(message.frame_count);
    voice.set_audio(std::move(message.data));
    fill(message.receivers, voice.mutable_receivers());
  }

  void operator()(net::MembersListRequest&) { input.mutable_members_request(); }

  void operator()(net::GameStateRequest& message) {
    fill(message.rooms, input.mutable_state_request()->mutable_rooms());
  }

  void operator()(net::ObjectStateRequest& message) {
    input.mutable_object_state_request()->set_object(wire::encode(message.object));
  }

  void operator()(net::RelevanceRegions& message) {
    fill(message.cares_about.words, input.mutable_regions()->mutable_cared_about());
    fill(message.is_in.words, input.mutable_regions()->mutable_inside());
  }

  void operator()(net::ListenListUpdate& message) {
    input.mutable_listeners()->set_adding(message.adding);
    fill(message.receivers, input.mutable_listeners()->mutable_receivers());
  }

  void operator()(net::PagingRoom& message) {
    fill(message.rooms, input.mutable_paging()->mutable_rooms());
    input.mutable_paging()->set_flags(message.flags);
  }

  void operator()(net::PlayerPage& message) {
    input.mutable_player_page()->set_object(wire::encode(message.avatar));
    input.mutable_player_page()->set_unload(message.unload);
  }

  void operator()(net::GetSharedState& message) {
    input.mutable_shared_state_request()->set_object(wire::encode(message.object));
    input.mutable_shared_state_request()->set_name(
        std::string(message.name.begin(), std::ranges::find(message.name, '\0')));
  }

  void operator()(net::ObjectUpdateFilter& message) {
    pb::AgeInput::UpdateFilter& filter = *input.mutable_update_filter();
    for (const plasma::Uoid& object : message.objects) filter.add_objects(wire::encode(object));
    filter.set_max_frequency(message.max_frequency);
  }

  template <class Other>
  void operator()(Other&) {
    status = Status::forbidden("only a server may send it");
  }
};

google::protobuf::RepeatedField<std::uint32_t>* receivers_in(pb::AgeInput& input) {
  if (input.has_relay()) return input.mutable_relay()->mutable_receivers();
  if (input.has_voice()) return input.mutable_voice()->mutable_receivers();
  return input.has_listeners() ? input.mutable_listeners()->mutable_receivers() : nullptr;
}

}  // namespace

std::optional<pb::AgeInput> split_off_receivers(pb::AgeInput& input) {
  constexpr int kReadable = net::ReceiversFormat::kMaxReadable;
  auto* all = receivers_in(input);
  if (all == nullptr || all->size() <= kReadable) return std::nullopt;
  pb::AgeInput part = input;
  receivers_in(part)->Truncate(kReadable);
  all->erase(all->begin(), all->begin() + kReadable);
  part.mutable_header()->set_flags(input.header().flags() & ~plasma::NetHeader::kEchoBackToSender);
  return part;
}

Status decode_input(std::uint32_t class_index, std::string_view bytes, pb::AgeInput& input) {
  auto message = plasma::decode_net_message(bytes);
  if (!message.ok()) return message.status();
  Translator translator{input};
  if (plasma::class_index(message->body) == class_index) {
    std::visit(translator, message->body);
  } else {
    translator.status = Status::invalid("class_index: it was announced as {:#x}", class_index);
  }
  if (!translator.status.ok()) {
    return translator.status.within(std::string(plasma::class_name(message->body)));
  }

  const plasma::NetHeader& header = message->header;
  pb::NetHeader& kept = *input.mutable_header();
  kept.set_flags(header.flags);
  kept.set_context(header.context);
  kept.set_transaction(header.transaction);
  if (!header.account.nil()) kept.set_account(header.account.bytes());
  return {};
}

}  // namespace lattice::gateway
