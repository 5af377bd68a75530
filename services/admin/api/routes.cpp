#include "admin/api/routes.h"

#include <algorithm>

#include "admin/api/answers.h"
#include "base/assert.h"
#include "base/status.h"
#include "store/inspect/refusal.h"

namespace lattice::admin {
namespace {

using Fields = std::vector<std::string>;

template <class Request, class Reply>
Route route(const char* method, const char* path, const char* summary,
            Reply (*answer)(Backend&, const Request&), Fields fields = {}) {
  return {method,
          std::string("/api/v1") + path,
          summary,
          Request::default_instance(),
          Reply::default_instance(),
          std::move(fields),
          [answer](Backend& shard, const Message& request, Message& reply) {
            static_cast<Reply&>(reply) = answer(shard, static_cast<const Request&>(request));
          }};
}

// A route that the vault's rules answer by themselves. `name` is a field of AdminRequest.
Route rule(const char* method, const char* path, const char* summary, const char* name,
           const char* reply_field = "") {
  const auto* field = pb::AdminRequest::GetDescriptor()->FindFieldByName(name);
  LATTICE_ASSERT(field != nullptr);
  const auto* access = pb::AdminRequest::GetReflection();
  return {method,
          std::string("/api/v1") + path,
          summary,
          access->GetMessage(pb::AdminRequest::default_instance(), field),
          pb::AdminReply::default_instance(),
          {reply_field},
          [=](Backend& shard, const Message& body, Message& reply) {
            pb::AdminRequest request;
            access->MutableMessage(&request, field)->CopyFrom(body);
            static_cast<pb::AdminReply&>(reply) = answer::ask_vault_rules(shard, request);
          }};
}

Route needing(const Fields& required, Route plain) {
  plain.required = required;
  plain.answer = [required, answer = std::move(plain.answer)](
                     Backend& shard, const Message& request, Message& reply) {
    const auto& access = *request.GetReflection();
    for (const std::string& name : required) {
      const auto* field = request.GetDescriptor()->FindFieldByName(name);
      if (field->is_repeated() ? access.FieldSize(request, field) == 0
                               : !access.HasField(request, field)) {
        throw inspect::Refusal::invalid(
            "the {} is empty or missing; give it",
            field->type() == field->TYPE_STRING ? name : "field " + name);
      }
    }
    answer(shard, request, reply);
  };
  return plain;
}

}  // namespace

const std::vector<Route>& routes() {
  static const std::vector<Route> kAll = {
      route("GET", "/status", "Services, players and recent traffic", answer::status),
      needing({"text"}, rule("POST", "/announcements", "Say something to everyone in an age",
                             "announce", "reached")),
      rule("POST", "/welcome", "Set the launcher's text", "set_welcome"),
      needing({"restricted"},
              rule("POST", "/logins", "Restrict logins to admins and testers, or open them",
                   "restrict_logins")),

      route("GET", "/accounts", "List accounts", answer::accounts, {"accounts", "next"}),
      needing({"name", "password"},
              rule("POST", "/accounts", "Add an account", "add_account", "account")),
      needing({"name", "password"},
              rule("POST", "/accounts/password", "Set a password", "set_password", "account")),
      needing({"name"},
              rule("POST", "/accounts/roles", "Change roles, or ban", "set_roles", "account")),
      route("GET", "/players", "List players", answer::players, {"players", "next"}),
      needing({"player"}, route("POST", "/players/kick", "End a player's login",
                                answer::kick_player, {"player"})),
      needing({"player", "name"}, route("POST", "/players/rename", "Rename a player",
                                        answer::rename_player, {"player"})),

      route("GET", "/instances", "List instances", answer::instances, {"instances", "next"}),
      needing({"instance"}, route("GET", "/instances/state", "An instance's state at any point",
                                  answer::instance_state)),
      needing({"instance"},
              route("POST", "/instances/rollback", "Take an instance back to an earlier state",
                    answer::rollback_instance)),
      needing({"instance"},
              route("POST", "/instances/reset", "Take an instance back to its beginning",
                    answer::reset_instance)),
      route("GET", "/sdl", "The variables of an age or an instance", answer::values),
      needing({"variables"},
              route("POST", "/sdl", "Set some, at once for all players", answer::change_values)),
      needing({"instance"},
              route("GET", "/log", "The events of an instance or the vault", answer::log)),

      route("GET", "/vault/state", "The vault's state at any point", answer::vault_state),
      route("GET", "/vault/verify", "Compare the vault's events with its tables",
            answer::verify_vault),
      route("GET", "/vault/node", "A node, now or at any point", answer::node),
      needing({"id", "to"}, route("POST", "/vault/node/restore",
                                  "Put a node back to an earlier version", answer::restore_node)),

      rule("GET", "/workers", "List workers", "list_workers", "workers"),
      needing({"name", "state"}, rule("POST", "/workers/state", "Drain, resume or retire a worker",
                                      "set_worker_state", "workers")),
      rule("GET", "/descriptors", "The shard's SDL descriptors", "get_descriptors", "descriptors"),
      route("POST", "/content/reload", "Take new ages and descriptor versions",
            answer::reload_content),
  };
  return kAll;
}

const Route& route_for(const Message& request, const Message& reply, const std::string& field) {
  const auto found = std::ranges::find_if(routes(), [&](const Route& route) {
    return route.request.GetDescriptor() == request.GetDescriptor() &&
           route.reply.GetDescriptor() == reply.GetDescriptor() &&
           (field.empty() || std::ranges::count(route.fields, field) != 0);
  });
  if (found == routes().end())
    throw Failure::unsupported("the admin API has no " + request.GetTypeName());
  return *found;
}

}  // namespace lattice::admin
