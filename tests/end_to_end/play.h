#pragma once

#include <string>

#include "client/explorer.h"

// What players do in the sample age.
namespace lattice::testing {

plasma::Uoid crate();
// The holder of the age's own state.
plasma::Uoid courtyard();

// Both return once the instance has taken the change.
void move_crate(client::Explorer& explorer, const std::string& position);
void set_in_age(client::Explorer& explorer, const std::string& variable, const std::string& value);

// As a player saw it on linking in, or "none" if no state came for the object.
std::string seen(const client::Arrival& arrival, const plasma::Uoid& object,
                 const std::string& variable);
// The variables that an SDL blob holds, as JSON.
std::string values_in(const std::string& blob);
// From the next state that comes for the object.
std::string next_value(client::Explorer& explorer, const plasma::Uoid& object,
                       const std::string& variable);

pb::Node note(const std::string& text);
NodeId info_node(client::Explorer& asker, PlayerId player);
bool is_online(client::Explorer& asker, PlayerId player);
void expect_heard(client::Explorer& speaker, client::Explorer& listener, const std::string& text);
void expect_departure(client::Explorer& witness, PlayerId leaver);

}  // namespace lattice::testing
