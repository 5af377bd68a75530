"""Frames, the events that they bring, and ways to wait for them.

An event has a `kind` and the fields that the C++ side reports. It goes to the handlers of its kind,
and then stays until a flow takes it.
"""

import time
from collections import defaultdict, deque
from types import SimpleNamespace

import engine

FRAME_SECONDS = 1 / 60
PATIENCE_SECONDS = 30
# The client saves a changed node within 250 ms.
QUIET_SECONDS = 0.35
# Events of these kinds fail a flow that does not take them.
TROUBLE = ("error", "fault", "fatal")

frame_work = []
_handlers = defaultdict(list)
_unhandled = deque()
_untaken = []


def on(kind):
    def register(handler):
        _handlers[kind].append(handler)
        return handler

    return register


def post(kind, **fields):
    _unhandled.append(SimpleNamespace(kind=kind, **fields))


def fault(text):
    engine.trace("FAULT " + text)
    post("fault", text=text)


def handle_events():
    while True:
        _unhandled.extend(SimpleNamespace(**fields) for fields in engine.take_events())
        if not _unhandled:
            return
        event = _unhandled.popleft()
        _untaken.append(event)
        for handler in _handlers[event.kind]:
            handler(event)


def frame():
    engine.update()
    handle_events()
    for work in frame_work:
        work()


def wait(condition, seconds=PATIENCE_SECONDS):
    """Runs frames until `condition` gives something true, and returns that."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            pending = engine.pending_requests()
            raise TimeoutError(f"gave up after {seconds} s, with {pending} requests pending")
        frame()
        time.sleep(FRAME_SECONDS)
    return result


def expect(look, wanted):
    """Waits until `look` gives `wanted`."""
    try:
        wait(lambda: look() == wanted)
    except TimeoutError:
        raise AssertionError(f"found {look()}, wanted {wanted}") from None


def idle(seconds):
    """For showing that something does not happen, which no condition can tell."""
    end = time.monotonic() + seconds
    wait(lambda: time.monotonic() > end, seconds + PATIENCE_SECONDS)


def settle():
    """Runs frames until the client has asked for nothing for longer than it delays a save."""
    quiet_since = time.monotonic()

    def is_quiet():
        nonlocal quiet_since
        frame()
        if engine.pending_requests():
            quiet_since = time.monotonic()
        return time.monotonic() - quiet_since > QUIET_SECONDS

    wait(is_quiet, 2 * PATIENCE_SECONDS)


def seen(kind, **fields):
    """The untaken events of a kind that have these fields."""
    return [
        event
        for event in _untaken
        if event.kind == kind and all(getattr(event, name) == fields[name] for name in fields)
    ]


def take(kind, **fields):
    """Waits for an event, and removes it."""
    try:
        event = wait(lambda: seen(kind, **fields))[0]
    except TimeoutError as error:
        raise TimeoutError(f"no event {kind} {fields or ''}: {error}") from None
    _untaken[:] = [other for other in _untaken if other is not event]
    return event


def drain(*kinds):
    handle_events()
    found = [event for event in _untaken if event.kind in kinds]
    _untaken[:] = [event for event in _untaken if event.kind not in kinds]
    return found


def take_trouble():
    return drain(*TROUBLE)


def forget_events():
    """All but trouble."""
    _untaken[:] = take_trouble()
