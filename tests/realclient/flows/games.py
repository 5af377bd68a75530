"""The game manager's games: blue spiral, shared variables and markers."""

import importlib
import sys
import weakref
from types import ModuleType
from unittest.mock import MagicMock

import engine
from Plasma import ptPoint3, ptVault, ptVaultMarkerGameNode
from PlasmaGame import ptGmVarSync
from player import scripts
from player.actions import Recorder, home, kept, link, link_original, trigger, variable
from player.loop import drain, expect, settle, take, wait
from player.vault import children
from rig.stage import flow, same


@flow
def blue_spiral_by_its_script(stage):
    """On a shard that announces the game, xBlueSpiral.py would crash a 64-bit client."""

    def place_door():
        parts = ("Key", "Solution", "Running", "Consecutive")
        names = {f"SDLBS{part}": f"dlnBlueSpiral{part}" for part in parts}
        scripts.place("EderDelin", "xBlueSpiral", **names)

    def cloths_in_order():
        wait(lambda: variable("dlnBlueSpiralRunning"))
        symbols = variable("dlnBlueSpiralKey").split()
        return [symbols.index(symbol) + 1 for symbol in variable("dlnBlueSpiralSolution").split()]

    owner, helper = players = stage.start("Dee"), stage.start("Eli")
    guid = owner(place_door, lambda: link_original("EderDelin"))
    helper(place_door, lambda: link("EderDelin", guid=guid))
    cloths = owner(lambda: trigger("xBlueSpiral", "respBSClothDoor"), cloths_in_order)
    same(helper(cloths_in_order), cloths)
    for turn, cloth in enumerate(cloths, 1):
        players[turn % 2](lambda: trigger("xBlueSpiral", f"clkBSCloth0{cloth}"))
        for player in players:
            player(lambda: expect(lambda: variable("dlnBlueSpiralConsecutive"), turn))
    helper(lambda: take("notify", receiver=engine.age_object("respBSDoorOps"), remote=True))


@flow
def blue_spiral_on_the_server(stage):
    def join():
        kept.door = Recorder()
        engine.join_blue_spiral(kept.door, 0)
        return take("OnGameCliInstance").first

    alice, bob, _ = stage.meet("EderDelin")
    same((alice(join), bob(join)), (0, 0))
    order = alice(lambda: kept.door.gameCli.startGame(), lambda: take("OnClothOrder").first)
    same(bob(lambda: take("OnClothOrder").first), order)
    for turn, cloth in enumerate(order):
        (alice, bob)[turn % 2](lambda: kept.door.gameCli.hitCloth(cloth))
        news = "OnGameWon" if cloth == order[-1] else "OnClothHit"
        alice(lambda: take(news))
    alice(lambda: kept.door.gameCli.leaveGame())
    bob(lambda: take("OnOwnerChanged", first=bob.id))


@flow
def var_sync(stage):
    def join():
        kept.table = Recorder()
        ptGmVarSync.join(kept.table)
        take("OnAllVarsSent")
        return sorted(event.arguments for event in drain("OnVarCreated"))

    alice, bob, _ = stage.meet("Ahnonay")
    same(alice(join), [])
    alice(
        lambda: kept.table.gameCli.createVariable("n", 1.5),
        lambda: kept.table.gameCli.createVariable("s", "x"),
    )
    number, text = (alice(lambda: take("OnVarCreated", first=name)).arguments[1] for name in "ns")
    same(bob(join), [("n", number, 1.5), ("s", text, "x")])
    bob(lambda: kept.table.gameCli.setVariable(number, 2.0))
    same(alice(lambda: take("OnVarChanged")).arguments, (number, 2.0))
    alice(home)
    bob(lambda: take("OnOwnerChanged", first=bob.id))


def ki_module(name):
    """One of the KI's modules, without the package's own start-up, which needs the KI's dialogs."""
    if "ki" not in sys.modules:
        sys.modules["ki"] = ModuleType("ki")
        sys.modules["ki"].__path__ = [str(scripts.FOLDER / "ki")]
        kept.marker_manager = MagicMock()
    return importlib.import_module(f"ki.{name}")


def open_quest(node):
    quests = ki_module("xMarkerBrainUser")
    quest = quests.UserMarkerQuest.LoadFromNode(kept.marker_manager, node.upcastToMarkerGameNode())
    quest.RefreshMarkers()
    wait(lambda: quest._loaded)
    return quest


def capture_a_marker(game):
    game.CaptureMarker(list(game.markers)[0].idx)
    wait(lambda: game.num_markers_captured == 1)


@flow
def marker_quest_by_the_ki_scripts(stage):
    author, player = stage.start("Max"), stage.start("Ned")

    def make_and_mail():
        node = ptVaultMarkerGameNode()
        node.setGameName("Hunt")
        node = ptVault().getAgeJournalsFolder().addNode(node).getChild()
        quest = kept.quest = open_quest(node)
        quest.BeginEditingMarkers()
        for number in range(3):
            quest.AddMarker("Cleft", ptPoint3(number, 2, 3), f"Marker {number}")
        wait(lambda: quest.marker_total == 3)
        quest.FinishEditingMarkers()
        settle()
        node.sendTo(player.id)

    def start_playing():
        quest = kept.quest = open_quest(wait(lambda: children(ptVault().getInbox()))[0])
        wait(lambda: quest.marker_total == 3)
        quest.Play()
        wait(lambda: quest.playing)
        capture_a_marker(quest)

    def resume():
        quests = ki_module("xMarkerBrainUser")
        quest = kept.quest = quests.LegacyUserQuest.LoadFromVault(kept.marker_manager)
        quest.RefreshMarkers()
        wait(lambda: quest._loaded)
        settle()
        return quest.marker_total, quest.num_markers_captured, bool(quest.playing)

    player(home)
    author(home, make_and_mail, settle)
    same(player(settle, start_playing, lambda: link("Cleft"), resume), (3, 1, True))
    stage.lasts(author)
    stage.lasts(player)


def play_mission(resuming):
    missions = ki_module("xMarkerBrainCGZM").LegacyCGZMGame
    if resuming:
        kept.mission = missions.LoadFromVault(kept.marker_manager)
    else:
        kept.mission = missions(weakref.ref(kept.marker_manager), missionID=0)
    kept.mission.RefreshMarkers()
    wait(lambda: kept.mission.playing)
    settle()
    return kept.mission.marker_total, kept.mission.num_markers_captured


@flow
def great_zero_mission_by_the_ki_scripts(stage):
    player = stage.start("Max")
    total, _ = player(lambda: link("GreatZero"), lambda: play_mission(resuming=False))
    assert total > 0
    player(lambda: capture_a_marker(kept.mission), lambda: link("city"))
    same(player(lambda: play_mission(resuming=True)), (total, 1))
    player(lambda: kept.mission.Cleanup(), settle)
    stage.lasts(player)
