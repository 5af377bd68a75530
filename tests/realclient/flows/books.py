"""Linking books, the instances that they make, and invitations."""

from Plasma import ptAgeVault, ptVault
from PlasmaNetConstants import PtLinkingRules as Rules
from PlasmaVaultConstants import PtVaultNodeTypes
from player.actions import home, link, link_original, link_owned, link_sub_age, public_ages
from player.loop import settle, take, wait
from player.scripts import place, script
from player.vault import (
    bookshelf,
    children,
    find_yeesha_page,
    found_neighborhood,
    invitation,
    invite,
    names,
    owned,
)
from rig.stage import flow, same

PUBLIC_AGES = (
    "city",
    "GreatTreePub",
    "Neighborhood02",
    "Kveer",
    "GoMePubNew",
    "ChisoPreniv",
    "philRelto",
    "GuildPub-Writers",
)
MESSENGERS_PUB_GUID = "d002da26-db26-53f1-bdc0-a05a84274d5c"


def spawn_points(age):
    return [point.getTitle() for point in owned(age).getSpawnPoints()]


def guests(age):
    return names(owned(age).getAgeInfo().getCanVisitFolder())


def accept_invitation(age, guid):
    wait(lambda: invitation(age))
    return link(age, Rules.kVisitBook, guid)


@flow
def original_books_make_owned_ages(stage):
    alice = stage.regular("Alice")
    for age in ("Cleft", "Teledahn", "Nexus", "Garrison", "Gira"):
        same(alice(lambda: link_original(age), settle, lambda: ptVault().amOwnerOfCurrentAge()), 1)
        same(alice(lambda: names(ptAgeVault().getAgeInfo().getAgeOwnersFolder())), ["Alice"])
    alice(
        lambda: link_owned("Teledahn", spawn=("Cloth", "JCSavePoint")),
        lambda: ptVault().registerMTStation("Library", "LinkInPointLibrary"),
    )
    alice = stage.lasts(alice)
    same(alice(lambda: spawn_points("Teledahn")), ["Default", "Cloth"])
    same(alice(lambda: spawn_points("city")), ["Ferry Terminal", "Library"])


@flow
def every_age_can_be_linked_to(stage):
    carol = stage.start("Carol")
    for age in stage.playable_ages():
        carol(lambda: link_original(age), lambda: ptAgeVault().getAgeSDL())
    stage.lasts(carol)


@flow
def deleted_book_gives_a_new_instance(stage):
    alice = stage.regular("Alice")
    old = alice(lambda: link_original("Kadish"))
    alice(home, lambda: owned("Kadish").setVolatile(True), lambda: owned("Kadish").save(), settle)
    alice = stage.lasts(alice)
    assert alice(lambda: link_original("Kadish")) != old
    alice(home, lambda: ptVault().unRegisterOwnedAge("Kadish"))
    same(stage.lasts(alice)(lambda: owned("Kadish")), None)


@flow
def ercana_silo_and_pellet_cave(stage):
    alice, bob = stage.regulars()

    def open_books():
        popup = script("xLinkingBookGUIPopup")
        popup.CheckAndRegisterAge("PelletBahroCave", "Pellet Cave")
        for age in ("Ercana", "AhnonayCathedral"):
            popup.CheckAndRegisterAge(age, age)
            popup.FindOrCreateGUIDChron(age)

    ercana = alice(open_books, lambda: link_owned("Ercana"))
    silo = alice(lambda: link_sub_age("ErcanaCitySilo"))
    same(alice(settle, lambda: link_sub_age("Ercana")), ercana)
    same(alice(lambda: link_sub_age("ErcanaCitySilo")), silo)
    same(bob(lambda: link("Ercana", guid=ercana), lambda: link_sub_age("ErcanaCitySilo")), silo)
    stage.lasts(alice)


