"""The `warpsearch` command, which is also `python -m warpsearch`."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's own handler would hold Ctrl-C back while a file is read.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["warpsearch", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
