"""svms-plot from its command line to its exit code. Every expected failure is one line."""

import argparse
import os
import resource
import signal
from types import FrameType

from . import arguments, interpreter, output
from .errors import Failure, say

STOP_SIGNALS = [
    signal.Signals[f"SIG{name}"] for name in ("INT", "TERM", "HUP", "XCPU", "USR1", "USR2")
]


class Interrupted(BaseException):
    """Unwinds, so that no draft is left behind. Its argument is the signal."""


def interrupt(number: int, _frame: FrameType | None) -> None:
    raise Interrupted(number)


def run(options: argparse.Namespace) -> None:
    output.refuse_overwriting(options.output, options.file, options.measured)
    interpreter.require("h5py", "matplotlib")
    os.environ["MPLBACKEND"] = "agg"
    # HDF5 reads these as it loads. Files of svms are plain ones, and never change in place.
    os.environ["HDF5_USE_FILE_LOCKING"] = "FALSE"
    for name in ("HDF5_DRIVER", "HDF5_VOL_CONNECTOR"):
        os.environ.pop(name, None)
    with output.replacing(options.output) as file:
        try:
            from . import picture
        except (ImportError, ValueError) as error:  # ValueError: built for another NumPy
            raise Failure(f"cannot load h5py and matplotlib: {error}") from error
        picture.save(picture.draw(options), file, options.output.suffix[1:].lower())
    if not options.quiet:
        say(f"wrote {options.output}")


def main(version: str) -> int:
    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, interrupt)
    try:
        run(arguments.parse(None, version))
    except Failure as failure:
        say(f"svms-plot: {failure}")
        return failure.status
    except Interrupted as interruption:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # SIGXCPU would dump core
        signal.signal(interruption.args[0], signal.SIG_DFL)
        signal.raise_signal(interruption.args[0])
    return 0
