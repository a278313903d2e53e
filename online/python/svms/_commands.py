"""The entry points that pip installs. The two C programs lie in the package, with their table."""

import os
import signal
import sys

from ._places import PACKAGE


def become(name: str) -> None:
    for number in (signal.SIGPIPE, signal.SIGXFSZ):  # Python ignores them, and exec would keep that
        signal.signal(number, signal.SIG_DFL)
    os.execv(PACKAGE / "bin" / name, [name, *sys.argv[1:]])


def online() -> None:
    become("svms-online")


def offline() -> None:
    become("svms-offline")
