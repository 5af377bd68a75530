"""What players in one instance hear of each other."""

import engine
from Plasma import ptNetLinkingMgr
from player import age
from player.actions import arrive, home, link, random_record, send_state
from player.loop import drain, expect, take
from rig.stage import differences, flow, same


def lock_lever():
    lever = engine.age_object("Lever")
    engine.request_lock(lever)
    return take("lock", receiver=lever).granted


@flow
def members_avatars_chat_notify_voice_and_locks(stage):
    alice, bob, _ = stage.meet("Teledahn")
    for one, other in ((alice, bob), (bob, alice)):
        one(lambda: expect(lambda: age.members, {other.id: other.name}))
        assert one(lambda: take("avatar", player=other.id)).loading
    greeting = "Shorah é\U0001F600"
    alice(lambda: engine.say(greeting))
    chat = bob(lambda: take("chat"))
    same((chat.name, chat.player, chat.text), ("Alice", alice.id, greeting))
    size = alice(lambda: engine.send_voice(bob.id))
    voice = bob(lambda: take("voice"))
    same((voice.player, voice.size), (alice.id, size))
    count = alice(lambda: engine.send_every_notify_record())
    same(len(bob(lambda: take("notify")).records), count)
    same((alice(lock_lever), bob(lock_lever)), (1, 0))

    alice(home)
    same(bob(lambda: take("avatar", loading=False)).player, alice.id)
    same(bob(lambda: take("member_left")).player, alice.id)
    bob(lambda: take("owner", is_owner=True))
    same(bob(lock_lever), 1)
    bob(lambda: engine.tell(alice.id, "far"))
    same(alice(lambda: take("chat")).text, "far")


@flow
def link_offered_to_a_player_in_another_age(stage):
    alice, bob, guid = stage.meet("Teledahn")
    bob(home)
    alice(lambda: ptNetLinkingMgr().linkPlayerHere(bob.id))
    same(bob(arrive), guid)


@flow
def every_descriptor_is_relayed_merged_and_kept(stage):
    def send_two_states_of_each():
        sent = {}
        for seed, descriptor in enumerate(dict.fromkeys(engine.descriptor_names())):
            for percent in (60, 30):
                record = random_record(descriptor, seed + percent, percent)
                thing, values = f"Of{descriptor}", engine.values(record)
                if news := {(thing, name): values[name] for name in values if any(values[name])}:
                    send_state(thing, record)
                    sent.update(news)
        engine.say("done")
        return sent

    alice, bob, guid = stage.meet("Garrison")
    sent = alice(send_two_states_of_each)
    assert len({thing for thing, _ in sent}) > 50

    def held():
        return {(thing, name): age.states[thing].get(name) for thing, name in sent}

    relayed = bob(lambda: take("chat", text="done"), held)
    same(differences(relayed, sent), {})
    initial = bob(home, lambda: link("Garrison", guid=guid), lambda: drain("state"), held)
    same(differences(initial, sent), {})
