"""Measured points, and which probes they belong to.

    t, x, value        a row for each time and probe, as svms-online --probes writes
    t, name, name...   a column for each series; one whose name holds a position goes to that probe
    x, name, name...   points for the profiles

svms-online reads the file, as it reads every data file, so this works without the extension too.
"""

import io
import math
import os
import re
import subprocess
import tempfile
from typing import Any, NamedTuple

import numpy as np

from .._places import online_program
from ..errors import Error, InputError, warn
from .request import literal
from .source import Points, Source, text

SAME_POSITION = 1e-4  # relative; allows for a position that was typed with five digits


class Curve(NamedTuple):
    """An axis that the file lacks is empty."""

    name: str
    x: np.ndarray
    t: np.ndarray
    values: np.ndarray


def curves_of_file(path: str, unnamed_axis: str, clock: list[str]) -> list[Curve]:
    """online/command/points.c describes what is printed."""
    try:
        command = [online_program(), "--points", path, unnamed_axis, *clock]
        done = subprocess.run(command, capture_output=True, check=False)
    except OSError as error:
        raise Error(f"cannot run svms-online to read {path}: {error.strerror}") from error
    said = done.stderr.decode(errors="replace").strip().removeprefix("svms-online: ")
    if done.returncode:
        raise (InputError if done.returncode == 2 else Error)(said or f"cannot read {path}")
    if said:
        warn(said.replace("svms-online: warning: ", "").removeprefix("warning: "))
    curves, stream = [], io.BytesIO(done.stdout)
    while heading := stream.readline():
        *counts, name = heading.decode(errors="replace").rstrip("\n").split(" ", 3)
        curves.append(Curve(name, *(np.frombuffer(stream.read(8 * int(n))) for n in counts)))
    return curves


def curves_of_frame(frame: Any, unnamed_axis: str, clock: list[str]) -> list[Curve]:
    """A series or a data frame means what its CSV file would."""
    if not hasattr(frame, "to_csv"):
        raise InputError("measured must be a file's name, or a pandas series or data frame")
    if frame.ndim == 1:
        frame = frame.to_frame("measured" if frame.name is None else frame.name)
    numbered = frame.index.names == [None] and frame.index.dtype.kind == "i"
    if frame.index.names == [None] and not (numbered and frame.shape[1] > 1):
        frame = frame.rename_axis(unnamed_axis)
    with tempfile.TemporaryDirectory(prefix="svms-") as folder:
        path = os.path.join(folder, "measured.csv")
        frame.to_csv(path, index=frame.index.names != [None])
        return curves_of_file(path, unnamed_axis, clock)


def probe_at(position: float, probes: list[float]) -> int | None:
    nearest = min(probes, key=lambda probe: abs(probe - position), default=math.nan)
    return probes.index(nearest) if math.isclose(nearest, position, rel_tol=SAME_POSITION) else None


def probe_named(name: str, probes: list[float], alone: bool) -> int | None:
    """For names like '10', 'x = 10', 'c_10cm'; the 1 of 'c1' or 'well 1' is no position.

    A column that is alone and names no position belongs to a probe that is alone.
    """
    match = re.fullmatch(
        r"(?:.*(?:[=@(\[]|\bat)|[xuc]_|x|)\s*(-?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)\D*", name.lower()
    )
    if match:
        return probe_at(float(match[1].replace(",", ".")), probes)
    return 0 if alone and len(probes) == 1 else None


def by_position(path: str, curve: Curve, probes: list[float]) -> list[Points]:
    t, x, values = curve.t, curve.x, curve.values
    series, strays = [], []
    for position in np.unique(x):
        probe, here = probe_at(position, probes), x == position
        if probe is None:
            strays.append(f"{position:g}")
        else:
            series.append(Points("measured", "t", t[here], values[here], probe))
    if strays:
        cause = f"{path}: no probe is drawn at x = {', '.join(strays[:8])}"
        if not series:
            raise InputError(f"{cause}; set output.probes to the measured positions")
        warn(f"{cause}; those points are left out")
    return series


def read(source: Source, probes: list[float], unnamed_axis: str) -> list[Points]:
    """At least one series. The first of two columns with no known names is `unnamed_axis`."""
    given, settings = source.options.measured, source.settings
    origin = text(source.file.attrs.get("time_origin", settings.get("time.origin", "")))
    clock = [settings.get("time.unit", ""), origin, settings.get("time.dates", "")]
    if isinstance(given, str | os.PathLike):
        path = os.fspath(given)
        curves = curves_of_file(path, unnamed_axis, clock)
    else:
        path, curves = "measured", curves_of_frame(given, unnamed_axis, clock)
    if curves[0].x.size and curves[0].t.size:
        if len(curves) > 1:
            raise InputError(f"{path}: several columns could hold the values; name one 'value'")
        return by_position(path, curves[0], probes)
    series = []
    for name, x, t, values in curves:
        probe = probe_named(name, probes, len(curves) == 1) if t.size else None
        across, abscissa = ("t", t) if t.size else ("x", x)
        series.append(Points(literal(name or "measured"), across, abscissa, values, probe))
    return series
