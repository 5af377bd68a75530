#!/usr/bin/env python3
"""Times `lattice import dirtsand` on generated dumps, and measures its peak memory.

Usage: tests/benchmarks/import.py [--lattice PROGRAM] [NODES ...]
It fails if a dump of up to a million nodes takes 2 minutes or 500 MB, or is not imported whole.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
MAX_SECONDS = 120
MAX_MEGABYTES = 500


def measure(lattice: Path, nodes: int) -> bool:
    """Prints one row, and returns whether the import met its bounds."""
    with tempfile.TemporaryDirectory(prefix="lattice-benchmark-") as folder:
        dump = Path(folder, "dump.sql")
        report = Path(folder, "report.json")
        # In a process of its own, because a child's peak memory starts at its parent's.
        subprocess.run([sys.executable, HERE / "import_dump.py", str(nodes), dump], check=True)
        command = [lattice, "import", "dirtsand", dump, "--json", "--data", Path(folder, "shard")]
        command += ["--content", ROOT / "deploy/sample"]
        start = time.monotonic()
        with report.open("w") as out, subprocess.Popen(command, stdout=out) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - start
        if status != 0:
            return False
        counts = json.loads(report.read_text())["counts"]
        megabytes = usage.ru_maxrss * 1024 / 1e6
        print(
            f"{counts['nodes']['imported']:,} nodes, {counts['references']['imported']:,} references, "
            f"{counts['object_states']['imported']:,} states ({dump.stat().st_size / 1e6:.0f} MB): "
            f"{seconds:.1f} s, {usage.ru_utime + usage.ru_stime:.1f} s of CPU, "
            f"{megabytes:.0f} MB at the peak",
            flush=True,
        )
        # The list of all players loses its references.
        counts["references"]["imported"] += counts["players"]["read"]
        whole = all(count["read"] == count["imported"] for count in counts.values())
        return whole and (nodes > 1_000_000 or (seconds < MAX_SECONDS and megabytes < MAX_MEGABYTES))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lattice", type=Path, default=ROOT / "build/bin/lattice")
    parser.add_argument("nodes", type=int, nargs="*", default=[100_000, 1_000_000])
    arguments = parser.parse_args()
    results = [measure(arguments.lattice, nodes) for nodes in arguments.nodes]
    if not all(results):
        sys.exit("an import failed, left something out, or exceeded its bounds")


if __name__ == "__main__":
    main()
