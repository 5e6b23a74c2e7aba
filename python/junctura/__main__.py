"""The `junctura` command."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the command line on this process's arguments, and exits with its status."""
    # Python would hold Ctrl-C back until the command had returned.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(sys.argv[1:]))


if __name__ == "__main__":
    main()
