"""Runs flows one after the other on one new shard, and prints PASS or FAIL for each."""

import argparse
import importlib
import shutil
import signal
import sys
import tempfile
import traceback
from pathlib import Path

from rig.stage import REGULARS, Stage, flows

# In the order in which they run. Those that stop services come last.
SUBJECTS = (
    "accounts",
    "books",
    "ki",
    "neighborhoods",
    "ages",
    "age_variables",
    "relevance",
    "games",
    "heek",
    "quabs",
    "startup_scripts",
    "downloads",
    "faults",
)


def problems_of(flow, stage):
    problems = []
    try:
        flow(stage)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        place = [frame for frame in frames if frame.filename == flow.__code__.co_filename][-1]
        text = " ".join(str(error).split()) or repr(error)
        problems.append(f"{Path(place.filename).name}:{place.lineno}: {text}")
    return problems + stage.trouble()


def passes(flow, stage):
    problems = problems_of(flow, stage)
    title = flow.__name__.replace("_", " ")
    print(f"FAIL {title}: {'; '.join(problems)[:1500]}" if problems else f"PASS {title}")
    for line in stage.shard.new_complaints()[:6]:
        print("     server:", line[:220])
    stage.dismiss(lambda client: problems or client.name not in REGULARS)
    return not problems


def main():
    parser = argparse.ArgumentParser(prog="run")
    parser.add_argument("lattice")
    parser.add_argument("--keep", action="store_true", help="keep the logs and the shard's data")
    parser.add_argument("words", nargs="*", help="run only flows with one of these in their name")
    options = parser.parse_intermixed_args()
    for subject in SUBJECTS:
        importlib.import_module(f"flows.{subject}")
    names = {flow: f"{flow.__module__}.{flow.__name__}" for flow in flows}
    for word in options.words:
        if not any(word in name for name in names.values()):
            parser.error(f"no flow has {word} in its name")
    chosen = [flow for flow in flows if any(word in names[flow] for word in options.words or [""])]

    sys.stdout.reconfigure(line_buffering=True)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("terminated"))
    folder = Path(tempfile.mkdtemp(prefix="realclient-"))
    stage = Stage(options.lattice, folder)
    try:
        passed = sum(passes(flow, stage) for flow in chosen)
    finally:
        stage.close()
        if options.keep:
            print("     logs:", folder)
        else:
            shutil.rmtree(folder)
    print(f"{passed} passed, {len(chosen) - passed} failed")
    return passed != len(chosen)


sys.exit(main())
