"""The steps of joining and leaving an age, which the client's linking manager asks for."""

import engine
from player import age, loop, scene, scripts, sdl

# The name of the age that has no server, where players are chosen.
OFFLINE_AGE = "StartUp"

_journey = None
_awaited = None


def join(name):
    """Yields the kind of each event that it waits for. Returns why it failed, or ''."""
    is_online = name != OFFLINE_AGE
    if is_online:
        engine.patch(name, False)
        if (patched := (yield "patched")).result:
            return f"patching failed with {patched.result}: {patched.text}"
    engine.connect_to_age(not is_online)
    if result := (yield "age_connected").result:
        return f"connecting failed with {result}"
    if vault := engine.current_age()["vault"]:
        engine.download_vault(vault)
        if result := (yield "vault_downloaded").result:
            return f"the download of the age's vault failed with {result}"
    if is_online:
        sdl.load_age()
        scripts.load_age()
        engine.announce_avatar()
        engine.request_members()
        engine.request_initial_state()
        yield "initial_state_sent"
        scripts.start_all()
    return ""


def leave(_):
    scripts.unload_age()
    engine.disconnect_from_age()
    engine.forget_vault(engine.current_age()["vault"])
    for part in (sdl, scene, age):
        part.forget()
    engine.finish_leaving()


def _set_out(event):
    global _journey
    _journey = join(event.age)
    _go_on(None)


def _go_on(event):
    global _awaited
    if event and event.kind != _awaited:
        return
    try:
        _awaited = _journey.send(event)
    except StopIteration as end:
        _awaited = None
        engine.finish_joining(end.value)
        loop.post("joined", failure=end.value)


def listen():
    loop.on("join_wanted")(_set_out)
    loop.on("leave_wanted")(leave)
    for kind in ("patched", "age_connected", "vault_downloaded", "initial_state_sent"):
        loop.on(kind)(_go_on)
