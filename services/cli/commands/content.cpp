// `content check` and `content manifest`.

#include "uru/content/content.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <span>

#include "base/text.h"
#include "cli/admin_client.h"
#include "runtime/process/accepted_content.h"
#include "store/journal/rocks_store.h"
#include "uru/content/check_downloads.h"
#include "uru/content/manifest.h"
#include "uru/wire/formats.h"

namespace lattice::cli {
namespace {

namespace fs = std::filesystem;
using Problems = std::vector<content::Problem>;

struct CheckOptions {
  std::string against;
  bool json = false;
};

struct ManifestOptions {
  std::string game;
  std::string out;
  std::string secure_out;
};

struct Findings {
  // Empty for the sample age.
  std::string folder;
  content::Content content;
  bool compared_with_shard = false;
  content::DownloadReport downloads;
  Problems problems;
  Problems warnings;
};

void append(Problems& all, const Problems& more) {
  all.insert(all.end(), more.begin(), more.end());
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

void print_warnings(std::FILE* out, const Problems& warnings) {
  for (const auto& [file, line, cause, is_about_encoding] : warnings) {
    fmt::print(out, "{}\n", printable(content::Problem{file, line, "warning: " + cause}.text()));
  }
}

// Looks without connecting, which would create a data folder for an age's author who has no shard.
bool has_shard(const Globals& globals, const runtime::ShardFiles& shard) {
  return !globals.url.empty() || fs::exists(shard.folder().url_file()) ||
         journal::holds_store(shard.folder().store("vault"));
}

std::shared_ptr<const sdl::Catalog> published_descriptors(const Globals& globals) {
  pb::AdminRequest::GetDescriptors request;
  request.set_published(true);
  const auto reply = AdminClient(globals).call(request);
  return sdl::Catalog::parse(reply.descriptors()).or_throw();
}

// Whoever builds the downloads need not be allowed to read the shard's secrets.
std::optional<content::DroidKey> file_key(const runtime::ShardFiles& shard) {
  if (access(shard.keys_file().c_str(), R_OK) != 0) return std::nullopt;
  return shard.secrets().file_key;
}

// The folder that the shard's next reload would read or, if it is stopped, its next start. Either
// may have come from a --content that no file records.
std::string folder_to_check(const Globals& globals, const runtime::ShardFiles& shard,
                            const std::string& set) {
  const auto names_one = [](const settings::Override& given) {
    const auto& [key, value] = given;
    return key == "shard.content";
  };
  if (std::ranges::any_of(globals.overrides, names_one) || !globals.url.empty() ||
      std::getenv("LATTICE_SHARD_CONTENT") != nullptr) {
    return set;
  }
  const runtime::AcceptedContent accepted(shard.folder());
  const std::string last = accepted.last_folder();
  return !last.empty() && (set.empty() || accepted.run_is_open()) ? last : set;
}

Findings examine(const Globals& globals, const CheckOptions& options) {
  const runtime::ShardFiles shard(globals);
  settings::Settings settings = shard.settings();
  settings.shard.content = folder_to_check(globals, shard, settings.shard.content);
  const bool has_keys = fs::exists(shard.keys_file());
  if (settings.shard.content.empty() && (!has_keys || !globals.url.empty())) {
    throw Failure::invalid("name the folder to check with --content, or its shard with --data");
  }
  const settings::Secrets secrets = has_keys ? shard.secrets() : settings::Secrets();
  Findings found{.folder = settings.shard.content,
                 .content = runtime::load_content(settings, secrets)};
  found.problems = found.content.problems;
  found.warnings = found.content.warnings;
  found.compared_with_shard = has_shard(globals, shard);
  if (found.compared_with_shard) {
    append(found.problems,
           content::check_published(*published_descriptors(globals), found.content));
  }
  if (!options.against.empty()) {
    const content::Content older = content::load_content(options.against, secrets.file_key);
    for (const content::Problem& problem : content::check_against(older, found.content)) {
      // The shard has usually published what the older folder holds.
      if (std::ranges::count(found.problems, problem.cause, &content::Problem::cause) > 0) continue;
      found.problems.push_back(problem);
    }
    for (const auto& problem : older.problems) {
      found.warnings.push_back(
          {fs::path(options.against) / problem.file, problem.line, problem.cause});
    }
  }
  found.downloads = content::check_downloads({settings.files.root, settings.files.secure_root},
                                             found.content.ages, file_key(shard));
  append(found.problems, found.downloads.problems);
  append(found.warnings, found.downloads.warnings);
  return found;
}

void dump_problems(wire::Dumper& out, std::string_view name, const Problems& problems) {
  out.key(name).begin_array();
  for (const content::Problem& problem : problems) {
    out.begin_object();
    out.key("file").text(problem.file);
    out("line", problem.line);
    out.key("cause").text(problem.cause);
    out.end();
  }
  out.end();
}

void print_json(const Findings& found) {
  wire::Dumper out;
  out.begin_object();
  out("ok", found.problems.empty());
  out("ages", found.content.ages.size());
  out("descriptors", found.content.catalog->descriptors().size());
  out("lists", found.downloads.lists);
  out("downloads", found.downloads.files);
  out("compared_with_shard", found.compared_with_shard);
  dump_problems(out, "problems", found.problems);
  dump_problems(out, "warnings", found.warnings);
  out.end();
  fmt::print("{}\n", out.json());
}

void print_text(const Findings& found, const Globals& globals) {
  print_warnings(stdout, found.warnings);
  for (const auto& problem : found.problems) fmt::print("{}\n", printable(problem.text()));
  fmt::print("checked {}: {}, {}",
             found.folder.empty() ? "the sample, since no --content is given or set"
                                  : printable(found.folder),
             counted(found.content.ages.size(), "age"),
             counted(found.content.catalog->descriptors().size(), "descriptor version"));
  if (found.downloads.lists > 0) {
    fmt::print(", {} with {}", counted(found.downloads.lists, "list"),
               counted(found.downloads.files, "download"));
  }
  fmt::print("\n");
  if (!found.compared_with_shard) {
    fmt::print("not compared with a shard's published versions: there is none in {}\n",
               printable(globals.data));
  }
  if (found.problems.empty()) fmt::print("no problems\n");
}

void check(const Globals& globals, const CheckOptions& options) {
  const Findings found = examine(globals, options);
  options.json ? print_json(found) : print_text(found, globals);
  if (found.problems.empty()) return;
  std::fflush(stdout);
  throw Failure::invalid("found {}", counted(found.problems.size(), "problem"));
}

bool same_folder(const fs::path& a, const fs::path& b) {
  std::error_code missing;
  return fs::equivalent(a, b, missing);
}

void print_omissions(const content::GameFolder& game) {
  constexpr std::size_t kMaxNamed = 12;
  print_warnings(stderr, game.warnings);
  if (!game.left_out.empty()) {
    const auto named = std::span(game.left_out).first(std::min(kMaxNamed, game.left_out.size()));
    const std::size_t more = game.left_out.size() - named.size();
    fmt::print(stderr, "left out: {}{}\n", printable(fmt::to_string(fmt::join(named, ", "))),
               more > 0 ? fmt::format(" and {} more", more) : "");
  }
  std::vector<std::string> lacking;
  for (const std::string_view name : content::kEssentialManifests) {
    const auto manifest = game.manifests.find(std::string(name));
    if (manifest != game.manifests.end() && manifest->second.empty()) {
      lacking.push_back(fmt::format("dat/{}.age", name));
    }
  }
  if (game.code.empty()) {
    fmt::print(stderr,
               "warning: there is no Python/*.pak, and a released client runs no other code; pack "
               "the game's scripts with the client's plPythonPack\n");
  }
  if (lacking.empty()) return;
  fmt::print(stderr, "not in the folder, so players must have their own: {}\n",
             fmt::join(lacking, ", "));
}

void build_manifests(const Globals& globals, const ManifestOptions& options) {
  const runtime::ShardFiles shard(globals);
  const settings::Settings::Files served = shard.settings().files;
  content::DownloadFolders folders{options.out.empty() ? served.root : options.out,
                                   options.secure_out};
  if (folders.root.empty()) folders.root = fs::path(globals.data) / "files";
  if (folders.secure_root.empty() && options.out.empty()) folders.secure_root = served.secure_root;
  if (folders.secure_root.empty()) folders.secure_root = folders.root;

  const content::GameFolder game = content::survey_game(options.game);
  const content::Published published = content::publish(
      game, folders, file_key(shard),
      [](const std::string& path) { fmt::print(stderr, "packed {}\n", printable(path)); });
  print_omissions(game);
  print_warnings(stderr, published.warnings);
  fmt::print("{} has {} of {} ({:.1f} MB to download): {} packed, {} removed\n",
             printable(folders.root.string()), counted(game.manifests.size(), "manifest"),
             counted(game.files.size(), "file"),
             static_cast<double>(published.download_bytes) / 1e6, published.written,
             published.removed);
  if (same_folder(served.root, folders.root) &&
      same_folder(served.secure_root, folders.secure_root)) {
    return;
  }
  fmt::print(
      "To serve them, put this in lattice.toml and restart:\n[files]\nroot = {:?}\nsecure_root = "
      "{:?}\n",
      fs::canonical(folders.root).string(), fs::canonical(folders.secure_root).string());
}

}  // namespace

void add_content_commands(Command root, Globals& globals) {
  Command group = root.add("content", "Check, reload and publish ages");

  auto& checking = root.keep<CheckOptions>();
  Command checker = group.add("check", "Find what would hurt players; the status is 1 if any",
                              [&] { check(globals, checking); });
  add_setting(checker, globals, "--content DIR", "shard.content", "The folder with SDL/ and dat/");
  checker.option("--against DIR", checking.against, "An older content folder, which players have");
  add_setting(checker, globals, "--files DIR", "files.root", "The folder with .mfs manifests");
  add_setting(checker, globals, "--secure-files DIR", "files.secure_root",
              "The folder with .list files");
  checker.json(checking.json);
  checker.examples({"lattice content check --content MyAge",
                    "lattice content check --content MyAge --against MyAge-released",
                    "lattice content check --data shard --content /srv/uru-next --json"});

  auto& building = root.keep<ManifestOptions>();
  Command builder = group.add("manifest", "Build the launcher's manifests and downloads",
                              [&] { build_manifests(globals, building); });
  builder.option("game DIR", building.game, "The folder that the game is installed in").required();
  builder.option("--out DIR", building.out, "Where to; by default files.root, or else DATA/files");
  builder.option("--secure-out DIR", building.secure_out,
                 "Another place for the game's code, which then takes a login to fetch");
  builder.examples({"lattice content manifest /srv/uru --data shard",
                    "lattice content manifest /srv/uru --out /srv/files --secure-out /srv/code"});
}

}  // namespace lattice::cli
