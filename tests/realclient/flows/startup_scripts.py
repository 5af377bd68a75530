"""The scripts that run when a player arrives, for every age that the client ships."""

from player import age, scripts, sdl
from player.actions import link, link_original
from player.loop import expect, settle, take_trouble
from player.vault import age_node_values, age_tree
from rig.stage import differences, flow, same

# Besides the script that is named after the age. They need nothing from the age's pages.
MORE_SCRIPTS = {
    "Garden": ["kemoEmgrPhase0"],
    "Garrison": ["grsnEmgrPhase0", "grsnPageMaster", "grsnPrisonRandomSDLItems"],
    "Neighborhood": ["nb01EmgrPhase0"],
    "Teledahn": ["tldnEmgrPhase0"],
    "city": ["islmEmgrPhase0"],
}
ATTRIBUTES = {
    "ErcanaCitySilo": {"SDLGotPellet": "ercaGotPellet"},
    "PelletBahroCave": {"SDLGotPellet": "bhroGotPellet"},
}


def scripts_of(age_name):
    files = scripts.FOLDER.glob("*.py")
    own = [file.stem for file in files if file.stem.lower() == age_name.lower()]
    return own + MORE_SCRIPTS.get(age_name, [])


def place_scripts(age_name):
    for name in scripts_of(age_name):
        scripts.place(age_name, name, **ATTRIBUTES.get(name, {}))


def shared_variables():
    variables = sdl.load_age()
    return variables.shared if variables else {}


def node_disagrees_on():
    """The variables that the age's node in the vault has set to something else than the age."""
    in_age = age.states["AgeSDLHook"]
    in_node = age_node_values()
    return {name: in_node[name] for name in in_node if in_node[name] != in_age.get(name)}


def visit(first, second, age_name):
    guid = first(lambda: place_scripts(age_name), lambda: link_original(age_name))
    first(settle)
    second(lambda: place_scripts(age_name), lambda: link(age_name, guid=guid), settle)
    for client in (first, second):
        same(client(settle, lambda: list(scripts.running)), scripts_of(age_name))
        same(client(take_trouble), [])
    same((first(lambda: age.is_owner), second(lambda: age.is_owner)), (True, False))
    same(differences(first(shared_variables), second(shared_variables)), {})
    second(lambda: expect(node_disagrees_on, {}))
    same(differences(first(settle, age_tree), second(settle, age_tree)), {})


@flow
def every_ages_scripts_start_for_a_first_and_a_second_visitor(stage):
    first, second, failures = stage.start("Fern"), stage.start("Seth"), {}
    for age_name in stage.playable_ages():
        try:
            visit(first, second, age_name)
            same(stage.shard.new_complaints(), [])
        except (AssertionError, RuntimeError) as error:
            failures[age_name] = str(error)
    assert not failures, failures
    stage.lasts(first)
    stage.lasts(second)
