"""Carries a flow's functions into a client, and their results back.

A function travels as its code, with copies of the local variables that it uses. Its global names
are those of its own module, which the client imports.
"""

import importlib
import marshal
import traceback
from multiprocessing.connection import Connection
from pathlib import Path
from types import CellType, FunctionType, SimpleNamespace

import engine

_rig = None


def pack(function):
    variables = [cell.cell_contents for cell in function.__closure__ or ()]
    return function.__module__, marshal.dumps(function.__code__), function.__defaults__, variables


def unpack(module, code, defaults, variables):
    scope = vars(importlib.import_module(module))
    return FunctionType(marshal.loads(code), scope, None, defaults, tuple(map(CellType, variables)))


def plain(value):
    """A copy that can be pickled. The client's own objects become text."""
    if value is None or type(value) in (bool, float, str, bytes):
        return value
    if isinstance(value, int):
        return int(value)
    if type(value) in (list, tuple, set):
        return type(value)(map(plain, value))
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, SimpleNamespace):
        return SimpleNamespace(**plain(vars(value)))
    return repr(value)


def describe(error):
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({Path(place.filename).name}:{place.lineno})"


def tell_progress(value):
    """Lets the rig act while a step is still running."""
    _rig.send(("progress", value))


def run(steps):
    result = None
    try:
        for step in (unpack(*packed) for packed in steps):
            engine.trace(f">>> {step.__module__}:{step.__code__.co_firstlineno}")
            result = step()
    except Exception as error:
        traceback.print_exc()
        return "error", describe(error)
    return "result", plain(result)


def serve(socket, frame, seconds_between_frames):
    """Returns when the rig has gone."""
    global _rig
    _rig = Connection(socket)
    while True:
        frame()
        if _rig.poll(seconds_between_frames):
            try:
                steps = _rig.recv()
            except EOFError:
                return
            _rig.send(run(steps))
