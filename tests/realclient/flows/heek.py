"""Ayoheek as H'uru plays it: nb01RPSGame.py in each client, with SDL, notifies and scores."""

import engine
from Plasma import ptGameScore, ptVault
from PlasmaKITypes import kChronicleKILevel, kNormalKI
from flows.ki import points_found
from flows.neighborhoods import imager, set_up_imager
from player import age, scripts
from player.actions import home, link, link_owned, trigger
from player.loop import drain, expect, settle, take, wait
from player.vault import children, found_neighborhood
from rig.stage import flow, same

SCRIPT = "nb01RPSGame"
SEATS = range(5)
CHOICES = ("Rock", "Paper", "Scissors")
# The table's states, in intSDLState.
ATTRACTING, CHOOSING, COUNTING_DOWN, SHOWING = range(4)


def get_ready():
    ptVault().addChronicleEntry(kChronicleKILevel, 2, str(kNormalKI))
    buttons = {f"detButton{choice}": [f"{choice}{seat}" for seat in SEATS] for choice in CHOICES}
    scripts.place("Neighborhood", SCRIPT, **buttons)


def table(variable):
    return scripts.running[SCRIPT].instance.SDL[f"intSDL{variable}"]


def watch(responder):
    """Waits until the table's owner starts an animation, and ends that."""
    take("notify", receiver=engine.age_object(responder))
    trigger(SCRIPT, responder, for_all=False)


def await_table(clients, variable, wanted):
    for client in clients:
        client(lambda: expect(lambda: table(variable), wanted))


def sit_down(clients, seat):
    """`clients` are all who are there, by their seats."""
    clients[seat](lambda: trigger(SCRIPT, f"detSitting{seat}"))
    seated = [client.id for client in clients[:seat + 1]]
    await_table(clients, "Players", (*seated, *[0] * (len(SEATS) - len(seated))))


def play_round(clients, *choices):
    await_table(clients, "State", (CHOOSING,))
    for seat, choice in enumerate(choices):
        clients[seat](lambda: trigger(SCRIPT, f"{choice}{seat}"))
    await_table(clients, "State", (COUNTING_DOWN,))
    owner = clients[0]
    owner(lambda: wait(lambda: all(table("PlayerCurSelection")[:len(choices)])))
    for client in clients:
        client(lambda: drain("notify"))
    owner(lambda: trigger(SCRIPT, "respCountdown", for_all=False))
    await_table(clients, "State", (SHOWING,))
    for client in reversed(clients):
        client(lambda: watch(f"resp{choices[0]}0"))


def own_points():
    return points_found(ptGameScore.findPlayerScores, "HeekPoints")


def high_scores():
    notes = [node.upcastToTextNoteNode() for node in children(imager())]
    return [one.getText().splitlines()[1:] for one in notes if one and "Heek" in one.getTitle()]


@flow
def heek_is_played_to_a_win_and_a_latecomer_joins(stage):
    ann, ben, cyd = everyone = [stage.start(name) for name in ("Ann", "Ben", "Cyd")]
    guid = ann(found_neighborhood, get_ready, lambda: link_owned("Neighborhood"))
    ann(set_up_imager)
    ben(get_ready, lambda: link("Neighborhood", guid=guid), set_up_imager)
    sit_down([ann, ben], 0)
    sit_down([ann, ben], 1)
    ben(lambda: take("enable", remote=True))
    play_round([ann, ben], "Rock", "Scissors")
    play_round([ann, ben], "Paper", "Paper")
    play_round([ann, ben], "Rock", "Scissors")
    await_table([ann, ben], "State", (CHOOSING,))

    # The rounds won are sent only to the server, so this is how anyone else learns of them.
    cyd(get_ready, lambda: link("Neighborhood", guid=guid))
    same(cyd(lambda: table("PlayerNumRocks")), (2, 0, 0, 0, 0))
    sit_down(everyone, 2)
    play_round(everyone, "Rock", "Scissors", "Scissors")
    for client in reversed(everyone):
        client(lambda: watch("respGame"), settle)
    same([client(own_points) for client in everyone], [[102], [99], [99]])
    # The board names only the neighborhood's owners.
    ben(lambda: expect(high_scores, [["  1 - Ann has 102 points"]]))

    # The table goes on without its owner.
    ann(lambda: trigger(SCRIPT, "detSitting0", state=0))
    await_table(everyone, "Players", (0, ben.id, cyd.id, 0, 0))
    ann(home)
    ben(lambda: wait(lambda: age.is_owner))
    cyd(lambda: trigger(SCRIPT, "detSitting2", state=0))
    await_table([ben, cyd], "Players", (0, ben.id, 0, 0, 0))
    await_table([ben, cyd], "State", (ATTRACTING,))
    same(stage.shard.new_complaints(), [])
