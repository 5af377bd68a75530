"""Stands in for scene objects, avatars and creatures. They have a place, and no physics."""

from unittest.mock import MagicMock

import engine
from plasma_bindings import ptPoint3, ptVector3
from player import age, loop

# Both are by the identity of their key.
_objects = {}
_creatures = {}


class Physics:
    def __init__(self, key):
        self._key, self._for_all = key, False

    def netForce(self, for_all):
        self._for_all = for_all

    def warp(self, place):
        engine.warp(self._key, *place, self._for_all)

    def __getattr__(self, name):
        return MagicMock(name=name)


class SceneObject:
    """What it lacks is a mock. Its transform is only its place."""

    def __init__(self, key):
        self._key = key
        self.physics = Physics(key)
        self.place, self.heading, self.keys_down = (0.0, 0.0, 0.0), 0.0, 0

    def getKey(self):
        return self._key

    def isLocallyOwned(self):
        player = engine.clone_player(self._key)
        return player == engine.player_id() if player else age.is_owner

    def getLocalToWorld(self):
        return self.place

    def position(self):
        return ptPoint3(*self.place)

    def __getattr__(self, name):
        return vars(self).setdefault(name, MagicMock(name=name))


class Creature:
    """Stands in for ptCritterBrain. It stays where it is, even while it runs."""

    def __init__(self, body, label):
        self.body, self.label = body, label
        self.heard_players = []
        self._behavior, self._is_controlled_here = None, False

    def getSceneObject(self):
        return self.body

    def getLocallyControlled(self):
        return self._is_controlled_here

    def setLocallyControlled(self, here):
        self._is_controlled_here = here

    def idleBehaviorName(self):
        return "idle"

    def runBehaviorName(self):
        return "run"

    def startBehavior(self, name):
        self._behavior = name

    def runningBehavior(self, name):
        return self._behavior == name

    def atGoal(self):
        return False

    def getStopDistance(self):
        return 1.0

    def playersICanHear(self):
        return self.heard_players

    def vectorToPlayer(self, _player):
        return ptVector3(1, 0, 0)

    def goToGoal(self, _goal, _avoiding_players):
        pass

    def addReceiver(self, _key):
        pass

    def addBehavior(self, *_, **__):
        pass


def object_of(key):
    identity = engine.identity(key)
    if identity not in _objects:
        _objects[identity] = SceneObject(key)
    return _objects[identity]


def avatar_of(player):
    return object_of(engine.avatar_of(player))


def own_avatar():
    return avatar_of(engine.player_id())


def creatures_of_model(model):
    return [(one, one.label) for one in _creatures.values() if one.body.getKey().getName() == model]


def forget():
    _objects.clear()
    _creatures.clear()


@loop.on("clone")
def _load_or_unload(event):
    identity = engine.identity(event.key)
    if event.remote and event.loading and event.originator not in age.members:
        loop.fault(f"the game would ignore the clone {identity}, whose originator is no member")
    elif event.is_player:
        player = engine.clone_player(event.key)
        loop.post("avatar", player=player, loading=event.loading)
    elif event.loading and identity not in _creatures:
        creature = _creatures[identity] = Creature(object_of(event.key), event.label)
        creature.body.place = object_of(event.spawn_point).place
        loop.post("creature", creature=creature, loading=True)
    elif not event.loading and identity in _creatures:
        loop.post("creature", creature=_creatures.pop(identity), loading=False)


@loop.on("warp")
def _warp(event):
    object_of(event.receiver).place = tuple(event.position)


@loop.on("keys")
def _press_keys(event):
    avatar_of(engine.clone_player(event.receiver)).keys_down = event.keys


@loop.on("state")
def _move_avatar(event):
    """The game moves an avatar only for a state in which the sender marked that as dirty."""
    if event.descriptor != "avatarPhysical" or not engine.clone_player(event.key):
        return
    if age.accepts(event) and (event.initial or {"position", "rotation"} & set(event.dirty)):
        avatar = object_of(event.key)
        avatar.place = tuple(map(float, event.values["position"][0].strip("()").split(",")))
        avatar.heading = float(event.values["rotation"][0])
