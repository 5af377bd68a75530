"""What the age server has told this client about the age that it is in."""

from collections import defaultdict

import engine
from player import loop

# The other players' names, by ID.
members = {}
# Each object's values as text, merged from all its states, by the object's name.
states = defaultdict(dict)
is_owner = False
# Whether the initial state is complete.
is_loaded = False
_initial_items = 0


def name():
    return engine.current_age()["name"]


def guid():
    return engine.current_age()["guid"]


def forget():
    global is_owner, is_loaded, _initial_items
    members.clear()
    states.clear()
    is_owner, is_loaded, _initial_items = False, False, 0


def accepts(state):
    """The game drops a change of state that overtakes the initial state."""
    return state.initial or is_loaded


@loop.on("members")
def _replace_members(event):
    members.clear()
    members.update((member["player"], member["name"]) for member in event.members)


@loop.on("member_came")
def _add_member(event):
    members[event.player] = event.name


@loop.on("member_left")
def _remove_member(event):
    members.pop(event.player, None)


@loop.on("owner")
def _note_owner(event):
    global is_owner
    is_owner = event.is_owner


@loop.on("initial_item")
def _count_initial_item(_):
    global _initial_items
    _initial_items += 1


@loop.on("initial_state_sent")
def _check_initial_items(event):
    global is_loaded
    is_loaded = True
    if event.count != _initial_items:
        loop.fault(f"{_initial_items} initial states and clones came, of {event.count} announced")


@loop.on("state")
def _merge_state(event):
    if accepts(event):
        states[event.key.getName()].update(event.values)
