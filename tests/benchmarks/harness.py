"""What the benchmarks share: a shard on loopback, its bots, and what their processes use.

The program is $LATTICE, or else that of build/.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
LATTICE = os.environ.get("LATTICE", str(ROOT / "build/bin/lattice"))
MEGABYTE = 1_000_000
# For anything that is bound to happen.
PATIENCE_SECONDS = 600

Word = str | int | float | Path
Json = dict[str, Any]


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="lattice-benchmark-") as folder:
        yield Path(folder)


@dataclass
class Finished:
    output: str
    seconds: float
    cpu_seconds: float
    peak_megabytes: float


class Program:
    """A run of lattice. Leaving its `with` block stops it."""

    def __init__(self, *words: Word) -> None:
        self.line = [LATTICE, *map(str, words)]
        self._out = tempfile.TemporaryFile()
        self._err = tempfile.TemporaryFile()
        # Without the other variables, it cannot reach a developer's own shard.
        environment = {
            name: value for name, value in os.environ.items() if not name.startswith("LATTICE_")
        }
        self.began = time.monotonic()
        self.process = subprocess.Popen(
            self.line, stdout=self._out, stderr=self._err, env=environment
        )

    def __enter__(self) -> "Program":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        try:
            self.process.wait(60)
        except subprocess.TimeoutExpired:
            self.process.kill()
        self._out.close()
        self._err.close()

    def output(self) -> str:
        return Path(f"/proc/self/fd/{self._out.fileno()}").read_text()

    def errors(self) -> str:
        return Path(f"/proc/self/fd/{self._err.fileno()}").read_text()

    def running(self) -> bool:
        return self.process.poll() is None

    def said(self, text: str) -> bool:
        return text in self.output() or text in self.errors()

    def await_output(self, text: str) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self.running() and time.monotonic() < deadline and not self.said(text):
            time.sleep(0.005)
        if not self.said(text):
            sys.exit(self.failure())

    def report(self) -> Json:
        """Waits for the end, and gives the JSON that it printed, whatever its status."""
        self.process.wait(PATIENCE_SECONDS)
        if not self.output():
            sys.exit(self.failure())
        printed: Json = json.loads(self.output())
        return printed

    def failure(self) -> str:
        return "\n".join([f"failed: {' '.join(self.line)}", *self.errors().splitlines()[-5:]])


def run(*words: Word) -> Finished:
    """Runs a command of lattice, which must succeed."""
    with Program(*words) as program:
        _, status, usage = os.wait4(program.process.pid, 0)
        seconds = time.monotonic() - program.began
        program.process.returncode = os.waitstatus_to_exitcode(status)
        if status != 0:
            sys.exit(program.failure())
        return Finished(
            program.output(),
            seconds,
            usage.ru_utime + usage.ru_stime,
            usage.ru_maxrss * 1024 / MEGABYTE,
        )


@dataclass
class Shard:
    """One that is running."""

    data: Path
    up: Program
    seconds_to_ready: float

    def bots(self, *options: Word) -> Program:
        return Program("bots", "--data", self.data, "--json", *options)

    def pids(self) -> dict[str, int]:
        children = {
            file.stem: int(file.read_text()) for file in sorted(self.data.glob("run/*.pid"))
        }
        return {"up": self.up.process.pid, **children}

    def cpu_seconds(self) -> float:
        user_and_system = slice(11, 13)
        rows = [
            Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2] for pid in self.pids().values()
        ]
        return sum(
            int(ticks) for row in rows for ticks in row.split()[user_and_system]
        ) / os.sysconf("SC_CLK_TCK")

    def megabytes_by_process(self) -> dict[str, float]:
        """Proportional set sizes, in which shared pages count once."""
        return {
            name: int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("\nPss:")[1].split()[0])
            * 1024
            / MEGABYTE
            for name, pid in self.pids().items()
        }

    def megabytes(self) -> float:
        return sum(self.megabytes_by_process().values())

    def disk_megabytes(self) -> float:
        total = 0
        for file in self.data.glob("stores/*/*"):
            try:
                total += file.stat().st_size
            except FileNotFoundError:
                pass  # A compaction has just replaced it.
        return total / MEGABYTE

    def fill_log(self, events: int) -> None:
        """Lets bots play in one instance until its log is so long. It must be the only one."""
        with self.bots("--count", 4, "--rate", 10_000, "--seconds", 0) as bots:
            bots.await_output("bots are in")
            while state_of(self.data, "Courtyard")["newest"] < events:
                if not bots.running() or time.monotonic() > bots.began + PATIENCE_SECONDS:
                    sys.exit(bots.failure())
                time.sleep(0.2)


@contextmanager
def shard_on(data: Path, *options: Word) -> Iterator[Shard]:
    """Runs one without rate limits, since all bots have one address."""
    with Program("up", "--data", data, "--port", 0, "--no-rate-limits", *options) as up:
        up.await_output("ready:")
        yield Shard(data, up, time.monotonic() - up.began)


def state_of(data: Path, subject: str) -> Json:
    """Of the vault or an instance. It has the range of offsets that is kept."""
    state: Json = json.loads(run("replay", subject, "--json", "--data", data).output)
    return state


def faults_in(report: Json) -> int:
    return sum(report[kind] for kind in ("lost", "duplicated", "out_of_order", "disconnected"))


def import_invented_shard(nodes: int, folder: Path) -> Finished:
    """Writes folder/dump.sql, and imports it into folder/shard. The output is JSON."""
    dump = folder / "dump.sql"
    # In a process of its own, because a child's peak memory starts at its parent's.
    subprocess.run([sys.executable, HERE / "import_dump.py", str(nodes), dump], check=True)
    return run(
        "import",
        "dirtsand",
        dump,
        "--json",
        "--data",
        folder / "shard",
        "--content",
        ROOT / "deploy/sample",
    )


def conclude(misses: list[str]) -> None:
    if misses:
        sys.exit("Missed: " + "; ".join(misses) + ".")
    print("All bounds are met.")


# So that the `with` blocks stop what they have started.
signal.signal(signal.SIGTERM, lambda *_: sys.exit("terminated"))
