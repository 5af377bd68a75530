"""The scripts that run when a player arrives, for every age that the client ships."""

from collections import defaultdict

from flows import quabs
from player import age, scripts, sdl
from player.actions import home, link, link_original, link_owned
from player.loop import expect, settle, take_trouble
from player.vault import age_node_values, age_tree, owned
from rig.stage import differences, flow, same

# An age has the script that is named after it, and those whose names start like these.
PREFIXES = {
    "Ahnonay": ("ahny",),
    "Cleft": ("clft",),
    "Descent": ("dsnt",),
    "Ercana": ("erca",),
    "Garden": ("kemo", "Garden"),
    "Garrison": ("grsn",),
    "Gira": ("gira", "Gira"),
    "GreatZero": ("grtz",),
    "Jalak": ("jlak",),
    "Kadish": ("kdsh",),
    "LiveBahroCaves": ("bhro",),
    "Minkata": ("mink",),
    "Myst": ("myst",),
    "Negilahn": ("ngln",),
    "Neighborhood": ("nb01",),
    "Nexus": ("nxus",),
    "Payiferen": ("payi",),
    "Personal": ("psnl", "xMusicBox"),
    "Teledahn": ("tldn",),
    "city": ("islm",),
    "philRelto": ("phil",),
}
# These cannot start without the values and objects that the age's pages give them.
NEED_PAGES = """
    GardenBugs ahnyIslandHut ahnyKadishDoor ahnyKadishHut ahnyPressurePlates ahnyTrees
    ercaBakePellets ercaBakeryElev ercaCallCar ercaControlRoom ercaLadderHatch ercaOvenScope
    ercaPelletRoom giraAgeSDLBoolRespondLightpost grsnDownElevator grsnGearRide grsnPowerOn
    grsnWallPython grtzGZMaster islmMemorialImager jlakField kdshTreeRings nglnFogTweener
    psnlYeeshaPageVisController tldnSlavePrisonPanels
""".split()
# These use variables that no shipped descriptor has.
OUTDATED = ["grsn1stFloorClimb", "mystFireplace", "nb01DRCImager"]
ATTRIBUTES = {
    "ErcanaCitySilo": {"SDLGotPellet": "ercaGotPellet"},
    "PelletBahroCave": {"SDLGotPellet": "bhroGotPellet"},
    "ahnyQuabs": quabs.ATTRIBUTES,
    "psnlYeeshaPageChanges": {"PageNumber": 10, "stringShowStates": "11"},
    "xMusicBox": {"strInitialSong": "a.ogg"},
}
# The dressing room, to which the game has no way of bringing a guest.
SOLITARY_AGE = "AvatarCustomization"


def scripts_of(age_name):
    def belongs(name):
        return name.lower() == age_name.lower() or name.startswith(PREFIXES.get(age_name, ()))

    files = [file for file in sorted(scripts.FOLDER.glob("*.py")) if belongs(file.stem)]
    # The others hold only constants.
    modifiers = [file.stem for file in files if f"class {file.stem}(".encode() in file.read_bytes()]
    return [name for name in modifiers if name not in NEED_PAGES + OUTDATED]


def place_scripts(age_name):
    scripts.timers_follow_the_clock = False
    for name in scripts_of(age_name):
        scripts.place(age_name, name, **ATTRIBUTES.get(name, {}))


def finish_starting():
    """Some scripts put off a part of their start. Later timers belong to the age's life."""
    scripts.fire_timers(within_seconds=2)
    settle()


def shared_variables():
    variables = sdl.load_age()
    return variables.shared if variables else {}


def node_disagrees_on():
    """The variables that the age's node in the vault has set to something else than the age."""
    in_age = age.states["AgeSDLHook"]
    in_node = age_node_values()
    return {name: in_node[name] for name in in_node if in_node[name] != in_age.get(name)}


def link_to_own(age_name):
    return link_owned(age_name) if owned(age_name) else link_original(age_name)


def visit(first, second, age_name):
    first(lambda: place_scripts(age_name), lambda: link_to_own(age_name), finish_starting)
    guid = first(lambda: age.guid())
    second(lambda: place_scripts(age_name), lambda: link(age_name, guid=guid), finish_starting)
    for client in (first, second):
        same(client(settle, lambda: list(scripts.running)), scripts_of(age_name))
        same(client(take_trouble), [])
    same((first(lambda: age.is_owner), second(lambda: age.is_owner)), (True, False))
    same(differences(first(shared_variables), second(shared_variables)), {})
    second(lambda: expect(node_disagrees_on, {}))
    same(differences(first(settle, age_tree), second(settle, age_tree)), {})


@flow
def every_ages_scripts_start_for_a_first_and_a_second_visitor(stage):
    first, second, failures = stage.start("Fern"), stage.start("Seth"), defaultdict(list)
    for client in (first, second):
        # As in the game, since other ages' scripts rely on what Relto's leave in the vault.
        client(lambda: link(SOLITARY_AGE), lambda: place_scripts("Personal"), home, settle)
    for age_name in sorted(set(stage.playable_ages()) - {SOLITARY_AGE}):
        try:
            visit(first, second, age_name)
        except (AssertionError, RuntimeError) as error:
            failures[age_name].append(str(error))
        for line in stage.shard.new_complaints():
            failures[age_name].append(line)
    assert not failures, dict(failures)
    stage.lasts(first)
    stage.lasts(second)
