"""An open file or a dataset of svms, and the part of it that the options select.

Only what is drawn is read, so memory grows with one profile and not with the file.
"""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import Error, InputError
from .request import EVERYTHING, Request, literal, printable

FORMAT_VERSION = 1
TYPES = ("result", "comparison", "sweep", "fit", "table")
# Half a unit in the fourth digit: what a legend's rounding of a time can lose, and more.
SAME_TIME = 5e-4


def text(value: object) -> str:
    return printable(value.decode(errors="replace") if isinstance(value, bytes) else str(value))


class Points(NamedTuple):
    """A measured series."""

    name: str
    across: str  # "t" or "x"
    abscissa: np.ndarray
    values: np.ndarray
    probe: int | None = None


class Arrays(dict[str, np.ndarray]):
    """A dataset, as far as it can stand for an open file."""

    def __init__(self, dataset: Any) -> None:
        if not hasattr(dataset, "data_vars"):
            raise InputError(f"a {type(dataset).__name__} cannot be drawn; give the whole dataset")
        if "member" in dataset.coords and "member" not in dataset.dims:
            dataset = dataset.expand_dims("member")
        for name in ("x", "t", "probe_x", "probe_t"):
            if name in dataset.coords and name not in dataset.dims and "point" not in dataset.dims:
                raise InputError(f"the dataset has lost its axis; select as in {name}=[...]")
        ordered = dataset.transpose(
            "member", "method_name", "t", "probe_t", ..., missing_dims="ignore"
        )
        super().__init__({name: array.values for name, array in ordered.variables.items()})
        self.attrs, self.filename = dataset.attrs, "the dataset"


def open_file(path: Path) -> Any:
    try:
        import h5py
    except (ImportError, ValueError) as error:  # ValueError: built for another NumPy
        raise Error(f"cannot load h5py: {error}") from error
    try:
        with path.open("rb") as file:
            start = file.read(8)
    except OSError as error:
        raise Error(f"cannot read {path}: {error.strerror}") from error
    if start != b"\x89HDF\r\n\x1a\n":
        raise Error(f"{path} is not an HDF5 file; svms-online writes one with -o RESULT.h5")
    return h5py.File(path, "r")


def type_of(file: Any) -> str:
    """One of TYPES. A checkpoint counts as the file that it will become."""
    name = text(file.attrs.get("file_type", ""))
    if name == "svms checkpoint":
        name = "svms sweep" if "member" in file else "svms result"
    if name not in [f"svms {known}" for known in TYPES]:
        raise Error(f"{file.filename} is not a result, comparison, sweep, fit or table of svms")
    version = file.attrs["format_version"]
    if version > FORMAT_VERSION:
        raise Error(f"{file.filename} has format {version}; this svms-plot reads up to format 1")
    return name.removeprefix("svms ")


def spread(count: int, most: int) -> np.ndarray:
    """At most `most` evenly spread indices below `count`, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


@dataclass
class Source:
    file: Any  # an h5py.File, or Arrays
    options: Request
    measured: list[Points] = field(default_factory=list)
    variable: str = "u"  # the species or zone that is drawn

    @property
    def profiles(self) -> Any:
        return self.file[self.variable]

    @property
    def probes(self) -> Any:
        return self.file[f"probe_{self.variable}"]

    def variables(self) -> list[str]:
        """Those that --variables names, or all."""
        held = [name for name in self.file if re.fullmatch(r"[us](_[\w-]+)?", name)]
        held.sort(key=lambda name: (name != "u", name[0] != "u"))
        known = {name.lower(): name for name in held}
        known = {name[2:]: known[name] for name in known if name[2:]} | known
        for name in self.options.variables or ():
            if name.lower() not in known:
                raise InputError(f"--variables: there is no '{name}', but {', '.join(held)}")
        return [known[name.lower()] for name in self.options.variables or held]

    @cached_property
    def settings(self) -> dict[str, str]:
        """The problem's, by "section.key"."""
        found, section = {}, ""
        problem = self.file.attrs.get("problem", "")
        lines = problem.decode(errors="replace") if isinstance(problem, bytes) else str(problem)
        for line in lines.split("\n"):
            key, equals, value = line.partition(" = ")
            if equals:
                found[f"{section}.{key}"] = value.strip('"')
            else:
                section = line.strip("[]")
        return found

    @property
    def steady(self) -> bool:
        return self.settings.get("time.end", "").lower() == "steady"

    def unit(self, axis: str) -> str:
        given = getattr(self.options, f"{axis}_unit")
        return literal(
            self.settings.get("time.unit", "") if axis == "t" and given is None else given or ""
        )

    def own_name(self) -> str:
        """Of the species or zone."""
        own = self.settings.get("equation.name", "u") if self.variable == "u" else self.variable
        return own.removeprefix("u_").replace("s_", "s, ", own.startswith("s_"))

    def name(self, axis: str) -> str:
        """What x, t or u is called."""
        given = getattr(self.options, f"{axis}_label")
        if axis != "u":
            return literal(given or axis)
        own = self.own_name()
        name = own if not given else given if own == "u" else f"{given}, {own}"
        flux = self.settings.get("output.concentration", "").lower() == "flux"
        return literal(name + ", flux-averaged" * (flux and self.variable[0] == "u"))

    def label(self, axis: str, form: str = "{}") -> str:
        """The name, put into `form`, with its unit."""
        return form.format(self.name(axis)) + f" ({self.unit(axis)})" * bool(self.unit(axis))

    def place(self, axis: str, value: str) -> str:
        """Such as "x = 10 cm"."""
        if axis == "t" and self.steady:
            return "steady"
        return f"{axis} = {value} {self.unit(axis)}".rstrip()

    def window(self, name: str) -> tuple[np.ndarray, slice]:
        """The values of an axis that cover its --*-range, and where they lie in it."""
        axis = self.file[name][()]
        if axis.size == 0:
            raise Error(f"{self.file.filename} holds nothing to draw yet")
        letter = name[-1].lower()
        low, high = getattr(self.options, f"{letter}_range") or EVERYTHING
        if low > axis[-1] or high < axis[0]:
            raise InputError(f"--{letter}-range misses the file's {axis[0]:g} to {axis[-1]:g}")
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
            raise InputError(
                f"--times: t = {wanted:.12g} was not saved; the nearest is {times[index]:.12g}"
            )
        return index

    def one_time(self) -> int:
        if self.options.times and len(self.options.times) > 1:
            raise InputError("--times: this picture shows one time")
        return self.saved_times(1)[0]

    def probe_positions(self) -> np.ndarray:
        if "probe_x" not in self.file:
            raise InputError(f"{self.file.filename} has no probes; set output.probes and run again")
        return self.file["probe_x"][()]
