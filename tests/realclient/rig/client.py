"""One process of the headless client."""

import re
import subprocess
import sys
from multiprocessing import Pipe
from types import SimpleNamespace

from player import remote

PATIENCE_SECONDS = 180


class Client:
    """Calling it with functions runs them in the client, and gives the last one's result.

    No frame passes between them. Inside, a Client that they name has only its `name` and `id`.
    """

    def __init__(self, name, folder, shard, port):
        self.name, self.id, self.folder, self.shard = name, None, folder, shard
        settings = (shard.data / "server.ini").read_text()
        settings = re.sub(r'(Server\.Port\s+"?)\d+', rf"\g<1>{port}", settings)
        (folder / "server.ini").write_text(settings)
        self._owes_result = False
        self._pipe, far_end = Pipe()
        with far_end, (folder / "client.log").open("a") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-B", "-m", "player", str(far_end.fileno())],
                cwd=folder,
                pass_fds=[far_end.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def __reduce__(self):
        return SimpleNamespace, (), {"name": self.name, "id": self.id}

    def __call__(self, *steps):
        self.begin(*steps)
        return self.result()

    def begin(self, *steps):
        if self._owes_result:
            raise RuntimeError(f"{self.name} is in the middle of earlier steps")
        self._pipe.send([remote.pack(step) for step in steps])
        self._owes_result = True

    def result(self):
        return self._receive("result")

    def progress(self):
        """What a running step has passed to `tell_progress`."""
        return self._receive("progress")

    def is_busy(self):
        return not self._pipe.poll()

    def is_open(self):
        return not self._pipe.closed

    def quit(self):
        self._process.kill()
        self._process.wait()
        self._pipe.close()

    def _receive(self, wanted):
        if not self._pipe.poll(PATIENCE_SECONDS):
            self.quit()
            raise RuntimeError(f"{self.name} hangs")
        try:
            kind, value = self._pipe.recv()
        except (EOFError, OSError):
            self.quit()
            raise RuntimeError(f"{self.name} ended with {self._process.returncode}") from None
        self._owes_result = kind == "progress"
        if kind != wanted:
            raise RuntimeError(f"{self.name}: {value}")
        return value
