#include "uru/sdl/parser.h"

#include <fmt/core.h>

#include <cstdlib>
#include <limits>
#include <span>

#include "base/text.h"
#include "uru/sdl/atoms.h"

namespace lattice::sdl {
namespace {

// The size of the client's token buffer, less its NUL.
constexpr std::size_t kMaxToken = 255;
constexpr std::size_t kMaxQuoted = 40;

std::string quote(std::string_view token) {
  return token.empty() ? "nothing" : fmt::format("'{}'", printable(token.substr(0, kMaxQuoted)));
}

// Like the client, reads as much of a number as there is, so "0;" is 0 and so is "false".
double default_number(Atom atom, const std::string& text) {
  if (is_real(atom)) return std::strtod(text.c_str(), nullptr);
  if (atom == Atom::kBool && equals_ignoring_ascii_case(text, "true")) return 1;
  return static_cast<std::int32_t>(std::strtoll(text.c_str(), nullptr, 0));
}

std::string default_element(const Type& type, std::string_view text) {
  if (type.atom == Atom::kKey) return wire::encode(nil_key());
  if (type.atom == Atom::kCreatable) return wire::encode(kNoCreatable);
  std::vector<std::string_view> pieces = split_at_any(text, "(,)");
  pieces.resize(type.components);
  std::string element;
  for (const std::string_view piece : pieces) {
    if (is_number(type.atom)) {
      append_number(type.atom, default_number(type.atom, std::string(piece)), element);
    } else if (type.atom == Atom::kString) {
      append_string(piece, element);
    } else {
      // The client ignores the default of a time.
      element.append(type.atom_size, '\0');
    }
  }
  return element;
}

std::string blob_header(const Descriptor& descriptor) {
  return wire::encode(kHeaderMarker) + wire::encode(descriptor.name, plasma::SafeString{}) +
         wire::encode(descriptor.version);
}

// Reads the tokens from one STATEDESC up to the next. The client does not end a descriptor at
// its brace and does not insist on VAR, so neither does this.
class DescriptorParser {
 public:
  DescriptorParser(std::span<const Token> tokens, Language language, DescriptorTable& table)
      : tokens_(tokens), language_(language), table_(table) {}

  Status parse(DescriptorSpan& span) {
    if (Status status = heading(); !status.ok()) return status;
    span.name = descriptor_.name;
    span.version = descriptor_.version;
    const auto [slot, added] =
        table_.try_emplace({ascii_lower(descriptor_.name), descriptor_.version});
    const std::string title = fmt::format("{} version {}", descriptor_.name, descriptor_.version);
    if (!added) return Status::invalid(title + " is defined twice; remove one or renumber it");
    while (!tokens_.empty()) {
      if (accept("VAR") || accept("}")) continue;
      if (Status status = variable(); !status.ok()) return status.within(title);
    }
    descriptor_.header = blob_header(descriptor_);
    slot->second = std::make_unique<Descriptor>(std::move(descriptor_));
    return {};
  }

  // The line of the last token that was read.
  int line() const { return last_.line; }

 private:
  // Takes the next token, which is empty at the end.
  std::string_view next() {
    last_.text = {};
    if (tokens_.empty()) return {};
    last_ = tokens_.front();
    tokens_ = tokens_.subspan(1);
    return last_.text;
  }

  bool accept(std::string_view word) {
    return !tokens_.empty() && tokens_.front().text == word && next() == word;
  }

  Status expected(std::string_view what) const {
    return Status::invalid("expected {}, found {}", what, quote(last_.text));
  }

  Status heading() {
    if (next() != "STATEDESC") return expected("STATEDESC");
    descriptor_.name = next();
    const auto is_plain = [](char letter) { return letter > ' ' && letter < '{'; };
    if (descriptor_.name.empty() || descriptor_.name.size() > kMaxToken ||
        !std::ranges::all_of(descriptor_.name, is_plain)) {
      return expected("a name in ASCII, then a space");
    }
    if (next() != "{") return expected("'{'");
    if (next() != "VERSION") return expected("VERSION");
    const auto version = parse_decimal<std::uint16_t>(without_semicolon(next()));
    if (!version) return expected("a version from 0 to 65535");
    descriptor_.version = *version;
    return {};
  }

  Status variable() {
    Variable variable;
    const std::string_view type = next();
    if (type.starts_with('$')) {
      if (Status status = resolve(type.substr(1), variable); !status.ok()) return status;
    } else {
      variable.type = find_type(type);
      if (variable.type == nullptr) return Status::invalid("unknown type " + quote(type));
    }
    if (Status status = name_and_count(variable); !status.ok()) return status;
    if (Status status = options(variable); !status.ok()) return status.within(variable.name);
    if (descriptor_.simple.size() + descriptor_.nested.size() == kMaxVariables) {
      return Status::over_limit("more than {} variables", kMaxVariables);
    }
    if (variable.type != nullptr) {
      variable.default_element = default_element(*variable.type, variable.default_text);
      descriptor_.simple.push_back(std::move(variable));
    } else {
      descriptor_.nested.push_back(std::move(variable));
    }
    return {};
  }

