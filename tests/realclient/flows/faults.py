"""Sockets that drop and services that die, under the client's own reconnection."""

from Plasma import ptVault
from player.actions import home, link_original, random_record, send_state
from player.loop import drain, idle, seen, settle, take, wait
from player.remote import tell_progress
from player.vault import children, note, owned, titles
from rig.proxy import AUTH, FILE
from rig.stage import flow, same

BUSY_AGES = ("Gira", "Garden", "Kadish", "Minkata", "Jalak", "Myst")
BUSY_ROUNDS = 24
ROUNDS_WITH_A_KILL = (3, 10, 17)


def forget_connecting():
    settle()
    drain("auth_connected")


def await_reconnection():
    take("auth_connected")


@flow
def auth_socket_is_cut_and_the_token_resumes(stage):
    proxy = stage.proxy()
    alice, oli = stage.regular("Alice"), stage.start("Oli", proxy=proxy)
    oli(home, forget_connecting)
    proxy.is_refusing = True
    proxy.cut(AUTH)
    alice(lambda: note("While away").sendTo(oli.id), settle)
    # Long enough for the client to try to save it, and to fail to connect.
    oli(lambda: owned("Personal").setLocked(True), lambda: idle(1))
    proxy.is_refusing = False
    same(oli(await_reconnection, settle, lambda: titles(ptVault().getInbox())), ["While away"])
    same(oli(lambda: ptVault().getPlayerInfo().playerIsOnline()), 1)
    oli(lambda: link_original("Cleft"))
    same(stage.lasts(oli)(lambda: owned("Personal").getLocked()), 1)


@flow
def auth_socket_is_cut_in_the_startup_age(stage):
    proxy = stage.proxy()
    oli = stage.start("Oli", proxy=proxy)
    oli(forget_connecting)
    proxy.cut(AUTH)
    oli(await_reconnection, home)


@flow
def file_socket_is_cut(stage):
    proxy = stage.proxy()
    oli = stage.start("Oli", proxy=proxy)
    oli(home)
    proxy.cut(FILE)
    oli(settle, lambda: link_original("Cleft"))


@flow
def player_is_told_of_a_second_login(stage):
    """The reason and the end of the game connection race on two sockets.

    Here the auth socket is 30 ms behind, so the race is no matter of luck.
    """
    first = stage.start("Oli", proxy=stage.proxy(round_trip=0.06, only=AUTH))
    first(home, settle)
    stage.start("Oli", alongside=True)
    shown = first(lambda: wait(lambda: seen("fatal")))[-1].text
    first.quit()
    assert "Elsewhere" in shown, f"the player reads: {shown}"


def keep_busy():
    for number in range(BUSY_ROUNDS):
        ptVault().addChronicleEntry(f"Entry{number}", 0, "x")
        link_original(BUSY_AGES[number % len(BUSY_AGES)])
        send_state("Thing", random_record("xStateToggler", number))
        if number in ROUNDS_WITH_A_KILL:
            tell_progress(number)


def play_through_kills(stage, service, name):
    player = stage.start(name)
    player.begin(home, keep_busy)
    for _ in ROUNDS_WITH_A_KILL:
        player.progress()
        stage.shard.kill(service)
        assert player.is_busy(), "the play was ahead of the kill"
    player.result()
    player = stage.lasts(player)
    same(player(lambda: len(children(ptVault().getChronicleFolder()))), BUSY_ROUNDS)
    # A new player has Relto, a neighborhood and the city.
    same(player(lambda: len(children(ptVault().getAgesIOwnFolder()))), len(BUSY_AGES) + 3)


@flow
def vault_is_killed_during_play(stage):
    play_through_kills(stage, "vault", "Pia")


@flow
def worker_is_killed_during_play(stage):
    play_through_kills(stage, "worker", "Quin")


def wait_between_ages(stage):
    stage.dismiss()
    rae = stage.start("Rae")
    rae(forget_connecting)
    return rae


@flow
def gateway_is_killed_between_ages(stage):
    rae = wait_between_ages(stage)
    stage.shard.kill("gateway")
    rae(await_reconnection, home)
    stage.lasts(rae)


@flow
def shard_restarts_between_ages(stage):
    rae = wait_between_ages(stage)
    stage.shard.stop()
    stage.shard.start()
    rae(await_reconnection, home)
    stage.lasts(rae)
