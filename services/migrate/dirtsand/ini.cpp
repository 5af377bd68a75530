#include "migrate/dirtsand/ini.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>

#include "base/text.h"
#include "crypto/base64.h"
#include "uru/content/ages.h"
#include "uru/content/paths.h"
#include "uru/content/text_file.h"

namespace lattice::dirtsand {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMaxWelcomeBytes = 255;

content::TextFile read_text(const fs::path& file, const Notify& notify) {
  auto read = content::read_text_file(file);
  read.status().within(file.string()).or_throw();
  if (read->guessed) notify({odd::kEncoding, file.string()});
  return std::move(*read);
}

// The settings of dirtsand.ini. Reports never quote a line, which may hold a key or a password.
class Ini {
 public:
  Ini(const fs::path& file, const Notify& notify) : file_(file), notify_(notify) {
    const std::string text = read_text(file, notify).text;
    for (const content::Line& line : content::significant_lines(text)) {
      if (line.text.starts_with(';') || line.text.starts_with('[')) continue;
      const std::size_t equals = line.text.find('=');
      const std::string_view name = trim(line.text.substr(0, equals));
      if (equals == std::string_view::npos ||
          name.find_first_of(" \t:") != std::string_view::npos) {
        note(fmt::format("line {} is not NAME = VALUE, and is left out", line.number));
        continue;
      }
      std::string_view value = trim(line.text.substr(equals + 1));
      if (value.size() >= 2 && value.starts_with('"') && value.find('"', 1) == value.size() - 1) {
        value = value.substr(1, value.size() - 2);
      }
      values_[ascii_lower(name)] = {std::string(name), std::string(value), line.number};
    }
  }

  // An empty value counts as none.
  std::optional<std::string> find(const std::string& name) {
    const auto found = values_.find(ascii_lower(name));
    if (found == values_.end()) return std::nullopt;
    found->second.used = true;
    return found->second.text.empty() ? std::nullopt : std::optional(found->second.text);
  }

  std::uint16_t port(const std::string& name, std::uint16_t usual) {
    const auto text = find(name);
    const auto number = text ? parse_decimal<std::uint16_t>(*text) : usual;
    if (!number) fail(name, "must be a number up to 65535");
    return *number;
  }

  // DIRTSAND looks in the folder that it is started in, which most often is the file's.
  fs::path folder(const std::string& name, const std::string& usual, const std::string& loss) {
    const fs::path given = find(name).value_or(usual);
    for (const fs::path& base : {fs::absolute(file_).parent_path(), fs::current_path()}) {
      std::error_code missing;
      if (fs::is_directory(base / given, missing)) return fs::canonical(base / given);
      if (!find(name)) break;
    }
    if (find(name))
      note(fmt::format("{} names {}, which is not here; {}", name, given.string(), loss));
    return {};
  }

  void note(const std::string& text) const {
    notify_({odd::kSetting, fmt::format("{}: {}", file_.filename().string(), text)});
  }

  [[noreturn]] void fail(const std::string& name, const std::string& fault) const {
    throw Failure::invalid("{}:{}: {} {}", file_.string(), values_.at(ascii_lower(name)).line, name,
                           fault);
  }

  void check_rest() const {
    const auto is_used = [](const auto& row) { return row.second.used; };
    if (std::ranges::none_of(values_, is_used)) {
      throw Failure::invalid(file_.string() +
                             " has none of DIRTSAND's settings; name its dirtsand.ini");
    }
    for (const auto& [key, value] : values_) {
      if (value.used || key.starts_with("db.")) continue;
      note(fmt::format("{} is unknown, and left out", value.name));
    }
  }

 private:
  struct Value {
    std::string name;
    std::string text;
    int line = 0;
    bool used = false;
  };

