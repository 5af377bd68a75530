"""Founding, publishing and joining a neighborhood, its child ages, and its imagers."""

import random

import engine
from Plasma import ptAgeVault, ptVault
from PlasmaNetConstants import PtLinkingRules as Rules
from player.actions import (
    Recorder,
    home,
    link,
    link_original,
    link_owned,
    link_sub_age,
    public_ages,
    variable,
)
from player.loop import drain, expect, idle, settle, take, wait
from player.scripts import place, running, script
from player.vault import (
    age_tree,
    found_neighborhood,
    invitation,
    invite,
    names,
    note,
    owned,
    titles,
)
from rig.stage import flow, same

IMAGER = "D'ni  Imager Right"


def hood():
    return owned("Neighborhood").getAgeInfo()


def link_to_child(age):
    return link(age, Rules.kChildAgeBook, name="Ae'gura", parent="Neighborhood")


def set_up_imager():
    ptAgeVault().addDevice(IMAGER, Recorder(), 1)
    device = take("vaultOperationComplete", first=1).arguments[1][0].upcastToTextNoteNode()
    device.setDeviceInbox(IMAGER, Recorder(), 2)
    take("vaultOperationComplete", first=2)
    settle()


def imager():
    return ptAgeVault().getDeviceInbox(IMAGER)


@flow
def child_ages_of_a_neighborhood(stage):
    alice, bob = stage.regulars()
    for age in ("city", "BaronCityOffice", "GreatZero"):
        guid = alice(lambda: link_to_child(age))
        assert guid != alice(lambda: owned("city").getAgeInfo().getAgeInstanceGuid())
        same(bob(settle, lambda: link_to_child(age)), guid)
    for client in (alice, bob):
        client.begin(home, lambda: link_to_child("spyroom"))
    same(alice.result(), bob.result())
    for client in (alice, bob):
        client(lambda: link_owned("Neighborhood"))
    same(alice(lambda: link_sub_age("EderDelin")), bob(lambda: link_sub_age("EderDelin")))
    stage.lasts(alice)
    stage.lasts(bob)


@flow
def new_neighborhood_is_named_published_and_joined(stage):
    def found_in_the_nexus():
        link("Nexus")
        owned("Neighborhood").setVolatile(1)
        ptVault().createNeighborhood()
        take("vault_notify")
        wait(lambda: owned("Neighborhood"))
        script("nxusBookMachine").IHoodCreated(hood())

    def describe():
        hood().setAgeUserDefinedName("Quiet")
        hood().setAgeDescription("Ours")
        hood().save()

    fay, gus = stage.start("Fay"), stage.start("Gus")
    fay(found_in_the_nexus, settle, describe, settle)
    fay(lambda: ptVault().setAgePublic(hood().asAgeInfoStruct(), True), settle)
    guid = fay(lambda: hood().getAgeInstanceGuid())
    listed = [age for age in gus(lambda: public_ages("Neighborhood")) if age["guid"] == guid]
    same(listed, [{"guid": guid, "user_name": "Quiet", "language": 0, "population": 0}])
    gus(home, lambda: owned("Neighborhood").setVolatile(1))
    same(gus(lambda: link_original("Neighborhood", guid=guid, name="Hood")), guid)
    same(fay(settle, lambda: names(hood().getAgeOwnersFolder())), ["Fay", "Gus"])
    same(fay(lambda: hood().isPublic()), 1)
    gus(lambda: ptVault().setAgePublic(hood(), False), settle)
    same(fay(settle, lambda: hood().isPublic()), 0)
    stage.lasts(fay)
    stage.lasts(gus)


@flow
def new_neighborhood_gets_its_books_and_decorations(stage):
    """nb01EmgrPhase0.py rolls dice for each decoration that the vault's node lacks."""

    def load_the_dice():
        random.choice = lambda options: options[-1]

    def decorations_not_rolled():
        decorations = running["nb01EmgrPhase0"].instance.HoodDecorations
        return [name for name, options in decorations.items() if variable(name) != options[-1]]

    nia = stage.start("Nia")
    nia(load_the_dice, found_neighborhood, lambda: place("Neighborhood", "nb01EmgrPhase0"))
    nia(lambda: link_owned("Neighborhood"))
    nia(lambda: expect(lambda: variable("nb01LinkBookEderToggle"), 3), settle)
    same(nia(decorations_not_rolled), [])


@flow
def imagers_in_a_neighborhood(stage):
    def sign_in_and_post():
        board, name = script("nb01UpdateHoodInfoImager"), engine.player_name()
        board.IUpdatePlayerList(name)
        board.IUpdatePublicHoodDate()
        board.IUpdatePelletScores(name, 5)
        mine = note(name)
        ptVault().getAgeJournalsFolder().addNode(mine)
        imager().linkToNode(mine.getID())

    alice, hal = stage.regular("Alice"), stage.start("Hal")
    hal(found_neighborhood)
    guid = alice(lambda: link_owned("Neighborhood"))
    hal(lambda: link("Neighborhood", guid=guid))
    for client in (alice, hal):
        client(set_up_imager, sign_in_and_post, settle)
    shown = alice(settle, lambda: titles(imager()))
    same(shown, ["Alice", "Hal", "Pellet Scores", "Visitors, Visiteurs, Besucher"])
    same(alice(age_tree), hal(settle, age_tree))
    hal(lambda: imager().removeAllNodes(), settle)
    same(alice(settle, lambda: titles(imager())), [])
    stage.lasts(alice)
    stage.lasts(hal)


@flow
def invitation_to_an_age_with_a_long_description(stage):
    def outcome():
        idle(3)  # Long enough for a client that was dropped to connect again.
        drain("fault")  # The client asserts on its own long description.
        return {
            "has the link": bool(invitation("Neighborhood")),
            "reconnections": len(drain("auth_connected")),
            "unanswered requests": engine.pending_requests(),
        }

    host, guest = stage.start("Xan"), stage.start("Yui")
    host(found_neighborhood, lambda: hood().setAgeDescription("Our rules. " * 94))
    host(lambda: hood().save(), settle)
    guest(home, lambda: drain("auth_connected"))
    host(lambda: invite(guest.id, "Neighborhood"), settle)
    at_once = guest(outcome)
    at_next_login = stage.start("Yui")(lambda: drain("auth_connected"), outcome)
    wanted = {"has the link": True, "reconnections": 0, "unanswered requests": 0}
    same([at_once, at_next_login], [wanted, wanted])
