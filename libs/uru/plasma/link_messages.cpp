#include "uru/plasma/link_messages.h"

#include "uru/plasma/payload.h"

namespace lattice::plasma {
namespace {

constexpr wire::List<std::uint16_t> kArgumentsFormat;

}  // namespace

Result<std::vector<Argument>> ArgumentList::arguments() const {
  const Result<std::string> bytes =
      flags & kCompressed ? inflate_exactly(data, uncompressed_size, kMaxSize) : data;
  if (!bytes.ok()) return bytes.status();
  return wire::decode<std::vector<Argument>>(*bytes, kArgumentsFormat);
}

void ArgumentList::Contents::read(wire::Reader& in, std::string& value) const {
  Sized::read(in, value);
  if (!in.ok()) return;
  if (const auto parsed = list.arguments(); !parsed.ok()) in.fail(parsed.status());
}

void ArgumentList::Contents::dump(wire::Dumper& out, const std::string& value) const {
  const auto parsed = list.arguments();
  parsed.ok() ? kArgumentsFormat.dump(out, *parsed) : out.hex(value);
}

}  // namespace lattice::plasma
