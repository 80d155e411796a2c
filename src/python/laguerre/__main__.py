"""The `laguerre` command."""

import signal
import sys

from . import _core


def main() -> None:
    """Run the command with this process's arguments, and exit with its status."""
    # Python's own handler would wait for the command to end.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_core.main(["laguerre", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
