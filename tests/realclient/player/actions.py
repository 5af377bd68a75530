"""What flows have a player do: log in, link, and change an age."""

import hashlib
import struct
from types import SimpleNamespace

import engine
from Plasma import (
    ptAgeInfoStruct,
    ptAgeLinkStruct,
    ptNetLinkingMgr,
    ptNotify,
    ptPoint3,
    ptSpawnPointInfo,
)
from PlasmaNetConstants import PtLinkingRules as Rules
from player import age, scene, scripts, sdl
from player.loop import drain, post, take, wait
from player.travel import OFFLINE_AGE

PASSWORD = "hunter2"
GLOBAL_AGES = "CustomAvatars GlobalAnimations GlobalAvatars GlobalClothing GlobalMarkers GUI"

# For objects that a flow needs from one step to the next, and that cannot leave the client.
kept = SimpleNamespace()


def log_in(name, password=PASSWORD):
    """Returns the server's result."""
    if "@" in name:
        digest = engine.salted_hash(name, password)
    else:
        words = struct.unpack(">5I", hashlib.sha1(password.encode()).digest())
        digest = struct.pack("<5I", *words)
    engine.log_in(name, digest)
    wait(lambda: engine.login_result() is not None)
    return engine.login_result()


def begin_game():
    engine.leave_login_dialog()
    engine.patch(f"{GLOBAL_AGES} {OFFLINE_AGE}", True)
    patched = take("patched")
    assert patched.result == 0, patched
    take("error", request="ManifestRequestTrans")  # For SecurePreloader, which the shard lacks.
    assert engine.load_descriptors()
    link(OFFLINE_AGE)


def change_account(request, *arguments):
    """Returns the server's result."""
    drain("account")
    request(*arguments)
    return take("account").result


def play(name):
    """Chooses a player, who is created if need be. Returns their ID."""
    if name not in engine.players():
        assert change_account(engine.create_player, name) == 0
    assert change_account(engine.set_player, engine.players()[name]) == 0
    return engine.player_id()


def age_info(age_name, guid=None, instance_name=None):
    info = ptAgeInfoStruct()
    info.setAgeFilename(age_name)
    if guid:
        info.setAgeInstanceGuid(guid)
    if instance_name:
        info.setAgeInstanceName(instance_name)
    return info


def arrive():
    """Waits for the end of a link. Returns the instance's GUID."""
    failure = take("joined").failure
    assert not failure, failure
    return age.guid()


def link(age_name, rule=Rules.kBasicLink, guid=None, name=None, parent=None, spawn=None):
    book = ptAgeLinkStruct()
    book.setAgeInfo(age_info(age_name, guid, name))
    book.setLinkingRules(rule)
    book.setSpawnPoint(ptSpawnPointInfo(*spawn or ("Default", "LinkInPointDefault")))
    if parent:
        book.setParentAgeFilename(parent)
    drain("joined")
    ptNetLinkingMgr().linkToAge(book)
    return arrive()


def link_original(age_name, **more):
    """By the kind of book that gives the player an instance of their own."""
    return link(age_name, Rules.kOriginalBook, **more)


def link_owned(age_name, **more):
    return link(age_name, Rules.kOwnedBook, **more)


def link_sub_age(age_name):
    return link(age_name, Rules.kSubAgeBook)


def home():
    return link_owned("Personal")


def public_ages(age_name):
    engine.request_public_ages(age_name)
    return take("public_ages").ages


def variable(name):
    """One of the age's, as its scripts see it."""
    return sdl.of_age()[name][0]


def set_variable(name, value):
    """Sends it to everyone at once, even if it has that value already."""
    variables = sdl.of_age()
    variables.setFlags(name, True, True)
    variables.sendToClients(name)
    variables.shared.pop(name, None)
    variables[name] = (value,)


def random_record(descriptor, seed, percent=100):
    record = engine.new_record(descriptor)
    engine.fill(record, seed, percent)
    return record


def send_state(object_name, record):
    engine.send_state(engine.age_object(object_name), record, True)


def trigger(script, source, state=1, for_all=True):
    """Notifies a script, as an object does that is clicked, or has played its animation."""
    source = engine.age_object(source)
    notify = ptNotify(source)
    notify.addReceiver(scripts.running[script].key)
    notify.netPropagate(for_all)
    notify.setActivate(state)
    notify.addPickEvent(True, scene.own_avatar().getKey(), source, ptPoint3())
    notify.send()


class Recorder:
    """A handler for games and vault operations, which turns each call into an event."""

    def __getattr__(self, name):
        if not name.startswith(("On", "vaultOperation")):
            raise AttributeError(name)
        return lambda *arguments: post(name, arguments=arguments, first=(*arguments, None)[0])
