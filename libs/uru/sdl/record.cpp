#include "uru/sdl/record.h"

#include <fmt/core.h>

#include <set>

#include "base/text.h"
#include "uru/sdl/atoms.h"

namespace lattice::sdl {
namespace {

constexpr std::uint8_t kFormatVersion = 6;
constexpr std::uint8_t kHasHint = 0x02;
constexpr std::size_t kTypicalBlobSize = 160;

// What footprint() adds for each record, variable or element: more than frames it in a blob.
constexpr std::size_t kFramingCharge = 16;

struct Header {
  std::uint16_t flags = 0;
  std::string name;
  std::uint16_t version = 0;
  plasma::Key object;

  explicit Header(wire::Reader& in) {
    in("flags", flags);
    if (!(flags & kHeaderMarker)) in.fail("not a state blob");
    in("name", name, plasma::SafeString{});
    in("version", version);
    if (flags & kHeaderHasObject) in("object", object.emplace());
  }
};

// Counts and indices take two bytes only where one byte could not hold `range`.
bool is_wide(std::size_t range) { return range > 0xFF; }
bool is_wide(const Descriptor& descriptor) {
  return is_wide(descriptor.simple.size() + descriptor.nested.size());
}

class Decoder {
 public:
  Decoder(std::string_view blob, bool mends) : blob_(blob), in_(blob), mends_(mends) {}

  Result<Record> blob(const Catalog& catalog) {
    if (blob_.size() > kMaxFootprint) {
      return Status::over_limit("a state of {} bytes is over the limit of {}", blob_.size(),
                                kMaxFootprint);
    }
    const Header header(in_);
    if (!in_.ok()) return in_.status().within("state header");
    const Descriptor* descriptor = catalog.find(header.name, header.version);
    if (descriptor == nullptr) {
      return Status::not_found("there is no descriptor {} version {}", printable(header.name),
                               header.version);
    }
    Record decoded(*descriptor);
    if (since(0) != descriptor->header) decoded.header = since(0);
    in_.field(descriptor->name, [&] {
      record(decoded);
      in_.expect_end();
    });
    if (!in_.ok()) return in_.status();
    if (Status status = check_footprint(decoded); !status.ok()) return status;
    return decoded;
  }

 private:
  std::string_view since(std::size_t start) const {
    return blob_.substr(start, in_.position() - start);
  }

  std::uint16_t small_number(bool wide) {
    return wide ? in_.number<std::uint16_t>() : in_.number<std::uint8_t>();
  }

  // Reads a subset of `range` entries: a count, then each entry after its index. The indices are
  // left out if all entries are there.
  void subset(std::size_t range, bool wide, auto& entries, auto read) {
    const std::size_t count = small_number(wide);
    if (count > range) return in_.fail(fmt::format("lists {} entries of {}", count, range));
    if (count > in_.remaining()) return in_.fail("ends before the entries that it lists");
    entries.reserve(count);
    bool ascending = true;
    for (std::uint16_t at = 0; at < count && in_.ok(); ++at) {
      const std::uint16_t index = count == range ? at : small_number(wide);
      if (index >= range) return in_.fail(fmt::format("index {} is not below {}", index, range));
      ascending = ascending && (entries.empty() || entries.back().index < index);
      read(index);
    }
    if (!ascending) refuse_repeats(entries);
  }

  // A client may skip a repeated variable without skipping its bytes.
  void refuse_repeats(const auto& entries) {
    std::vector<std::uint16_t> indices;
    for (const auto& entry : entries) indices.push_back(entry.index);
    std::ranges::sort(indices);
    if (std::ranges::adjacent_find(indices) != indices.end()) in_.fail("an index is repeated");
  }

  void record(Record& record) {
    const Descriptor& descriptor = *record.descriptor;
    record.flags = in_.number<std::uint16_t>();
    if (const auto format = in_.number<std::uint8_t>(); in_.ok() && format != kFormatVersion) {
      in_.fail(fmt::format("record format {} is not {}", format, kFormatVersion));
    }
    const bool wide = is_wide(descriptor);
    std::set<std::uint16_t> unusable;
    subset(descriptor.simple.size(), wide, record.values, [&](std::uint16_t index) {
      const Variable& variable = descriptor.simple[index];
      in_.field(variable.name, [&] {
        if (!value(record.values.emplace_back(Value{index}), variable)) unusable.insert(index);
      });
    });
    std::erase_if(record.values, [&](const Value& read) { return unusable.contains(read.index); });
    subset(descriptor.nested.size(), wide, record.nested, [&](std::uint16_t index) {
      const Variable& variable = descriptor.nested[index];
      in_.field(variable.name,
                [&] { nested(record.nested.emplace_back(Nested{index}), variable); });
    });
  }

  std::string_view notification() {
    const std::size_t start = in_.position();
    if (in_.number<std::uint8_t>() & kHasHint) {
      in_.take(1);
      in_.take(in_.number<std::uint16_t>() & plasma::SafeString::kMaxSize);
    }
    return since(start);
  }

  std::uint16_t length(const Variable& variable, std::size_t max) {
    return static_cast<std::uint16_t>(variable.is_list() ? in_.count<std::uint32_t>(max)
                                                         : variable.count);
  }

