"""What a player keeps in their vault: journals, outfit, buddies, mail and scores."""

import engine
from Plasma import (
    ptGameScore,
    ptVault,
    ptVaultChronicleNode,
    ptVaultFolderNode,
    ptVaultPlayerInfoNode,
    ptVaultSDLNode,
)
from PlasmaConstants import PtGameScoreTypes
from PlasmaVaultConstants import PtVaultStandardNodes
from player.actions import home, kept, link, link_owned, random_record
from player.loop import expect, settle, take
from player.vault import children, note, picture, titles
from rig.stage import flow, same


@flow
def chronicles_journal_and_outfit(stage):
    def write_chronicles():
        ptVault().addChronicleEntry("Quest", 1, "one")
        ptVault().addChronicleEntry("Quest", 1, "twö")
        below = ptVaultChronicleNode(0)
        below.setName("Sub")
        below.setValue("")
        ptVault().findChronicleEntry("Quest").addNode(below)

    def write_journal():
        journal = ptVaultFolderNode(0)
        journal.setFolderName("Relto")
        journal.setFolderType(PtVaultStandardNodes.kAgeTypeJournalFolder)
        ptVault().getAgeJournalsFolder().addNode(journal)
        journal.addNode(note("Diary", "x" * 5000))
        journal.addNode(picture("Shot", 300_000))

    def dress():
        outfit = ptVault().getAvatarOutfitFolder()
        for seed, kind in enumerate(["clothingItem", "appearanceOptions", "MorphSequence"] * 3):
            item = ptVaultSDLNode()
            item.setStateDataRecord(random_record(kind, seed))
            outfit.addNode(item)
        for item in children(outfit):
            item.upcastToSDLNode().setStateDataRecord(random_record("clothingItem", 9))

    alice = stage.regular("Alice")
    alice(write_chronicles, write_journal, dress)
    alice(lambda: ptVault().getInviteFolder().addNode(note("Invite")))
    alice = stage.lasts(alice)
    same(alice(lambda: ptVault().findChronicleEntry("Quest").getValue()), "twö")
    same(alice(lambda: len(children(ptVault().getAvatarOutfitFolder()))), 9)


def whereabouts(player):
    buddy = ptVault().getBuddyListFolder().getPlayer(player)
    return buddy.playerIsOnline(), buddy.playerGetAgeInstanceName(), buddy.playerGetAgeGuid()


@flow
def buddies_see_where_one_is(stage):
    alice, carol = stage.regular("Alice"), stage.start("Carol")
    alice(
        lambda: ptVault().getBuddyListFolder().addPlayer(carol.id),
        lambda: ptVault().getPeopleIKnowAboutFolder().addPlayer(carol.id),
        settle,
    )
    relto = carol(home)
    alice(lambda: expect(lambda: whereabouts(carol.id), (1, "Relto", relto)))
    # The game's links take seconds, so the client has saved its status before it joins.
    cleft = carol(settle, lambda: link("Cleft", name="The Cleft"))
    alice(lambda: expect(lambda: whereabouts(carol.id), (1, "The Cleft", cleft)))
    carol.quit()
    alice(lambda: expect(lambda: whereabouts(carol.id)[0], 0))
    alice(
        lambda: ptVault().getBuddyListFolder().removePlayer(carol.id),
        lambda: ptVault().getIgnoreListFolder().addPlayer(carol.id),
    )
    stage.lasts(alice)


@flow
def ki_mail_is_sent_filed_and_forwarded(stage):
    alice, bob = stage.regulars()
    carol = stage.start("Carol")

    def write():
        kept.letter = note("Hello")
        ptVault().getAgeJournalsFolder().addNode(kept.letter)
        kept.letter.sendTo(bob.id)

    def read_sender():
        for entry in ptVault().getInbox().getChildNodeRefList():
            if entry.getChild().upcastToTextNoteNode().getTitle() == "Hello":
                kept.entry = entry
                return entry.getSaver().playerGetName()

    def file_and_forward():
        kept.entry.setSeen()
        letter = kept.entry.getChild()
        ptVault().getAgeJournalsFolder().addNode(letter)
        ptVault().getInbox().removeNode(letter)
        letter.sendTo(carol.id)

    alice(write, settle)
    same(bob(settle, read_sender), "Alice")
    bob(file_and_forward, settle)
    same(carol(settle, lambda: titles(ptVault().getInbox())), ["Hello"])
    alice(lambda: ptVault().getPlayerInfo().sendTo(carol.id), lambda: kept.letter.setText("edited"))
    for client in (alice, bob, carol):
        stage.lasts(client)


def ask_scores(request, *arguments):
    """Makes a request whose last argument is the key that hears the answer, and returns that."""
    request(*arguments, engine.age_object("Scorer"))
    return take("score", receiver=engine.age_object("Scorer")).message


def points_found(request, *arguments):
    return [score.getPoints() for score in ask_scores(request, *arguments).getScores()]


@flow
def pellet_scores(stage):
    def drop_and_hand_in():
        kind = PtGameScoreTypes.kAccumulative
        mine = ask_scores(ptGameScore.createPlayerScore, "PelletDrop", kind, 40).getScore()
        ours = ask_scores(ptGameScore.createAgeScore, "PelletDrop", kind, 0).getScore()
        ask_scores(mine.addPoints, 2)
        ask_scores(lambda key: mine.transferPoints(ours, key=key)).getDestination()

    alice = stage.regular("Alice")
    alice(lambda: link_owned("Neighborhood"), drop_and_hand_in)
    same(alice(lambda: points_found(ptGameScore.findAgeScores, "PelletDrop")), [42])
    same(alice(lambda: points_found(ptGameScore.findPlayerScores, "None")), [])
    assert alice(lambda: points_found(ptGameScore.findGlobalHighScores, "PelletDrop", 5))


@flow
def large_vault_and_search_by_name(stage):
    def take_pictures():
        for number in range(250):
            ptVault().getAgeJournalsFolder().addNode(picture(f"Shot {number}", 100_000))

    def find_alice():
        wanted = ptVaultPlayerInfoNode()
        wanted.playerSetName("aLiCe")
        return ptVault().findNode(wanted).upcastToPlayerInfoNode().playerGetID()

    zed, alice = stage.start("Zed"), stage.regular("Alice")
    same(zed(take_pictures, find_alice), alice.id)
    stage.lasts(zed)
