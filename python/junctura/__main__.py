"""The `junctura` command."""

import importlib.util
import os
import signal
import sys

from . import _native

ADDED_HELP = """
This Python package adds `junctura benchmark FOLDER`, which compares signals on public networks."""


def point_to_sumo() -> None:
    """Has the importer find `netconvert` in this interpreter's `sumo` package, if there is one."""
    found = importlib.util.find_spec("sumo")
    for folder in (found and found.submodule_search_locations) or []:
        if os.path.isdir(os.path.join(folder, "bin")):
            os.environ.setdefault("SUMO_HOME", folder)


def main() -> None:
    """Runs the command line on this process's arguments, and exits with its status."""
    # Python would hold Ctrl-C back until the command had returned.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    point_to_sumo()
    arguments = sys.argv[1:]
    if arguments[:1] == ["benchmark"]:
        from ._benchmark_command import command

        sys.exit(command(arguments[1:]))
    status = _native.main(arguments)
    if arguments in (["-h"], ["--help"], ["help"]):
        print(ADDED_HELP)
    sys.exit(status)


if __name__ == "__main__":
    main()
