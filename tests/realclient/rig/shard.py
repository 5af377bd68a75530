"""A shard on free loopback ports."""

import os
import re
import signal
import subprocess
import time
from pathlib import Path

from player.actions import PASSWORD

PATIENCE_SECONDS = 120
READY = re.compile(rb"^ready: players on \S+:(\d+), admin API on \S+:(\d+)", re.MULTILINE)
COMPLAINT = re.compile(r"\b(warn|warning|error|refused|dropped|ignored)\b", re.IGNORECASE)
# Without these, a command cannot reach a developer's own shard.
ENVIRONMENT = {name: text for name, text in os.environ.items() if not name.startswith("LATTICE_")}


def run_lattice(program, *words, stdin=None):
    done = subprocess.run(
        [program, *words],
        input=stdin,
        text=True,
        capture_output=True,
        timeout=PATIENCE_SECONDS,
        env=ENVIRONMENT,
    )
    assert done.returncode == 0, f"lattice {' '.join(map(str, words))}: {done.stderr}"
    return done.stdout


class Shard:
    def __init__(self, program, data, content, settings):
        self.program, self.data, self.content = program, data, content
        self.port = self._http_port = 0
        self._settings = [word for setting in settings for word in ("--set", setting)]
        self._log = Path(f"{data}.log")
        self._log.touch()
        self._lines_seen = 0
        self._accounts = set()
        self.start()

    def start(self):
        """A restart takes the same ports, so that clients find the shard again."""
        words = ["up", "--data", self.data, "--content", self.content, *self._settings]
        words += ["--port", str(self.port), "--http-port", str(self._http_port)]
        with self._log.open("ab") as log:
            earlier = log.tell()
            self._process = subprocess.Popen(
                [self.program, *words],
                stdout=log,
                stderr=log,
                env=ENVIRONMENT,
                start_new_session=True,
            )
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (ready := READY.search(self._log.read_bytes()[earlier:])):
            if self._process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                raise RuntimeError("the shard did not start: " + self._log.read_text()[-500:])
            time.sleep(0.05)
        self.port, self._http_port = map(int, ready.groups())

    def stop(self):
        self._process.send_signal(signal.SIGINT)
        try:
            self._process.wait(30)
        except subprocess.TimeoutExpired:
            os.killpg(self._process.pid, signal.SIGKILL)

    def command(self, *words, stdin=None):
        return run_lattice(self.program, "--data", self.data, *words, stdin=stdin)

    def add_account(self, name, *options):
        if name not in self._accounts:
            self.command("account", "add", name, *options, stdin=PASSWORD + "\n")
            self._accounts.add(name)

    def kill(self, service):
        pid_file = next((self.data / "run").glob(f"{service}*.pid"))
        os.kill(int(pid_file.read_text()), signal.SIGKILL)

    def new_complaints(self):
        """Lines of the log that tell of a fault or a refusal, since the last call."""
        lines = self._log.read_text(errors="replace").splitlines()
        new, self._lines_seen = lines[self._lines_seen:], len(lines)
        return list(filter(COMPLAINT.search, new))
