// Keys without objects. No page is loaded, so a key is made up the first time that it is named.
#pragma once

#include "pnKeyedObject/plKey.h"
#include "pnKeyedObject/plUoid.h"

// Installs the resource manager and the net client, which has the only key with an object.
void start_keys();

plKey key_of(const plUoid& uoid);

// An object of the current age. All but AgeSDLHook are in its first page.
plKey age_object(const ST::string& name);

// The scene object of an avatar model, of which avatars are clones.
plUoid avatar_model(const ST::string& name);

plKey avatar_of(int player);

// Whether a state or a message is for an avatar or another clone.
bool is_clone(const plKey& key);
