#include "bus/parcel.h"

#include <algorithm>

#include "uru/wire/reader.h"
#include "uru/wire/writer.h"

namespace lattice::bus {

void add_to_parcel(std::string& parcel, std::string_view topic, const pb::Envelope& envelope) {
  const std::size_t size = envelope.ByteSizeLong();
  wire::Writer out(parcel);
  out.bytes(topic);
  out.number('\0');
  out.count<std::uint32_t>(size);
  parcel.resize(parcel.size() + size);
  envelope.SerializeWithCachedSizesToArray(
      reinterpret_cast<std::uint8_t*>(parcel.data() + parcel.size() - size));
}

bool take_from_parcel(std::string_view& parcel, pb::Envelope& envelope) {
  if (parcel.empty()) return false;
  wire::Reader in(parcel.substr(std::min(parcel.find('\0'), parcel.size() - 1) + 1));
  const std::string_view bytes = in.take(in.number<std::uint32_t>());
  parcel.remove_prefix(parcel.size() - (in.ok() ? in.remaining() : 0));
  if (!in.ok()) return false;
  return envelope.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())) &&
         envelope.needs_protocol() <= kProtocol;
}

}  // namespace lattice::bus
