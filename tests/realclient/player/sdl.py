"""Stands in for ptSDL, through which scripts share variables by way of the age server."""

from collections import defaultdict
from types import SimpleNamespace

import engine
from PlasmaConstants import PtSDLVarType as Type
from player import age, loop

_AGE_TIME_OF_DAY = 11  # PtSDLVarType lacks it.
_NUMBER_TYPES = {
    _AGE_TIME_OF_DAY: float,
    Type.kByte: int,
    Type.kDouble: float,
    Type.kFloat: float,
    Type.kInt: int,
    Type.kShort: int,
}

# By the object's identity and the descriptor's name in lower case.
_loaded = {}


class Variables:
    """The variables of one descriptor on one object. Each value is a tuple."""

    def __init__(self, key, descriptor):
        self._key, self._descriptor = key, descriptor
        record = engine.new_record(descriptor)
        self._types = {name: record.findVar(name).getType() for name in record.getVarList()}
        record.setFromDefaults(False)
        self._defaults = self._parse(engine.values(record))
        self._values = dict.fromkeys(self._types, ())
        self._options = defaultdict(
            lambda: SimpleNamespace(at_once=False, by_anyone=False, to_players=False, watchers={})
        )
        self._waiting = set()
        # What has been sent or received. A send carries all that differs from it.
        self.shared = {}

    def __getitem__(self, name):
        return self._values[name]

    def __setitem__(self, name, value):
        self.setDefault(name, value)
        if age.is_loaded and (age.is_owner or self._options[name].by_anyone):
            self._waiting.add(name)
            if self._options[name].at_once:
                self.send()

    def setDefault(self, name, value):
        if name not in self._values:
            raise KeyError(name)
        self._values[name] = tuple(value)

    def setIndex(self, name, index, element):
        elements = list(self[name] or self._defaults.get(name, ()))
        elements += [0] * (index + 1 - len(elements))
        elements[index] = element
        self[name] = elements

    def setFlags(self, name, at_once, by_anyone):
        vars(self._options[name]).update(at_once=at_once, by_anyone=by_anyone)

    def sendToClients(self, name):
        self._options[name].to_players = True

    def setNotify(self, key, name, _tolerance):
        self._options[name].watchers[engine.identity(key)] = key

    def setTagString(self, _name, _tag):
        pass

    def send(self):
        names, self._waiting = self._waiting, set()
        changes = names and self._news_in({n: v for n, v in self._values.items() if v})
        if not changes:
            return
        record = engine.new_record(self._descriptor)
        for name, elements in changes.items():
            for index, element in enumerate(elements):
                text = str(_NUMBER_TYPES.get(self._types[name], lambda same: same)(element))
                engine.set_element(record, name, index, len(elements), text)
        engine.send_state(self._key, record, any(self._options[n].to_players for n in names))
        self._share(changes)

    def receive(self, state):
        values = {**(self._defaults if state.initial else {}), **self._parse(state.values)}
        self._values.update(values)
        self._share(self._news_in(values))

    def _news_in(self, values):
        return {name: value for name, value in values.items() if self.shared.get(name) != value}

    def _share(self, changes):
        self.shared.update(changes)
        for name in changes:
            for key in self._options[name].watchers.values():
                loop.post("variable_changed", receiver=key, name=name, descriptor=self._descriptor)

    def _parse(self, texts):
        parsers = {**_NUMBER_TYPES, Type.kBool: lambda text: text == "true"}
        return {
            name: tuple(map(parsers.get(self._types[name], str), elements))
            for name, elements in texts.items()
            if name in self._types
        }


def load(key, descriptor):
    """None if there is no such descriptor."""
    place = engine.identity(key), descriptor.lower()
    if place not in _loaded and engine.new_record(descriptor):
        _loaded[place] = Variables(key, descriptor)
    return _loaded.get(place)


def load_age():
    return load(engine.age_object("AgeSDLHook"), age.name())


def of_age():
    if not (variables := load_age()):
        raise KeyError(f"{age.name()} has no variables")
    return variables


def forget():
    _loaded.clear()


@loop.on("state")
def _receive(event):
    variables = _loaded.get((engine.identity(event.key), event.descriptor.lower()))
    if variables and age.accepts(event):
        variables.receive(event)


@loop.frame_work.append
def _send_waiting():
    for variables in _loaded.values():
        variables.send()
