"""An open file of svms, and the part of it that the options select.

Only what is drawn is read, so memory grows with one profile and not with the file.
"""

import argparse
from dataclasses import dataclass, field
from pathlib import Path

import h5py
import numpy as np

from .arguments import EVERYTHING
from .errors import BadRequest, Failure, printable
from .measured import Points

FORMAT_VERSION = 1
TYPES = ("result", "comparison", "sweep", "table")
# Half a unit in the fourth digit: what a legend's rounding of a time can lose, and more.
SAME_TIME = 5e-4


def text(value: object) -> str:
    return printable(value.decode(errors="replace") if isinstance(value, bytes) else str(value))


def open_file(path: Path) -> h5py.File:
    try:
        with path.open("rb") as file:
            start = file.read(8)
    except OSError as error:
        raise Failure(f"cannot read {path}: {error.strerror}") from error
    if start != b"\x89HDF\r\n\x1a\n":
        raise Failure(f"{path} is not an HDF5 file; svms-online writes one with -o RESULT.h5")
    return h5py.File(path, "r")


def type_of(file: h5py.File) -> str:
    """One of TYPES. A checkpoint counts as the file that it will become."""
    name = text(file.attrs.get("file_type", ""))
    if name == "svms checkpoint":
        name = "svms sweep" if "member" in file else "svms result"
    if name not in [f"svms {known}" for known in TYPES]:
        raise Failure(f"{file.filename} is not a result, comparison, sweep or table of svms")
    version = file.attrs["format_version"]
    if version > FORMAT_VERSION:
        raise Failure(f"{file.filename} has format {version}; this svms-plot reads up to format 1")
    return name.removeprefix("svms ")


def spread(count: int, most: int) -> np.ndarray:
    """At most `most` evenly spread indices below `count`, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


@dataclass
class Source:
    file: h5py.File
    options: argparse.Namespace
    measured: list[Points] = field(default_factory=list)

    def window(self, name: str) -> tuple[np.ndarray, slice]:
        """The values of an axis that cover its --*-range, and where they lie in it."""
        axis = self.file[name][()]
        if axis.size == 0:
            raise Failure(f"{self.file.filename} holds nothing to draw yet")
        letter = name[-1].lower()
        low, high = getattr(self.options, f"{letter}_range") or EVERYTHING
        if low > axis[-1] or high < axis[0]:
            raise BadRequest(f"--{letter}-range misses the file's {axis[0]:g} to {axis[-1]:g}")
        first = max(int(np.searchsorted(axis, low, side="right")) - 1, 0)
        part = slice(first, int(np.searchsorted(axis, high, side="left")) + 1)
        return axis[part], part

    def saved_times(self, most: int) -> list[int]:
        """Indices of the times that --times names; without it, `most` that end with the last."""
        if self.options.times:
            return [self.nearest_time(time) for time in self.options.times]
        times, part = self.window("t")
        return [part.start + len(times) - 1 - int(i) for i in spread(len(times), most)[::-1]]

    def nearest_time(self, wanted: float) -> int:
        times = self.file["t"][()]
        index = int(np.abs(times - wanted).argmin())
        if abs(times[index] - wanted) > SAME_TIME * min(abs(wanted), times[-1] - times[0]):
            raise BadRequest(
                f"--times: t = {wanted:.12g} was not saved; the nearest is {times[index]:.12g}"
            )
        return index

    def one_time(self) -> int:
        if self.options.times and len(self.options.times) > 1:
            raise BadRequest("--times: this picture shows one time")
        return self.saved_times(1)[0]

    def probe_positions(self) -> np.ndarray:
        if "probe_x" not in self.file:
            raise BadRequest(f"{self.file.filename} has no probes; set output.probes and run again")
        return self.file["probe_x"][()]
