#include "runtime/settings/table.h"

namespace lattice::settings {

std::vector<Entry> table(Settings& settings) {
  auto& [shard, gateway, files, limits, accounts, vault, ages, games, history, bus, http, log] =
      settings;
  return {
      {"shard.name", &shard.name, "Shown by the launcher."},
      {"shard.welcome", &shard.welcome, "The launcher's status text, of up to 255 bytes."},
      {"shard.content", &shard.content, "The folder with SDL/ and dat/. Empty is the sample age."},
      {"shard.build_id", &shard.build_id, "Clients of another build are refused. 0 takes any."},

      {"gateway.listen", &gateway.listen, "The address for players. 0.0.0.0 is all of them."},
      {"gateway.port", &gateway.port, "The port for players. 0 is any free one."},
      {"gateway.public_host", &gateway.public_host,
       "The IPv4 address, or a name for one, by which players reach the gateways."},
      {"gateway.allow_unencrypted", &gateway.allow_unencrypted,
       "Accept clients that have no keys."},
      {"gateway.hold_seconds", &gateway.hold_seconds,
       "How long players are kept while a worker or the vault is away.", 1},
      {"gateway.drain_seconds", &gateway.drain_seconds,
       "After SIGTERM, how long to wait for players to link away."},

      {"files.root", &files.root,
       "The folder with .mfs manifests and their files. Empty means players bring their own."},
      {"files.secure_root", &files.secure_root,
       "The folder with .list files and python.pak. SDL comes from the content."},

      {"limits.enabled", &limits.enabled,
       "Limits on rates, addresses, failed logins and vault growth. Turn off only for benchmarks."},
      {"limits.connections_per_address", &limits.connections_per_address,
       "On each gateway. A player has up to four.", 1},
      {"limits.messages_per_second", &limits.messages_per_second,
       "For each connection. One that has used a ten-second burst is slowed to this.", 10},
      {"limits.bytes_per_second", &limits.bytes_per_second, "The same, in bytes.", 1024},
      {"limits.handshake_seconds", &limits.handshake_seconds,
       "A connection that has not exchanged keys by then is closed.", 1},
      {"limits.idle_seconds", &limits.idle_seconds,
       "A connection silent for so long is closed. Clients ping every 30 seconds.", 1},
      {"limits.vault_megabytes_per_day", &limits.vault_megabytes_per_day,
       "How much one account may add to the vault in a day. A picture takes about a tenth of one.",
       1},

      {"accounts.players_per_account", &accounts.players_per_account,
       "The client cannot hold more than 6.", 1, 6},
      {"accounts.sign_up", &accounts.sign_up, "Let anyone create an account through the game."},
      {"accounts.resume_seconds", &accounts.resume_seconds,
       "How long a dropped auth connection can be resumed.", 0, 3600},

      {"vault.enforce_rights", &vault.enforce_rights,
       "If false, a vault write without the right is logged and goes through."},
      {"vault.neighborhood_size", &vault.neighborhood_size,
       "New players fill a neighborhood up to this many.", 1},
      {"vault.neighborhood_name", &vault.neighborhood_name, "As in \"DRC (2) Hood\"."},
      {"vault.neighborhood_owner_name", &vault.neighborhood_owner_name, "Likewise."},

      {"ages.allowed_classes", &ages.allowed_classes,
       "Unsafe message classes that players may send, such as \"plWarpMsg\" or \"0x0255\"."},
      {"ages.max_linger_seconds", &ages.max_linger_seconds,
       "An empty instance is unloaded after its LingerTime, or after this if that is sooner.", 1},
      {"ages.relevance_regions", &ages.relevance_regions,
       "Spare players the movements of those in far parts of an age. If false, all get "
       "everything."},
      {"ages.snapshot_bytes", &ages.snapshot_bytes,
       "An instance is snapshotted after this much input and output. It bounds recovery time.",
       1024},

      {"games.blue_spiral", &games.blue_spiral, "Host the garden ages' door puzzle."},
      {"games.announce_blue_spiral", &games.announce_blue_spiral,
       "Have H'uru clients use it. Their 64-bit builds then crash in Eder Delin and Eder Tsogal."},
      {"games.marker", &games.marker,
       "Host marker games. If false, H'uru clients keep theirs in the vault, as on DIRTSAND."},
      {"games.heek", &games.heek, "Host Ayoheek."},
      {"games.var_sync", &games.var_sync, "Host the shared variables that the quabs use."},

      {"history.keep_days", &history.keep_days,
       "Older events are erased. The present state never is.", 1, 36500},
      {"history.max_megabytes", &history.max_megabytes,
       "So are the oldest, once the vault or one worker holds this much history.", 1},

      {"bus.vault", &bus.vault,
       "Where the vault is, as tcp://HOST:PORT. Empty is a socket in the data folder."},
      {"bus.listen", &bus.listen, "Where a worker or the vault listens, in the same form."},
      {"bus.advertise", &bus.advertise, "Where gateways find this worker. Empty is bus.listen."},
      {"bus.gateway_timeout_seconds", &bus.gateway_timeout_seconds,
       "A gateway silent for so long is taken for dead, and its players leave.", 2},

      {"http.listen", &http.listen, "The address for the launcher's status and the admin API."},
      {"http.port", &http.port, "Their port. -1 is gateway.port + 1, and 0 any free one.", -1,
       UINT16_MAX},
      {"http.status_port", &http.status_port,
       "A port on gateway.listen with the launcher's status and nothing else. -1 is none.", -1,
       UINT16_MAX},
      {"http.health_port", &http.health_port,
       "Where a single service answers /healthz, /readyz and /metrics. -1 is nowhere.", -1,
       UINT16_MAX},

      {"log.level", &log.level, "debug, info, warning or error."},
      {"log.format", &log.format, "text, or json for one object on each line."},
  };
}

}  // namespace lattice::settings
