"""An age's variables, which change through the age server, the vault and the operator."""

import re

from player.actions import (
    home,
    link,
    link_original,
    link_owned,
    random_record,
    send_state,
    set_variable,
    variable,
)
from player.loop import expect, idle, settle, take, wait
from player.scripts import place, placed
from player.vault import (
    age_node_values,
    find_yeesha_page,
    is_age_node_saved,
    relto_number,
    switch_on_in_age_node,
)
from rig.stage import flow, same

MAIN_POWER, WORKROOM_POWER = "tldnMainPowerOn", "tldnWorkroomPowerOn"
PAGES = range(1, 21)
# By the page in whose frame each changes.
POLES = {5: "TeledahnPoleState", 10: "GarrisonPoleState", 15: "GardenPoleState"}
# For a late save or notice to undo a change.
UNDOING_SECONDS = 1.5


def both_powers():
    return variable(MAIN_POWER), variable(WORKROOM_POWER)


def place_page_script(number, shown_in_states):
    place("Personal", "psnlYeeshaPageChanges", PageNumber=number, stringShowStates=shown_in_states)


@flow
def age_state_reaches_the_vault_and_back(stage):
    alice, bob, _ = stage.meet("Teledahn")
    alice(lambda: set_variable(MAIN_POWER, 1))
    bob(lambda: wait(lambda: variable(MAIN_POWER)))
    bob(lambda: expect(lambda: age_node_values().get(MAIN_POWER), ["true"]), settle)
    bob(lambda: switch_on_in_age_node(WORKROOM_POWER))
    alice(lambda: wait(lambda: variable(WORKROOM_POWER)))
    same(stage.lasts(alice)(lambda: link_owned("Teledahn"), both_powers), (1, 1))


@flow
def yeesha_page_found_elsewhere_appears_in_relto(stage):
    joy = stage.start("Joy")
    joy(lambda: link_original("Cleft"), lambda: find_yeesha_page(3), settle)
    joy(lambda: place_page_script(3, "1,3"), home, settle)
    same(joy(lambda: variable("YeeshaPage3")), 1)
    same(stage.lasts(joy)(lambda: relto_number("YeeshaPage3")), 1)


@flow
def relto_tree_grows(stage):
    """psnlYeeshaPageChanges.py changes a variable in the age and one in the vault, in one frame."""
    tess, sizes = stage.start("Tess"), []
    for visit in range(6):
        tess(home, lambda: set_variable("YP10LastTreeGrowth", 0), settle)
        tess(lambda: link_original("Cleft"), lambda: find_yeesha_page(10), settle)
        # Each visit begins at another point of the 250 ms between the client's saves.
        tess(lambda: idle(visit * 0.04), lambda: place_page_script(10, "11"), home)
        tess(lambda: placed.clear(), lambda: idle(UNDOING_SECONDS))
        sizes.append(tess(lambda: relto_number("YeeshaPage10")))
    same(sizes, [11] * 6)


def change_pages_and_poles():
    for page in PAGES:
        find_yeesha_page(page)
        if page in POLES:
            set_variable(POLES[page], 4)
        idle(page * 0.03)
    idle(UNDOING_SECONDS)


def lost_pages_and_poles():
    names = [*(f"YeeshaPage{page}" for page in PAGES), *POLES.values()]
    return [name for name in names if (variable(name), relto_number(name)) != (4, 4)]


@flow
def relto_keeps_quick_changes_at_100_and_300_ms(stage):
    """Pages change through the vault and poles through the age, faster than the answers come."""
    for name, round_trip in (("Ola", 0.1), ("Per", 0.3)):
        player = stage.start(name, proxy=stage.proxy(round_trip=round_trip))
        player(home, settle, change_pages_and_poles, lambda: expect(lost_pages_and_poles, []))
        same(stage.lasts(player)(lost_pages_and_poles), [])


@flow
def vault_save_keeps_anothers_newer_change_at_100_ms(stage):
    alice, uma = stage.regular("Alice"), stage.start("Uma", proxy=stage.proxy(round_trip=0.1))
    guid = alice(lambda: link_original("Teledahn"))
    alice(lambda: set_variable(MAIN_POWER, 0), lambda: set_variable(WORKROOM_POWER, 0), settle)
    uma(lambda: link("Teledahn", guid=guid), settle)
    uma(lambda: switch_on_in_age_node(WORKROOM_POWER), lambda: wait(is_age_node_saved))
    alice(lambda: set_variable(MAIN_POWER, 1), lambda: idle(UNDOING_SECONDS))
    same(alice(both_powers), (1, 1))


@flow
def operator_commands_reach_the_client(stage):
    val = stage.start("Val")
    guid = val(lambda: link_original("Teledahn"))
    stage.shard.command("announce", "Hear ye")
    same(val(lambda: take("chat")).text, "Hear ye")
    stage.shard.command("sdl", "set", "Teledahn", f"{WORKROOM_POWER}=1")
    val(lambda: wait(lambda: variable(WORKROOM_POWER)), lambda: set_variable(MAIN_POWER, 1))
    val(lambda: send_state("Door", random_record("xHighLevelStarTrekDoor", 1)), settle)
    stage.shard.command("age", "reset", guid, "--yes")
    val(lambda: wait(lambda: not variable(MAIN_POWER)), settle)
    stage.lasts(val)


@flow
def new_descriptor_version_after_a_reload(stage):
    wes = stage.start("Wes")
    wes(lambda: link_original("Myst"), lambda: link_original("Dereno"), home)
    wes(lambda: find_yeesha_page(2), settle)
    file = stage.content / "SDL/Personal.sdl"
    text = file.read_text()
    newest = text[text.rindex("STATEDESC"):]
    added = re.sub(r"VERSION\s+\d+", "VERSION 900\n VAR INT fresh[1] DEFAULT=7", newest, count=1)
    file.write_text(f"{text}\n{added}")
    stage.shard.command("content", "reload")
    wes(lambda: link_original("Cleft"))
    wes = stage.start("Wes")
    same(wes(home, settle, lambda: (variable("YeeshaPage2"), relto_number("fresh"))), (4, 7))
    stage.dismiss()  # Running clients lack the new version.
