#include "uru/sdl/edits.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/text.h"
#include "crypto/hash.h"
#include "uru/sdl/atoms.h"
#include "uru/sdl/convert.h"

namespace lattice::sdl {
namespace {

// A pinned blob is this, the definition, this again, and the blob. A blob's second byte is never 0,
// and no definition has a line without text.
constexpr std::string_view kPinMark{"\n\0\n\n", 4};

void define(const Descriptor& descriptor, std::set<const Descriptor*>& defined, std::string& text) {
  if (!defined.insert(&descriptor).second) return;
  for (const Variable& variable : descriptor.nested) define(*variable.nested, defined, text);
  text += descriptor.text();
}

std::string describe_variable(const Variable& variable) {
  const Descriptor* nested = variable.nested;
  if (!nested) return fmt::format("'{} {}'", variable.type->name, variable.declarator());
  return fmt::format("'${} (version {}) {}'", nested->name, nested->version, variable.declarator());
}

bool same_variable(const Variable& was, const Variable& is) {
  return equals_ignoring_ascii_case(was.name, is.name) && was.count == is.count &&
         was.type == is.type && was.default_element == is.default_element &&
         (was.nested == nullptr || (equals_ignoring_ascii_case(was.nested->name, is.nested->name) &&
                                    was.nested->version == is.nested->version));
}

std::string first_change_in(const std::vector<Variable>& before,
                            const std::vector<Variable>& after) {
  const auto [was, is] = std::ranges::mismatch(before, after, same_variable);
  if (was == before.end()) return is == after.end() ? "" : describe_variable(*is) + " was added";
  if (is == after.end()) return describe_variable(*was) + " was removed";
  return fmt::format("{} stands where {} stood", describe_variable(*is), describe_variable(*was));
}

}  // namespace

std::string definition(const Descriptor& descriptor) {
  std::set<const Descriptor*> defined;
  std::string text;
  define(descriptor, defined, text);
  return text;
}

std::string fingerprint(std::string_view definition) {
  return crypto::sha256(definition).substr(0, 8);
}

std::string first_change(const Descriptor& was, const Descriptor& is) {
  const std::string change = first_change_in(was.simple, is.simple);
  return change.empty() ? first_change_in(was.nested, is.nested) : change;
}

std::optional<std::string> carry_over(const std::string& blob, const Catalog& from,
                                      const Catalog& to) {
  const Result<Record> record = decode(blob, from);
  if (!record.ok()) return std::nullopt;
  const Descriptor& was = *record->descriptor;
  const Descriptor* is = to.find(was.name, was.version);
  if (is != nullptr && definition(*is) == definition(was)) return blob;
  if (is == nullptr) is = to.latest(was.name);
  if (is == nullptr || is->version < was.version) return std::nullopt;
  const Record converted = convert(*record, *is);
  return check_footprint(converted).ok() ? std::optional(encode(converted)) : std::nullopt;
}

std::string pin(std::string_view blob, std::string_view definition) {
  return fmt::format("{0}{1}{0}{2}", kPinMark, definition, blob);
}

std::optional<std::string> unpin(std::string_view pinned, const Catalog& to) {
  if (!pinned.starts_with(kPinMark)) return std::nullopt;
  pinned.remove_prefix(kPinMark.size());
  const std::size_t end = pinned.find(kPinMark);
  if (end == std::string_view::npos) return std::nullopt;
  const auto from = Catalog::parse(pinned.substr(0, end));
  if (!from.ok()) return std::nullopt;
  return carry_over(std::string(pinned.substr(end + kPinMark.size())), **from, to);
}

}  // namespace lattice::sdl