  // Returns false if mending found a number that is not finite, so the value must be dropped.
  bool value(Value& value, const Variable& variable) {
    value.notification = notification();
    value.flags = in_.number<std::uint8_t>();
    if (value.flags & Value::kHasTimestamp) in_("timestamp", value.timestamp);
    if (value.flags & Value::kSameAsDefault) return true;
    value.count = length(variable, kMaxValues);
    const Type& type = *variable.type;
    if (type.atom == Atom::kTimeOfDay) return true;
    std::size_t left = value.count * type.components;
    if (mends_ && (type.atom == Atom::kString || is_real(type.atom))) {
      bool usable = true;
      for (; left > 0 && in_.ok(); --left) usable &= copy_mended(in_, type, value.data);
      return usable;
    }
    const std::size_t start = in_.position();
    for (; left > 0 && in_.ok(); --left) skip_atom(in_, type);
    value.data = since(start);
    return true;
  }

  void nested(Nested& nested, const Variable& variable) {
    nested.notification = notification();
    nested.flags = in_.number<std::uint8_t>();
    nested.count = length(variable, kMaxListedRecords);
    subset(nested.count, is_wide(variable.count), nested.elements, [&](std::uint16_t index) {
      record(nested.elements.emplace_back(Element{index, Record(*variable.nested)}).record);
    });
  }

  std::string_view blob_;
  wire::Reader in_;
  const bool mends_;
};

class Encoder {
 public:
  explicit Encoder(std::string& blob) : out_(blob) {}

  void record(const Record& record) {
    const Descriptor& descriptor = *record.descriptor;
    out_.number(record.flags);
    out_.number(kFormatVersion);
    const bool wide = is_wide(descriptor);
    subset(descriptor.simple.size(), wide, record.values,
           [&](const Value& entry) { value(entry, descriptor.simple[entry.index]); });
    subset(descriptor.nested.size(), wide, record.nested,
           [&](const Nested& entry) { nested(entry, descriptor.nested[entry.index]); });
  }

 private:
  void small_number(bool wide, std::size_t number) {
    wide ? out_.count<std::uint16_t>(number) : out_.count<std::uint8_t>(number);
  }

  void subset(std::size_t range, bool wide, const auto& entries, auto write) {
    small_number(wide, entries.size());
    for (const auto& entry : entries) {
      if (entries.size() != range) small_number(wide, entry.index);
      write(entry);
    }
  }

  void value(const Value& value, const Variable& variable) {
    out_.bytes(value.notification);
    out_.number(value.flags);
    if (value.flags & Value::kHasTimestamp) out_("timestamp", value.timestamp);
    if (value.flags & Value::kSameAsDefault) return;
    if (variable.is_list()) out_.count<std::uint32_t>(value.count);
    out_.bytes(value.data);
  }

  void nested(const Nested& nested, const Variable& variable) {
    out_.bytes(nested.notification);
    out_.number(nested.flags);
    if (variable.is_list()) out_.count<std::uint32_t>(nested.count);
    subset(nested.count, is_wide(variable.count), nested.elements,
           [&](const Element& element) { record(element.record); });
  }

  wire::Writer out_;
};

const std::string& header_of(const Record& record) {
  return record.header.empty() ? record.descriptor->header : record.header;
}

}  // namespace

plasma::Key Record::object() const {
  wire::Reader in(header_of(*this));
  return Header(in).object;
}

Result<Record> decode(std::string_view blob, const Catalog& catalog) {
  return Decoder(blob, false).blob(catalog);
}

Result<Record> decode_mended(std::string_view blob, const Catalog& catalog) {
  // Nearly every blob is sound, and mending copies it a number at a time.
  Result<Record> record = decode(blob, catalog);
  if (!record.ok()) record = Decoder(blob, true).blob(catalog);
  return record;
}

std::string mended(const std::string& blob, const Catalog& catalog) {
  const auto record = decode_mended(blob, catalog);
  return record.ok() ? encode(*record) : blob;
}

std::string encode(const Record& record) {
  std::string blob;
  blob.reserve(kTypicalBlobSize);
  blob += header_of(record);
  Encoder(blob).record(record);
  return blob;
}

std::size_t footprint(const Record& record) {
  std::size_t size = kFramingCharge + header_of(record).size();
  for (const Value& value : record.values) {
    size += kFramingCharge + value.notification.size() + value.data.size() +
            std::max<std::size_t>(value.count, record.descriptor->simple[value.index].count);
  }
  for (const Nested& nested : record.nested) {
    // A client makes every variable of every element, whether the blob holds them or not.
    const Descriptor& inner = *record.descriptor->nested[nested.index].nested;
    const std::size_t per_element = 1 + inner.simple.size() + inner.nested.size();
    size += kFramingCharge * (1 + nested.count * per_element) + nested.notification.size();
    for (const Element& element : nested.elements) size += footprint(element.record);
  }
  return size;
}

Status check_footprint(const Record& record) {
  const std::size_t size = footprint(record);
  if (size <= kMaxFootprint) return {};
  return Status::over_limit("{}: a state that takes {} bytes is over the limit of {}",
                            record.descriptor->name, size, kMaxFootprint);
}

Status for_each_creatable(const Record& record, const CreatableVisitor& visit) {
  for (const Value& value : record.values) {
    const Variable& variable = record.descriptor->simple[value.index];
    if (variable.type->atom != Atom::kCreatable) continue;
    for (const std::string_view atom : split_atoms(value.data, *variable.type)) {
      const auto creatable = read_creatable(atom);
      if (!creatable) continue;
      const Status status = visit(creatable->class_index, creatable->body);
      if (!status.ok()) return status.within(variable.name);
    }
  }
  for (const Nested& nested : record.nested) {
    for (const Element& element : nested.elements) {
      if (Status status = for_each_creatable(element.record, visit); !status.ok()) return status;
    }
  }
  return {};
}

}  // namespace lattice::sdl
