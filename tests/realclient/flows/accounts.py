"""Logging in, players, and admins."""

import engine
from Plasma import ptVault
from player.actions import change_account, home, kept, link, log_in, play
from player.loop import drain, settle
from player.scripts import script
from player.vault import bookshelf, names, note, titles
from rig.stage import flow, same

AUTHENTICATION_FAILED = 20


@flow
def login_new_player_and_relto(stage):
    alice = stage.regular("Alice")
    books = alice(lambda: sorted(book.getAgeFilename() for book in bookshelf()))
    same(books, ["Neighborhood", "Personal", "city"])
    same(alice(lambda: (ptVault().inMyPersonalAge(), ptVault().amOwnerOfCurrentAge())), (1, 1))
    assert alice(lambda: ptVault().getGlobalInbox() is not None)
    assert alice(lambda: ptVault().getInviteFolder() is not None)
    alice(
        lambda: script("Personal").OnFirstUpdate(),
        lambda: script("Personal").OnServerInitComplete(),
    )
    stage.lasts(alice)


@flow
def login_by_email_wrong_password_and_new_password(stage):
    stage.shard.add_account("eve@example.org")
    eve = stage.launch("eve")
    same(eve(lambda: log_in("eve@example.org", "wrong")), AUTHENTICATION_FAILED)
    same(eve(lambda: drain("error"), lambda: log_in("Eve@Example.org")), 0)
    same(eve(lambda: drain("error"), lambda: change_account(engine.change_password, "other")), 0)
    eve.quit()
    same(stage.launch("eve")(lambda: log_in("eve@example.org", "other")), 0)


@flow
def switch_and_delete_players(stage):
    carol = stage.start("Carol")

    def play_another():
        home()
        link("StartUp")
        kept.other = play("Zoë Two")
        link("AvatarCustomization")
        home()
        link("StartUp")
        play("Carol")

    carol(play_another)
    same(carol(lambda: change_account(engine.delete_player, kept.other)), 0)
    same(carol(lambda: list(engine.players())), ["Carol"])
    carol(home)
    stage.lasts(carol)


@flow
def admin_sees_all_players(stage):
    stage.shard.add_account("Boss", "--admin")
    boss = stage.start("Boss")
    boss(home)
    carol = stage.start("Carol")
    carol(home)
    assert "Carol" in boss(settle, lambda: names(ptVault().getAllPlayersFolder()))
    boss(lambda: ptVault().getGlobalInbox().addNode(note("News")), settle)
    same(carol(settle, lambda: titles(ptVault().getGlobalInbox())), ["News"])
    boss(lambda: link("StartUp"), lambda: change_account(engine.set_player, 0))
    boss(lambda: play("Boss"), home)
