#include "migrate/import/setup.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "migrate/dirtsand/ini.h"
#include "uru/content/paths.h"

namespace lattice::migrate {
namespace {

namespace fs = std::filesystem;
namespace odd = dirtsand::odd;

constexpr std::string_view kContentFolder = "content";

// The defaults with which a shard behaves as it did on DIRTSAND.
settings::Settings dirtsand_defaults() {
  // DIRTSAND hosts no marker games, so H'uru clients have kept their progress in the vault.
  return {.vault = {.neighborhood_name = "Neighborhood", .neighborhood_owner_name = "DS"},
          .games = {.announce_blue_spiral = false, .marker = false}};
}

// Copies only one kind of file, since the folder is often the game's own, with gigabytes of others.
void copy_files(const fs::path& from, std::string_view extension, const fs::path& to) {
  fs::create_directories(to);
  if (from.empty()) return;
  for (const fs::path& file : content::list_folder(from).or_throw()) {
    if (equals_ignoring_ascii_case(file.extension().string(), extension) &&
        fs::is_regular_file(file)) {
      write_file(to / file.filename(), read_file(file).or_throw()).or_throw();
    }
  }
}

std::string static_ages_ini(const std::vector<content::PublicAge>& ages) {
  std::string text = "# This shard's public ages. It takes the place of the content's list.\n";
  for (const content::PublicAge& age : ages) {
    text += fmt::format("\n[{}]\nFilename = {}\n",
                        age.instance.nil() ? "auto" : age.instance.text(), age.file);
    if (!age.instance_name.empty()) text += fmt::format("Instance = {}\n", age.instance_name);
    if (!age.user_name.empty()) text += fmt::format("UserName = {}\n", age.user_name);
  }
  return text;
}

}  // namespace

ImportSetup::ImportSetup(const runtime::ShardOptions& shard_options, const std::string& ini,
                         settings::DataFolder stage, dirtsand::Notify notify)
    : stage_(std::move(stage)), notify_(std::move(notify)) {
  const runtime::ShardFiles shard(shard_options);
  settings = settings::load(shard.settings_file(), {}, dirtsand_defaults());
  secrets = fs::exists(shard.keys_file()) ? shard.secrets() : runtime::generate_secrets();
  dirtsand::IniContent named;
  if (!ini.empty()) named = dirtsand::read_ini(ini, settings, secrets, notify_);
  settings::apply_overrides(shard_options.overrides, settings);
  for (std::string* folder :
       {&settings.shard.content, &settings.files.root, &settings.files.secure_root}) {
    if (!folder->empty()) *folder = fs::absolute(*folder).lexically_normal();
    if (is_utf8(*folder)) continue;
    throw Failure::invalid("lattice.toml cannot name {}, which is not UTF-8; rename it", *folder);
  }

  if (settings.shard.content.empty() && !(named.sdl_folder.empty() && named.age_folder.empty())) {
    settings.shard.content = stage_.root() / kContentFolder;
    copy_files(named.sdl_folder, ".sdl", stage_.root() / kContentFolder / "SDL");
    copy_files(named.age_folder, ".age", stage_.root() / kContentFolder / "dat");
    content_is_copied_ = true;
  }
  content = runtime::load_content(settings, secrets);
  if (settings.shard.content.empty()) content = {.public_ages = std::move(content.public_ages)};
  for (const content::Problem& problem : content.problems) notify_({odd::kContent, problem.text()});
  for (const content::Problem& warning : content.warnings) {
    notify_({warning.is_about_encoding ? odd::kEncoding : odd::kContent, warning.text()});
  }
  if (content.catalog->descriptors().empty()) {
    notify_({odd::kContent,
             "there are no SDL descriptors, so all SDL is carried over unread; import with "
             "--content DIR to have it checked"});
  }
  has_own_public_ages_ = named.public_ages.has_value();
  if (named.public_ages) content.public_ages = std::move(*named.public_ages);
}

void ImportSetup::keep_city(const Uuid& city) {
  std::vector<content::PublicAge>& ages = content.public_ages;
  if (city.nil() || std::ranges::count(ages, city, &content::PublicAge::instance) != 0) return;
  const auto listed = std::ranges::find_if(
      ages, [](const auto& age) { return equals_ignoring_ascii_case(age.file, "city"); });
  if (listed == ages.end() || listed->instance.nil()) return;
  notify_({odd::kInstance, fmt::format("the city is {}, not {}; static_ages.ini now says so",
                                       city.text(), listed->instance.text())});
  listed->instance = city;
  has_own_public_ages_ = true;
}

void ImportSetup::write() const {
  settings::Settings written = settings;
  if (content_is_copied_) written.shard.content = kContentFolder;
  write_file(stage_.settings_file(), settings::to_toml(written)).or_throw();
  settings::write_secrets(stage_.keys_file(), secrets);
  write_file(stage_.server_ini(), runtime::server_ini(settings, secrets)).or_throw();
  if (!has_own_public_ages_) return;
  write_file(stage_.root() / "static_ages.ini", static_ages_ini(content.public_ages)).or_throw();
}

}  // namespace lattice::migrate
