"""The module that the game's scripts import.

It has the client's own bindings, the stand-ins below, and a mock for each other name that the
checkout's stub of this module lists.
"""

import ast
import time
import uuid
from types import SimpleNamespace
from unittest.mock import MagicMock

import engine
import plasma_bindings
from player import age, scene, scripts, sdl


def _player(number, name):
    return SimpleNamespace(getPlayerID=lambda: number, getPlayerName=lambda: name)


def _client_name(avatar=None):
    return age.members.get(avatar and engine.clone_player(avatar), engine.player_name())


def _debug_print(*words, **_):
    engine.trace("script: " + " ".join(map(str, words)))


_STAND_INS = {
    "PtAtTimeCallback": scripts.set_timer,
    "PtClearTimerCallbacks": scripts.clear_timers,
    "PtDebugPrint": _debug_print,
    "PtGetAIAvatarsByModelName": scene.creatures_of_model,
    "PtGetAgeName": age.name,
    "PtGetAgeSDL": sdl.of_age,
    "PtGetAvatarKeyFromClientID": engine.avatar_of,
    "PtGetClientIDFromAvatarKey": engine.clone_player,
    "PtGetClientName": _client_name,
    "PtGetDniTime": lambda: int(time.time()),
    "PtGetGameTime": time.monotonic,
    "PtGetLanguage": lambda: 0,
    "PtGetLocalAvatar": scene.own_avatar,
    "PtGetLocalClientID": engine.player_id,
    "PtGetLocalPlayer": lambda: _player(engine.player_id(), engine.player_name()),
    "PtGetLocalizedString": lambda path, *_: path,
    "PtGetNumParticles": lambda _: 0,
    "PtGetPlayerList": lambda: [_player(*member) for member in age.members.items()],
    "PtGetPublicAgeList": lambda name, *_: engine.request_public_ages(name),
    "PtGetServerTime": lambda: int(time.time()),
    "PtGuidGenerate": lambda: str(uuid.uuid4()),
    "PtIsSolo": lambda: not age.members,
    "PtLoadAvatarModel": engine.load_creature,
    "PtUnLoadAvatarModel": engine.unload_creature,
    "PtWasLocallyNotified": scripts.was_notified_locally,
}

for _item in ast.parse((scripts.FOLDER / "plasma/Plasma.py").read_text(encoding="utf-8")).body:
    if _name := getattr(_item, "name", None):
        _real = _STAND_INS.get(_name) or getattr(plasma_bindings, _name, None)
        globals()[_name] = _real or MagicMock(name=_name)
