"""A client's main loop. It runs frames, and between them the steps that the rig sends."""

import sys
import traceback

import engine
from player import loop, remote, travel


def report_exception(kind, error, trace):
    """The client's code prints what a script's callback raises, and goes on."""
    traceback.print_exception(kind, error, trace)
    loop.fault(f"a script raised {remote.describe(error)}")


def main():
    sys.stdout = sys.stderr
    sys.excepthook = report_exception
    travel.listen()
    engine.start("server.ini")
    remote.serve(int(sys.argv[1]), loop.frame, loop.FRAME_SECONDS)


main()
