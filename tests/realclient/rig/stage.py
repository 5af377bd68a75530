"""What a flow is given: a shard with the game's ages, and players on it."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

from player.actions import GLOBAL_AGES, begin_game, home, link, link_original, log_in, play
from player.loop import forget_events, settle, take_trouble
from player.travel import OFFLINE_AGE
from player.vault import player_tree
from rig.client import Client
from rig.proxy import Proxy
from rig.shard import Shard

# These two play on from flow to flow, so that their vaults grow as a real player's does.
REGULARS = ("Alice", "Bob")

flows = []


def flow(function):
    flows.append(function)
    return function


def same(found, wanted):
    assert found == wanted, f"found {str(found)[:300]}, wanted {str(wanted)[:300]}"


def differences(one, other):
    """Of two dictionaries, as pairs of values."""
    pairs = {key: (one.get(key), other.get(key)) for key in {*one, *other}}
    return {key: pair for key, pair in pairs.items() if pair[0] != pair[1]}


class Stage:
    def __init__(self, lattice, folder):
        self.lattice, self.folder, self.content = lattice, folder, folder / "content"
        for part in ("SDL", "dat"):
            shutil.copytree(Path(os.environ["PLASMA_SCRIPTS"], part), self.content / part)
        self.shard = Shard(lattice, folder / "shard", self.content, [])
        self._clients = []

    def close(self):
        self.dismiss()
        self.shard.stop()

    def playable_ages(self):
        shipped = {file.stem for file in (self.content / "dat").glob("*.age")}
        return sorted(shipped - {OFFLINE_AGE, *GLOBAL_AGES.split()})

    def proxy(self, **options):
        return Proxy(self.shard.port, **options)

    @contextmanager
    def other_shard(self, name, *settings):
        shard = Shard(self.lattice, self.folder / name, self.content, settings)
        try:
            yield shard
            same(self.trouble(), [])
        finally:
            self.dismiss(lambda client: client.shard is shard)
            shard.stop()

    def launch(self, name, shard=None, proxy=None, with_ages=True):
        """A new process that has not logged in. Processes of one name share a folder."""
        shard, folder = shard or self.shard, self.folder / name
        folder.mkdir(exist_ok=True)
        if with_ages and not (folder / "dat").exists():
            shutil.copytree(self.content / "dat", folder / "dat")
        self._clients.append(Client(name, folder, shard, (proxy or shard).port))
        return self._clients[-1]

    def start(self, name, shard=None, proxy=None, alongside=False):
        """A new process that plays `name`, in StartUp. Unless `alongside`, an earlier one ends."""
        (shard or self.shard).add_account(name)
        if not alongside:
            self.dismiss(lambda client: client.name == name)
        client = self.launch(name, shard, proxy)
        same(client(lambda: log_in(name)), 0)
        client.id = client(begin_game, lambda: play(name))
        return client

    def regular(self, name):
        """The running client of that name, or else a new one in its Relto."""
        for client in self._open_clients():
            if client.name == name:
                return client
        client = self.start(name)
        client(home)
        return client

    def regulars(self):
        return [self.regular(name) for name in REGULARS]

    def meet(self, age):
        """Brings Bob into Alice's instance. Returns both, and its GUID."""
        alice, bob = self.regulars()
        guid = alice(forget_events, lambda: link_original(age))
        bob(forget_events, lambda: link(age, guid=guid))
        return alice, bob, guid

    def lasts(self, client):
        """Checks that a new login gets the player's tree as the client holds it.

        Returns the new client, in its Relto.
        """
        before = client(settle, player_tree)
        trouble = client(take_trouble)
        assert not trouble, f"{client.name} got {trouble}"
        again = self.start(client.name, client.shard)
        changed = differences(before, again(player_tree))
        assert not changed, f"after a new login: {changed}"
        again(home)
        return again

    def trouble(self):
        """What has gone wrong in any client, and no flow has expected."""
        found = []
        for client in self._open_clients():
            try:
                found += [f"{client.name} got {vars(event)}" for event in client(take_trouble)]
            except (OSError, RuntimeError) as error:
                found.append(f"{client.name} is lost: {error}")
        return found

    def dismiss(self, is_meant=lambda client: True):
        for client in filter(is_meant, self._open_clients()):
            client.quit()

    def _open_clients(self):
        self._clients = [client for client in self._clients if client.is_open()]
        return self._clients
