"""svms-plot from its command line to its exit code. Every expected failure is one line."""

import argparse
import os
import resource
import signal
import sys
import warnings
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING

from ..errors import Error, SvmsWarning
from . import arguments, interpreter, output
from .request import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STOP_SIGNALS = [
    signal.Signals[f"SIG{name}"] for name in ("INT", "TERM", "HUP", "XCPU", "USR1", "USR2")
]


class Interrupted(BaseException):
    """Unwinds, so that no draft is left behind. Its argument is the signal."""


def interrupt(number: int, _frame: FrameType | None) -> None:
    raise Interrupted(number)


def say(line: str) -> None:
    print(printable(line), file=sys.stderr)


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    say(f"svms-plot: warning: {message}")


def draw(options: argparse.Namespace) -> "Figure":
    try:
        from .api import plot
    except (ImportError, ValueError) as error:  # ValueError: built for another NumPy
        raise Error(f"cannot load matplotlib: {error}") from error
    own = ("file", "output", "quiet")
    return plot(options.file, **{k: v for k, v in vars(options).items() if k not in own})


def measured_files(spec: Path | None) -> list[Path]:
    """The file's name may be followed by columns in brackets."""
    return [spec, Path(str(spec).rpartition("[")[0] or spec)] if spec else []


def run(options: argparse.Namespace) -> None:
    output.refuse_overwriting(options.output, options.file, *measured_files(options.measured))
    interpreter.require("h5py", "matplotlib")
    os.environ["MPLBACKEND"] = "agg"
    # HDF5 reads these as it loads. Files of svms are plain ones, and never change in place.
    os.environ["HDF5_USE_FILE_LOCKING"] = "FALSE"
    for name in ("HDF5_DRIVER", "HDF5_VOL_CONNECTOR"):
        os.environ.pop(name, None)
    with output.replacing(options.output) as file:
        output.save(draw(options), file, options.output.suffix[1:].lower())
    if not options.quiet:
        say(f"wrote {options.output}")


def main() -> int:
    warnings.showwarning = show_warning
    warnings.simplefilter("always", SvmsWarning)
    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, interrupt)
    try:
        run(arguments.parse(None))
    except Error as failure:
        say(f"svms-plot: {failure}")
        return failure.status
    except Interrupted as interruption:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # SIGXCPU would dump core
        signal.signal(interruption.args[0], signal.SIG_DFL)
        signal.raise_signal(interruption.args[0])
    return 0
