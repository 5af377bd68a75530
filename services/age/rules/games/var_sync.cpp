// Any member creates and sets variables, and all members hear of it, the sender too.

#include "age/rules/games/rules.h"
#include "uru/games/var_sync_messages.h"

namespace lattice::games {
namespace var_sync {
namespace {

using Variable = Game::VarSync::Variable;

// The quabs, the only known user, need 80.
constexpr int kMaxVariables = 256;

class VarSync final : public Rules {
 public:
  using Rules::Rules;

  Status handle(const Packet& packet) override {
    return dispatch<Request>(packet, [this](const auto& request) { return on(request); });
  }

 private:
  void on_joined(std::uint32_t player) override {
    for (int index = 0; index < variables_.size(); ++index) announce(index, {player});
    tell(player, AllSent{});
  }

  void on(const RequestAll&) { on_joined(step_.player); }

  Status on(const CreateString& request) {
    Variable variable;
    variable.set_text(request.value);
    return create(request.name, std::move(variable));
  }

  Status on(const CreateNumber& request) {
    Variable variable;
    variable.set_number(request.value);
    return create(request.name, std::move(variable));
  }

  Status on(const SetString& request) {
    Variable* variable = find(request.variable);
    if (variable == nullptr || !variable->has_text()) return lacks(request.variable, "string");
    variable->set_text(request.value);
    tell_all(StringChanged{request.variable, request.value});
    return {};
  }

  Status on(const SetNumber& request) {
    Variable* variable = find(request.variable);
    if (variable == nullptr || !variable->has_number()) return lacks(request.variable, "number");
    variable->set_number(request.value);
    tell_all(NumberChanged{request.variable, request.value});
    return {};
  }

  Status create(const std::string& name, Variable variable) {
    // Clients that arrive together all create what they miss. The first one's value stands.
    for (int index = 0; index < variables_.size(); ++index) {
      if (variables_[index].name() != name) continue;
      announce(index, {step_.player});
      return {};
    }
    if (variables_.size() >= kMaxVariables) {
      return Status::over_limit("a game holds at most {} variables", kMaxVariables);
    }
    variable.set_name(name);
    variables_.Add(std::move(variable));
    announce(variables_.size() - 1, members());
    return {};
  }

  void announce(int index, const Players& players) {
    const Variable& variable = variables_[index];
    const std::uint32_t id = index + 1;
    const std::string& name = variable.name();
    if (variable.has_text()) return tell_each(players, StringCreated{name, id, variable.text()});
    tell_each(players, NumberCreated{name, id, variable.number()});
  }

  Variable* find(std::uint32_t id) {
    const bool known = id >= 1 && std::cmp_less_equal(id, variables_.size());
    return known ? &variables_[static_cast<int>(id - 1)] : nullptr;
  }

  static Status lacks(std::uint32_t id, const char* type) {
    return Status::not_found("there is no {} variable {}", type, id);
  }

  google::protobuf::RepeatedPtrField<Variable>& variables_ =
      *game_.mutable_var_sync()->mutable_variables();
};

}  // namespace
}  // namespace var_sync

std::unique_ptr<Rules> var_sync_rules(Game& game, Step& step) {
  return std::make_unique<var_sync::VarSync>(game, step);
}

}  // namespace lattice::games