@flow
def ahnonay_and_its_cathedral(stage):
    def place_scripts():
        place("Personal", "xMusicBox", strInitialSong="a.ogg")
        place("Ahnonay", "Ahnonay")
        place("AhnonayCathedral", "AhnonayCathedral")

    def age_chronicles():
        nodes = children(ptAgeVault().getAgeInfo())
        folders = [node for node in nodes if node.getType() == PtVaultNodeTypes.kFolderNode]
        entries = [node.upcastToChronicleNode() for one in folders for node in children(one)]
        return {entry.getName(): entry.getValue() for entry in entries}

    dana = stage.start("Dana")
    dana(place_scripts, home, lambda: link_original("AhnonayCathedral"))
    sphere = dana(lambda: link_sub_age("Ahnonay"))
    dana(settle, lambda: link_sub_age("AhnonayCathedral"), lambda: link_sub_age("Ahnonay"), settle)
    chronicles = stage.lasts(dana)(age_chronicles)
    same((chronicles.get("AhnonayLink"), len(chronicles)), (sphere, 6))


@flow
def public_ages_and_their_books(stage):
    alice = stage.regular("Alice")
    for age in PUBLIC_AGES:
        listed = alice(lambda: public_ages(age))
        same(len(listed), 1)
        alice(lambda: link(age, guid=listed[0]["guid"]))
        same(alice(lambda: public_ages(age))[0]["population"], 1)
    alice(lambda: link_original("GoMePubNew", guid=MESSENGERS_PUB_GUID), home, settle)
    # A public age lists no owners. So the trees differ, and leaving finds nothing to remove.
    alice = stage.start("Alice")
    error = alice(lambda: ptVault().unRegisterOwnedAge("GoMePubNew"), lambda: take("error"))
    same(error.result, "kNetErrVaultNodeNotFound")
    same(stage.lasts(alice)(lambda: owned("GoMePubNew")), None)


@flow
def invitation_is_accepted_used_and_withdrawn(stage):
    alice, bob = stage.regulars()
    guid = alice(lambda: link_original("Gira"))
    alice(home, lambda: invite(bob.id, "Gira"), settle)
    same(bob(lambda: accept_invitation("Gira", guid)), guid)
    absent = stage.start("Carol")
    absent.quit()
    alice(lambda: invite(absent.id, "Gira"), settle)
    carol = stage.start("Carol")
    carol(settle)
    same(alice(settle, lambda: guests("Gira")), ["Bob", "Carol"])
    bob = stage.lasts(bob)
    alice(lambda: ptVault().unInvitePlayerToAge(guid, bob.id), settle)
    carol(lambda: ptVault().unRegisterVisitAge(guid), settle)
    same(bob(settle, lambda: invitation("Gira")), None)
    same(alice(settle, lambda: guests("Gira")), [])
    stage.lasts(alice)
    stage.lasts(bob)


@flow
def invitation_to_relto_and_neighborhood(stage):
    alice, erin = stage.regular("Alice"), stage.start("Erin")
    erin(found_neighborhood)
    for age in ("Personal", "Neighborhood"):
        guid = alice(lambda: invite(erin.id, age))
        same(erin(lambda: accept_invitation(age, guid)), guid)
    stage.lasts(erin)
    stage.lasts(alice)


@flow
def visitor_in_a_relto(stage):
    def run_relto_scripts():
        script("xMusicBox", strInitialSong="a.ogg").OnServerInitComplete()
        pages = script("psnlYeeshaPageChanges", PageNumber=3, stringShowStates="1")
        pages.OnFirstUpdate()
        pages.OnServerInitComplete()

    def use_the_hosts_book():
        book = next(book for book in bookshelf() if book.getAgeFilename() == "Teledahn")
        link("Teledahn", guid=book.getAgeInstanceGuid())

    host, guest = stage.start("Ida"), stage.regular("Bob")
    guid = host(lambda: link_original("Teledahn"), home)
    host(lambda: find_yeesha_page(3), lambda: link("StartUp"), settle)
    guest(lambda: link("Personal", guid=guid), run_relto_scripts, settle)
    guest(use_the_hosts_book, lambda: link_original("Teledahn"))
    stage.lasts(host)
    stage.lasts(guest)
