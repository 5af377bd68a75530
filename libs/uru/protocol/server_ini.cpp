#include "uru/protocol/server_ini.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <concepts>
#include <limits>

#include "base/text.h"
#include "crypto/base64.h"

namespace lattice::protocol {
namespace {

constexpr std::string_view kSeparators = " \t=,";

struct Text {
  Status parse(std::string_view text, std::string& value) const {
    value = text;
    return {};
  }
  std::string format(std::string value) const {
    std::ranges::replace(value, '"', '\'');
    std::ranges::replace_if(
        value, [](unsigned char letter) { return letter < ' '; }, ' ');
    return fmt::format("\"{}\"", value);
  }
};

struct Key {
  Status parse(std::string_view text, std::string& value) const {
    value = crypto::from_base64(text).value_or("");
    if (value.size() != crypto::kKeyBytes)
      return Status::invalid("must be 64 bytes in quoted base64");
    // To the client, all zeroes is the same as no key.
    if (value.find_first_not_of('\0') == std::string::npos) value.clear();
    return {};
  }
  std::string format(const std::string& value) const {
    return Text().format(crypto::to_base64(value));
  }
};

struct Number {
  template <std::unsigned_integral T>
  Status parse(std::string_view text, T& value) const {
    const auto [stop, error] = std::from_chars(text.begin(), text.end(), value);
    if (error == std::errc() && stop == text.end()) return {};
    return Status::invalid("must be a number up to {}", std::numeric_limits<T>::max());
  }
  std::string format(std::uint32_t value) const { return std::to_string(value); }
};

// Calls visit(name, format, the setting in each of `inis`).
void for_each_setting(const auto& visit, auto&... inis) {
  visit("Server.DispName", Text(), inis.display_name...);
  visit("Server.Status", Text(), inis.status_url...);
  visit("Server.Signup", Text(), inis.signup_url...);
  visit("Server.Port", Number(), inis.port...);
  visit("Server.Gate.Host", Text(), inis.gate_host...);
  visit("Server.Auth.Host", Text(), inis.auth_host...);
  visit("Server.File.Host", Text(), inis.file_host...);
  const auto keys = [&](const std::string& prefix, crypto::PublicKey ServerIni::*key) {
    visit(prefix + ".G", Number(), (inis.*key).generator...);
    visit(prefix + ".N", Key(), (inis.*key).n...);
    visit(prefix + ".X", Key(), (inis.*key).x...);
  };
  keys("Server.Gate", &ServerIni::gate_key);
  keys("Server.Auth", &ServerIni::auth_key);
  keys("Server.Game", &ServerIni::game_key);
}

// The client ignores whatever follows the first value.
Result<std::string_view> first_value(std::string_view text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(kSeparators)));
  if (!text.starts_with('"') && !text.starts_with('\'')) {
    return text.substr(0, text.find_first_of(kSeparators));
  }
  const std::size_t close = text.find(text.front(), 1);
  if (close == std::string_view::npos) return Status::invalid("the closing quote is missing");
  return text.substr(1, close - 1);
}

Status parse_line(std::string_view line, ServerIni& ini) {
  if (line.empty() || line.starts_with('#')) return {};
  const std::string_view name = line.substr(0, line.find_first_of(kSeparators));
  const Result<std::string_view> text = first_value(line.substr(name.size()));
  Status status = Status::not_found("the client has no such setting");
  for_each_setting(
      [&](std::string_view known, const auto& format, auto& value) {
        if (!equals_ignoring_ascii_case(name, known)) return;
        status = text.ok() ? format.parse(*text, value) : text.status();
      },
      ini);
  return status.within(printable(name));
}

}  // namespace

Result<ServerIni> parse_server_ini(std::string_view text) {
  for (const std::string_view mark : {"\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF"}) {
    if (!text.starts_with(mark)) continue;
    return Status::invalid(
        "line 1: it starts with a byte-order mark; save it as UTF-8 without one");
  }
  ServerIni ini;
  for (int number = 1; !text.empty(); ++number) {
    const Status status = parse_line(trim(take_until(text, '\n')), ini);
    if (!status.ok()) return status.within(fmt::format("line {}", number));
  }
  return ini;
}

std::string format_server_ini(const ServerIni& ini) {
  const ServerIni defaults;
  std::string text;
  for_each_setting(
      [&](std::string_view name, const auto& format, const auto& value, const auto& usual) {
        if (value != usual) text += fmt::format("{} {}\n", name, format.format(value));
      },
      ini, defaults);
  return text;
}

}  // namespace lattice::protocol
