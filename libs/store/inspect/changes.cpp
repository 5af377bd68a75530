#include "store/inspect/changes.h"

#include <fmt/core.h>

#include "base/json_writer.h"
#include "base/text.h"
#include "uru/sdl/paths.h"

namespace lattice::inspect {

std::string hidden_text(std::string_view text) {
  return fmt::format("({} characters, hidden)", utf8_to_utf16(text).size());
}

void add_change(Changes& changes, std::string_view object, std::string_view variable,
                const std::string& before, const std::string& after) {
  if (before == after) return;
  pb::Change& change = *changes.Add();
  change.set_object(as_utf8(object));
  change.set_variable(as_utf8(variable));
  change.mutable_old()->set_text(before);
  change.mutable_new_()->set_text(after);
}

void add_sdl_changes(Changes& changes, std::string_view object, const Blob& before,
                     const Blob& after) {
  if (before.bytes == after.bytes && &before.catalog == &after.catalog) return;
  const auto old = sdl::decode(before.bytes, before.catalog);
  const auto now = sdl::decode(after.bytes, after.catalog);
  if ((!old.ok() && !before.bytes.empty()) || (!now.ok() && !after.bytes.empty())) {
    if (before.bytes == after.bytes) return;
    const auto size = [](const char* which, std::string_view bytes) {
      return bytes.empty() ? "" : json_string(fmt::format("{} {} bytes", which, bytes.size()));
    };
    return add_change(changes, object, "(unreadable)", size("old", before.bytes),
                      size("new", after.bytes));
  }
  for (const sdl::Difference& difference :
       sdl::differences(old.ok() ? &*old : nullptr, now.ok() ? &*now : nullptr)) {
    add_change(changes, object, difference.path, difference.before, difference.after);
    changes.rbegin()->set_descriptor(as_utf8((now.ok() ? *now : *old).descriptor->name));
  }
}

std::uint32_t truncate(Changes& changes, int limit) {
  const int excess = std::max(changes.size() - limit, 0);
  changes.DeleteSubrange(changes.size() - excess, excess);
  return excess;
}

}  // namespace lattice::inspect
