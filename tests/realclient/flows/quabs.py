"""Ahnonay's quabs, which ahnyQuabs.py loads as avatars that are no players."""

import engine
from player import scene, scripts
from player.actions import home, link, link_original
from player.loop import expect, settle, wait
from rig.stage import flow, same

SCRIPT = "ahnyQuabs"
COUNT = 20
ATTRIBUTES = {"SDLQuabs": "ahnyQuabs", "quabObjects": [f"Spawn{number}" for number in range(COUNT)]}


def arrive(guid=None):
    scripts.place("Ahnonay", SCRIPT, **ATTRIBUTES)
    return link("Ahnonay", guid=guid) if guid else link_original("Ahnonay")


def quabs():
    """Of each quab that is loaded: its name, and the player who made it."""
    loaded = scene.creatures_of_model("Quab")
    return sorted((name, engine.clone_player(quab.body.getKey())) for quab, name in loaded)


def quab(name):
    return next(one for one, label in scene.creatures_of_model("Quab") if label == name)


def places():
    return {name: one.body.place for one, name in scene.creatures_of_model("Quab")}


def scatter():
    """Stands for the running about that each client works out by itself."""
    for number in range(COUNT):
        quab(f"Quab {number}").body.place = (number + 1.0, 2.0, 3.0)


def await_quabs_of(maker, *clients):
    wanted = sorted((f"Quab {number}", maker.id) for number in range(COUNT))
    for client in clients:
        client(lambda: expect(quabs, wanted))


def brain():
    return scripts.running[SCRIPT].instance._brain


def flight(name):
    goal = brain().findQuab(name).goal
    return quab(name).runningBehavior("run"), (goal.getX(), goal.getY(), goal.getZ())


def startle(owner, watcher, name):
    """The owner alone decides where a quab flees to."""
    owner(lambda: quab(name).heard_players.append(engine.player_id()))
    x, y, z = owner(lambda: quab(name).body.place)
    watcher(lambda: expect(lambda: flight(name), (True, (x + 100, y, z))))
    owner(lambda: quab(name).heard_players.clear())


def outlive_their_owner(stage, shard, by_var_sync):
    first, second, third, late = (stage.start(name, shard) for name in ("Uri", "Vic", "Wyn", "Zia"))
    guid = first(arrive)
    same(first(lambda: hasattr(brain(), "gameCli")), by_var_sync)
    await_quabs_of(first, first)
    for client in (second, third):
        client(lambda: arrive(guid))
        await_quabs_of(first, client)
        client(lambda: wait(lambda: brain().ready))
    startle(first, third, "Quab 3")

    # The next owner unloads every quab, loads a new one, and warps that to where the old one was.
    before = second(scatter, settle, places)
    first(home)
    await_quabs_of(second, second, third)
    third(lambda: expect(places, before))
    startle(second, third, "Quab 7")
    late(lambda: arrive(guid))
    await_quabs_of(second, late)

    # The same when the owner's game crashes.
    before = third(scatter, settle, places)
    second.quit()
    await_quabs_of(third, third, late)
    late(lambda: expect(places, before))

    # Once all have left, the next visitor gets new quabs and no old ones.
    late(home)
    third(home)
    first(lambda: arrive(guid), settle)
    await_quabs_of(first, first)
    same(shard.new_complaints(), [])


@flow
def quabs_outlive_their_owner(stage):
    outlive_their_owner(stage, stage.shard, by_var_sync=True)


@flow
def quabs_outlive_their_owner_without_var_sync(stage):
    with stage.other_shard("without-var-sync", "games.var_sync=false") as shard:
        outlive_their_owner(stage, shard, by_var_sync=False)
