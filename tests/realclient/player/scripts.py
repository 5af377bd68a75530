"""Loads the game's own age scripts, and calls them when something happens.

The game's pages say which scripts an age has, and fill in their attributes. We have no pages, so a
flow places the scripts that it wants.
"""

import importlib.util
import os
import sys
import time
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import MagicMock

import engine
from PlasmaConstants import PtAIMsgType, PtEventType
from player import age, loop, scene, sdl

FOLDER = Path(os.environ["PLASMA_SCRIPTS"], "Python")

# Each script's attributes, by age and then by script.
placed = defaultdict(dict)
# The scripts of the current age, by name.
running = {}
# Without this, timers fire only when a flow says so.
timers_follow_the_clock = True


@contextmanager
def _reporting_exceptions():
    """A script that fails is a fault, and does not keep the others from running."""
    try:
        yield
    except Exception:
        sys.excepthook(*sys.exc_info())


class Script:
    """An attribute is given as its value, or as a list of the names of its objects."""

    def __init__(self, name, attributes):
        spec = importlib.util.spec_from_file_location(name, FOLDER / f"{name}.py")
        self.module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(self.module)
        self.key = engine.age_object(f"{name}.py")
        self.is_started, self.was_notified_locally, self.timers = False, False, []
        # A notify tells the script which of its attributes it comes from.
        self.attribute_ids = {}
        self._fill_in(attributes)
        holder = engine.age_object("AgeSDLHook" if name.lower() == age.name().lower() else name)
        self.instance = getattr(self.module, name)()
        self.instance.key, self.instance.sceneobject = self.key, scene.object_of(holder)
        self.instance.SDL = sdl.load(holder, name)

    def _fill_in(self, given):
        types = importlib.import_module("PlasmaTypes")  # It imports Plasma, which imports us.
        plain = types.ptAttribBoolean, types.ptAttribFloat, types.ptAttribInt, types.ptAttribString
        for name, attribute in list(vars(self.module).items()):
            if isinstance(attribute, plain):
                attribute.value = given.get(name, attribute.value)
            elif isinstance(attribute, types.ptAttributeKeyList):
                for key in map(engine.age_object, given.get(name, [name])):
                    attribute.__setvalue__(key)
                    self.attribute_ids[engine.identity(key)] = attribute.id
            elif name in given:
                for key in map(engine.age_object, given[name]):
                    attribute.__setvalue__(scene.object_of(key))
            elif isinstance(attribute, types.ptAttribute):
                setattr(self.module, name, MagicMock(name=name, id=attribute.id))

    def call(self, method, *arguments):
        with _reporting_exceptions():
            getattr(self.instance, method, lambda *_: None)(*arguments)


def place(age_name, name, **attributes):
    """The script will run from each arrival in that age until the player leaves."""
    placed[age_name][name] = attributes


def script(name, **attributes):
    """An instance that hears of nothing, for a flow to call its methods."""
    return Script(name, attributes).instance


def load_age():
    for name, attributes in placed[age.name()].items():
        with _reporting_exceptions():
            running[name] = Script(name, attributes)
            running[name].call("OnInit")


def start_all():
    """Comes after the initial state, which some scripts read in their first update already."""
    for each in running.values():
        each.is_started = True
        each.call("OnFirstUpdate")
    _call_all("OnServerInitComplete")


def unload_age():
    _call_all("BeginAgeUnLoad", scene.own_avatar())
    running.clear()


def set_timer(key, seconds, number):
    for each in _started(key):
        each.timers.append((time.monotonic() + seconds, number))


def clear_timers(key):
    for each in _started(key):
        each.timers.clear()


def fire_timers(within_seconds):
    horizon = time.monotonic() + within_seconds
    for each in running.values():
        due = sorted(timer for timer in each.timers if timer[0] <= horizon)
        each.timers = [timer for timer in each.timers if timer[0] > horizon]
        for _, number in due:
            each.call("OnTimer", number)


def was_notified_locally(key):
    return any(each.was_notified_locally for each in _started(key))


def _started(key):
    return [each for each in running.values() if each.is_started and key and each.key == key]


def _call_all(method, *arguments):
    for each in running.values():
        if each.is_started:
            each.call(method, *arguments)


def _as_scripts_see(record):
    if record["type"] == PtEventType.kVariable:
        return record["type"], record["name"], record["data_type"], record["value"]
    if record["type"] == PtEventType.kPicked:
        return record["type"], 1, *map(scene.object_of, (record["picker"], record["picked"]))
    return (record["type"],)


@loop.on("notify")
def _notify(event):
    for each in _started(event.receiver):
        each.was_notified_locally = not event.remote
        source = each.attribute_ids.get(event.sender and engine.identity(event.sender), -1)
        each.call("OnNotify", event.state, source, list(map(_as_scripts_see, event.records)))


@loop.on("variable_changed")
def _tell_of_variable(event):
    for each in _started(event.receiver):
        each.call("OnSDLNotify", event.name, event.descriptor, 0, "")


@loop.on("score")
def _tell_of_score(event):
    for each in _started(event.receiver):
        each.call("OnGameScoreMsg", event.message)


@loop.on("owner")
def _tell_of_owner(_):
    _call_all("OnOwnershipChanged")


@loop.on("avatar")
def _tell_of_avatar(event):
    _call_all("AvatarPage", scene.avatar_of(event.player), event.loading, False)


@loop.on("creature")
def _tell_of_creature(event):
    news = PtAIMsgType.kBrainCreated if event.loading else PtAIMsgType.kBrainDestroyed
    _call_all("OnAIMsg", event.creature, news, event.creature.label, None)


@loop.frame_work.append
def _update():
    _call_all("OnUpdate", time.monotonic(), loop.FRAME_SECONDS)
    if timers_follow_the_clock:
        fire_timers(within_seconds=0)
