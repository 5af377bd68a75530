"""Relevance regions, by which the server may withhold the movements of players who are far apart.

At a border the client reports only its regions. It sends its keys when they change, and its
position while it moves and once more when it sits down. So the server must make up for what it
withheld.
"""

import engine
from player import scene
from player.actions import link, link_original
from player.loop import drain, take
from rig.stage import flow, same

# Bits of a mask. Everyone cares about those who are in no region.
NO_REGION, HARBOR, PLAZA, LIBRARY = 1, 2, 4, 8
NO_KEYS, FORWARD, TURN_LEFT = 0, 1, 4


def enter(region, also_sees=0):
    engine.send_regions(region, NO_REGION | region | also_sees)


def send_position(x, heading):
    record = engine.new_record("avatarPhysical")
    engine.set_element(record, "position", 0, 1, f"({x},2,3)")
    engine.set_element(record, "rotation", 0, 1, str(heading))
    engine.send_state(engine.avatar_of(engine.player_id()), record, True)


def walk(*path, keys=FORWARD):
    engine.send_keys(keys)
    for x in path:
        send_position(x, heading=1)


def walk_and_sit(*path, heading):
    walk(*path)
    engine.send_keys(NO_KEYS)
    send_position(path[-1], heading)


def catch_up(*clients):
    """Chat is never withheld, and comes after all that the server sent before it."""
    for speaker in clients:
        speaker(lambda: engine.say("Now"))
        for listener in set(clients) - {speaker}:
            listener(lambda: take("chat", player=speaker.id))


def view(watcher, other):
    """Where one player sees another, which way they face, and which keys move them."""

    def look():
        avatar = scene.avatar_of(other.id)
        return avatar.place[0], avatar.heading, avatar.keys_down

    catch_up(watcher, other, watcher)
    return watcher(look)


def meet_at_the_harbor(stage):
    sitter, walker = stage.start("Sid"), stage.start("Wanda")
    guid = sitter(lambda: link_original("city"))
    walker(lambda: link("city", guid=guid))
    for client in (sitter, walker):
        client(lambda: enter(HARBOR), lambda: walk(1))
    same((view(walker, sitter), view(sitter, walker)), ((1, 1, FORWARD), (1, 1, FORWARD)))
    return sitter, walker


@flow
def player_who_walks_up_to_another_finds_them_seated(stage):
    sitter, walker = meet_at_the_harbor(stage)
    walker(lambda: enter(PLAZA))
    catch_up(walker, sitter)
    sitter(lambda: walk_and_sit(2, 3, 4, heading=2))
    walker(lambda: walk(20, 30, keys=TURN_LEFT))
    same((view(walker, sitter), view(sitter, walker)), ((1, 1, FORWARD), (1, 1, FORWARD)))

    walker(lambda: enter(HARBOR))
    same(view(walker, sitter), (4, 2, NO_KEYS))
    same(view(sitter, walker), (30, 1, TURN_LEFT))
    same(stage.shard.new_complaints(), [])


@flow
def region_that_is_seen_from_another_is_caught_up_one_way(stage):
    sitter, walker = meet_at_the_harbor(stage)
    walker(lambda: enter(PLAZA))
    catch_up(walker, sitter)
    sitter(lambda: walk_and_sit(5, heading=2))
    walker(lambda: walk(20), lambda: enter(LIBRARY, also_sees=HARBOR))
    same(view(walker, sitter), (5, 2, NO_KEYS))
    same(view(sitter, walker), (1, 1, FORWARD))

    # Those who have missed nothing get nothing, which would only set an avatar back.
    walker(lambda: drain("state", "keys"), lambda: enter(PLAZA))
    walker(lambda: enter(LIBRARY, also_sees=HARBOR))
    catch_up(walker, sitter)
    same(walker(lambda: drain("state", "keys")), [])
    same(stage.shard.new_complaints(), [])