  const fs::path file_;
  const Notify& notify_;
  std::map<std::string, Value> values_;
};

void take_key_pair(Ini& ini, const std::string& prefix, std::uint32_t generator,
                   crypto::KeyPair& pair) {
  const std::array<std::string, 2> names = {prefix + ".N", prefix + ".K"};
  std::array<std::string, 2> halves;
  for (std::size_t at = 0; at < names.size(); ++at) {
    const auto text = ini.find(names[at]);
    if (!text) continue;
    halves[at] = crypto::from_base64(*text).value_or("");
    if (halves[at].size() != crypto::kKeyBytes) {
      ini.fail(names[at], "is not 64 bytes in base64; copy it again from the running shard");
    }
    if (!ini.find(names[1 - at])) ini.fail(names[at], "needs " + names[1 - at] + " too");
  }
  if (halves[0].empty()) {
    return ini.note(fmt::format("{} and {} are missing, so players need the new server.ini",
                                names[0], names[1]));
  }
  const auto derived = crypto::derive_keys(generator, halves[0], halves[1]);
  if (!derived.ok()) ini.fail(names[0], "is no key: " + derived.status().message());
  pair = *derived;
}

void take_secrets(Ini& ini, settings::Secrets& secrets) {
  take_key_pair(ini, "Key.Auth", crypto::kAuthGenerator, secrets.auth);
  take_key_pair(ini, "Key.Game", crypto::kGameGenerator, secrets.game);
  take_key_pair(ini, "Key.Gate", crypto::kGatekeeperGenerator, secrets.gatekeeper);

  secrets.file_key = {};
  const auto digits = ini.find("Key.Droid");
  if (!digits) return;
  const auto key = content::parse_droid_key(*digits);
  if (!key) ini.fail("Key.Droid", "must be 32 hex digits");
  secrets.file_key = *key;
}

void take_addresses(Ini& ini, settings::Settings& settings) {
  std::optional<std::string> host;
  for (const char* name : {"Game.Host", "Auth.Host", "File.Host"}) {
    const auto given = ini.find(name);
    if (!host) host = given;
    if (!given || given == host) continue;
    ini.note(
        fmt::format("{} is {}, but players are sent to {} for everything", name, *given, *host));
  }
  settings::Settings::Gateway& gateway = settings.gateway;
  gateway.public_host = host.value_or(gateway.public_host);
  gateway.listen = ini.find("Lobby.Addr").value_or(gateway.listen);
  // Lattice listens on IPv4, which is all that the game speaks.
  if (gateway.listen == "::" || gateway.listen == "*") gateway.listen = "0.0.0.0";
  gateway.port = ini.port("Lobby.Port", gateway.port);

  const std::string status_address = ini.find("Status.Addr").value_or(gateway.listen);
  const std::uint16_t status_port = ini.port("Status.Port", 8080);
  const std::string enabled = ascii_lower(ini.find("Status.Enabled").value_or("true"));
  if (enabled != "true" && parse_decimal<int>(enabled).value_or(0) == 0) return;
  settings.http.status_port = status_port;
  if (status_port != 0 && status_port == settings::http_port(settings)) {
    settings.http.port = status_port < UINT16_MAX ? status_port + 1 : 0;
  }
  if (status_address != gateway.listen) {
    ini.note(fmt::format("Status.Addr is {}, but the status is served on {}", status_address,
                         gateway.listen));
  }
}

void take_welcome(Ini& ini, std::string& welcome) {
  welcome = ini.find("Welcome.Msg").value_or(welcome);
  for (std::size_t at = 0; (at = welcome.find("\\n", at)) != std::string::npos;) {
    welcome.replace(at, 2, "\r\n");
  }
  if (welcome.size() > kMaxWelcomeBytes) {
    ini.note(fmt::format("the launcher gets only {} bytes of Welcome.Msg", kMaxWelcomeBytes));
  }
}

std::optional<std::vector<content::PublicAge>> read_public_ages(const fs::path& folder,
                                                                const Notify& notify) {
  const auto file = content::find_entry(folder, "static_ages.ini");
  if (!file) return std::nullopt;
  std::vector<content::Problem> problems;
  auto ages = content::parse_public_ages(read_text(*file, notify).text, file->string(), problems);
  for (const content::Problem& problem : problems) notify({odd::kContent, problem.text()});
  return ages;
}

}  // namespace

IniContent read_ini(const fs::path& file, settings::Settings& settings, settings::Secrets& secrets,
                    const Notify& notify) {
  Ini ini(file, notify);
  take_secrets(ini, secrets);
  take_addresses(ini, settings);
  take_welcome(ini, settings.shard.welcome);
  const auto take_folder = [&](const char* name, const char* usual, const std::string& setting,
                               std::string& value) {
    const fs::path found = ini.folder(name, usual, "set " + setting + " once it is");
    if (!found.empty()) value = found;
  };
  take_folder("File.Root", "data", "files.root", settings.files.root);
  take_folder("Auth.Root", "authdata", "files.secure_root", settings.files.secure_root);
  const std::string cure = "the descriptors and ages must come from --content";
  IniContent content{ini.folder("Sdl.Path", "SDL", cure), ini.folder("Age.Path", "ages", cure),
                     read_public_ages(fs::absolute(file).parent_path(), notify)};
  ini.check_rest();
  return content;
}

}  // namespace lattice::dirtsand