  // Looks up the descriptor that `$name` nests. Only a complete one is found, so no cycle can form.
  Status resolve(std::string_view reference, Variable& variable) {
    const std::size_t at_sign =
        language_ == Language::kCatalog ? reference.rfind('@') : std::string_view::npos;
    const auto pinned = at_sign == std::string_view::npos
                            ? std::nullopt
                            : parse_decimal<int>(reference.substr(at_sign + 1));
    const std::string name = ascii_lower(pinned ? reference.substr(0, at_sign) : reference);
    auto found = table_.upper_bound({name, pinned.value_or(std::numeric_limits<int>::max())});
    if (found == table_.begin() || (--found)->first.first != name ||
        (pinned && found->first.second != *pinned)) {
      return Status::not_found(
          "the nested descriptor {} is not defined; define it above, or in a file that sorts "
          "earlier",
          quote(reference));
    }
    if (found->first ==
        std::pair<std::string, int>(ascii_lower(descriptor_.name), descriptor_.version)) {
      return Status::invalid("it contains itself");
    }
    variable.nested = found->second.get();
    if (variable.nested == nullptr) {
      return Status::invalid("the nested descriptor {} was refused", quote(reference));
    }
    descriptor_.nesting = std::max(descriptor_.nesting, variable.nested->nesting + 1);
    if (descriptor_.nesting > kMaxNesting) {
      return Status::over_limit("records are nested more than {} deep", kMaxNesting);
    }
    return {};
  }

  Status name_and_count(Variable& variable) {
    const std::string_view word = without_semicolon(next());
    const std::size_t open = word.find('[');
    if (open == 0 || open == std::string_view::npos || !word.ends_with(']') ||
        word.size() > kMaxToken) {
      return expected("name[count] or name[], without spaces");
    }
    variable.name = word.substr(0, open);
    const std::string_view digits = word.substr(open + 1, word.size() - open - 2);
    const auto count = parse_decimal<std::size_t>(digits.empty() ? "0" : digits);
    if (!count || *count > kMaxValues) return expected(fmt::format("a count up to {}", kMaxValues));
    variable.count = *count;
    return {};
  }

  Status options(Variable& variable) {
    while (true) {
      if (accept("DEFAULT")) {
        if (Status status = default_value(variable); !status.ok()) return status;
      } else if (accept("DEFAULTOPTION") || accept("DISPLAYOPTION")) {
        // These options change nothing in a blob.
        if (!next_is_value()) return expected("an option");
      } else {
        return {};
      }
    }
  }

  Status default_value(Variable& variable) {
    if (variable.type == nullptr) return Status::invalid("a nested variable takes no default");
    variable.default_text.clear();
    for (std::size_t at = 0; at < variable.type->components; ++at) {
      if (!next_is_value()) {
        return expected(fmt::format("a default of {} value(s)", variable.type->components));
      }
      variable.default_text.append(at > 0 ? "," : "").append(last_.text);
    }
    return {};
  }

  bool next_is_value() {
    const std::string_view word = next();
    return !word.empty() && word != "VAR" && word != "}" && word.size() <= kMaxToken;
  }

  static std::string_view without_semicolon(std::string_view word) {
    return word.substr(0, word.size() - (word.ends_with(';') ? 1 : 0));
  }

  std::span<const Token> tokens_;
  Language language_;
  DescriptorTable& table_;
  Token last_;
  Descriptor descriptor_;
};

}  // namespace

std::vector<Token> tokenize(std::string_view text) {
  std::vector<Token> tokens;
  for (int line = 1; !text.empty(); ++line) {
    for (const std::string_view word : split_at_any(take_until(text, '\n'), " \t\r\f\v,=")) {
      if (word.front() == '#') break;
      tokens.push_back({word, line});
    }
  }
  return tokens;
}

std::vector<DescriptorSpan> parse_source(const Source& source, Language language,
                                         DescriptorTable& table, std::vector<Problem>& problems) {
  const std::vector<Token> tokens = tokenize(source.text);
  std::vector<DescriptorSpan> spans;
  for (auto start = tokens.begin(); start != tokens.end();) {
    const auto end = std::ranges::find(start + 1, tokens.end(), "STATEDESC", &Token::text);
    DescriptorSpan span{.text = {start->text.begin(), (end - 1)->text.end()}, .line = start->line};
    DescriptorParser parser({start, end}, language, table);
    const Status status = parser.parse(span);
    if (!status.ok()) problems.push_back({source.file, parser.line(), status.message()});
    span.accepted = status.ok();
    spans.push_back(std::move(span));
    start = end;
  }
  return spans;
}

}  // namespace lattice::sdl
