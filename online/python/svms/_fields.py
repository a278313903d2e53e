"""Arrays, pandas series and functions as the values of keys."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _native
from .errors import InputError

AXES = {"x": 1, "t": 2}  # enum axis
NUMBERS, LOCAL_DATES, ZONED_DATES = 0, 2, 3  # enum stamp_kind
LONGEST_LIST = 1000  # up to here, a list of nodes stands in the text of the problem
AXIS_NAMES = {"x": "x|position|distance|depth", "t": "t|time|probe_t"}

GiveUp = Callable[[BaseException], None]  # hears of a function's exception


@dataclass
class Rows:
    """Linear between its rows, as a data file is."""

    key: str
    axis: int  # 0 for measured points whose section decides
    at: bytes  # doubles; for dates, seconds since 1970
    values: bytes  # empty for nodes
    kind: int = NUMBERS
    zone: float = 0  # seconds ahead of UTC; NaN if that varies
    sigmas: bytes = b""  # of measured points

    def packed(self, _give_up: GiveUp) -> tuple[Any, ...]:
        return self.key, self.axis, None, self.at, self.values, self.sigmas, self.kind, self.zone


@dataclass
class Function:
    key: str
    function: Callable[..., Any]
    arguments: str  # "x", "t", "xt" or "tx"

    def evaluate(self, x: bytes, t: bytes) -> bytes:
        points = {"x": np.frombuffer(x), "t": np.frombuffer(t)}
        given = self.function(*(points[name].copy() for name in self.arguments))
        values = np.asarray(given)
        if values.dtype.kind not in "biuf" or values.shape not in ((), points["x"].shape):
            raise InputError(
                f"{self.key}: the function must give a real number for each of its "
                f"{len(points['x'])} points, but gave {values.dtype} of shape {values.shape}"
            )
        return np.broadcast_to(values, points["x"].shape).astype(float).tobytes()

    def packed(self, give_up: GiveUp) -> tuple[Any, ...]:
        def guarded(x: bytes, t: bytes) -> bytes | None:
            try:
                return self.evaluate(x, t)
            except BaseException as error:
                give_up(error)
                return None

        axes = sum(AXES[name] for name in self.arguments)
        return self.key, axes, guarded, b"", b"", b"", NUMBERS, 0


Field = Rows | Function


def usual_axis(key: str, what: str) -> str | None:
    """The axis that a file for this key would have; None if there is a choice."""
    form, allowed = _native.key_form(key)  # reading refuses an unknown key, with a suggestion
    forms = ("field", "unknown", "points") if what == "a series" else ("field", "unknown")
    if form not in forms or key.lower().startswith("parameters."):
        raise InputError(f"{key}: it cannot be {what}")
    return next((name for name, axis in AXES.items() if axis == allowed), None)


def function_of(key: str, function: Callable[..., Any]) -> Function:
    """The names of its parameters say what it depends on."""
    axis = usual_axis(key, "a function")
    try:
        parameters = inspect.signature(function).parameters.values()
        names = [p.name for p in parameters if p.default is p.empty and p.kind < p.VAR_POSITIONAL]
    except ValueError:
        names = []
    # Libraries call any argument x, so only the user's own functions are taken at their word.
    if isinstance(function, np.ufunc) or type(function).__module__.startswith(("numpy", "scipy")):
        names = ["unnamed"]
    if len(names) == 1 and axis and names[0] in AXES and names[0] != axis:
        raise InputError(f"{key}: its function must depend on {axis}; name the parameter so")
    if names and set(names) <= set(AXES):
        return Function(key, function, "".join(names))
    if axis and len(names) < 2:
        return Function(key, function, axis)
    raise InputError(f"{key}: name the function's parameters x, t or both, as in lambda x, t: ...")


def doubles(key: str, values: Any) -> np.ndarray:
    """Masked values and pandas' NA become NaN, which is a gap."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        if hasattr(values, "isna"):
            values = values.to_numpy(float, na_value=np.nan)
        return np.ma.asarray(values, float).filled(np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{key}: its arrays must hold numbers: {error}") from error


def holds_dates(at: Any) -> bool:
    first = np.asarray(at[:1])
    return first.dtype.kind == "M" or any(hasattr(item, "toordinal") for item in first)


def dated_rows(key: str, at: Any, values: np.ndarray) -> Rows:
    import pandas

    dates = pandas.DatetimeIndex(at)
    wall = dates.tz_localize(None).to_numpy()
    moments = wall if dates.tz is None else dates.tz_convert(None).to_numpy()
    seconds = (moments - np.datetime64(0, "s")).astype("m8[us]") / np.timedelta64(1, "s")
    zones = np.unique((wall - moments) / np.timedelta64(1, "s"))
    kind = LOCAL_DATES if dates.tz is None else ZONED_DATES
    zone = float(zones[0]) if len(zones) == 1 else np.nan
    return Rows(key, AXES["t"], seconds.tobytes(), values.tobytes(), kind, zone)


def rows_of(key: str, at: Any, values: Any, name: object = None) -> Rows:
    """`name` is that of the axis, if it has one."""
    only, values = usual_axis(key, "a series"), doubles(key, values)
    if np.ndim(at) != 1 or np.shape(at) != values.shape:
        raise InputError(f"{key}: the axis has shape {np.shape(at)}, and the values {values.shape}")
    if holds_dates(at):
        return dated_rows(key, at, values)
    if np.asarray(at[:1]).dtype.kind == "m":
        raise InputError(f"{key}: divide the durations by the unit of t, to make them numbers")
    named = (a for a, words in AXIS_NAMES.items() if re.match(rf"({words})\b", str(name), re.I))
    axis = next(named, only)
    if axis is None and _native.key_form(key)[0] != "points":
        raise InputError(f"{key}: it may vary in x or in t; say which, as in ('t', times, values)")
    return Rows(key, AXES[axis] if axis else 0, doubles(key, at).tobytes(), values.tobytes())


def field_of(key: str, value: Any) -> Field | None:
    """None for a value that can be written as text."""
    if callable(value):
        return function_of(key, value)
    if isinstance(value, tuple) and len(value) in (2, 3) and np.ndim(value[-1]) > 0:
        return rows_of(key, value[-2], value[-1], value[0] if len(value) == 3 else None)
    form, axis = _native.key_form(key)
    if form == "nodes" and np.ndim(value) == 1 and holds_dates(value):
        return dated_rows(key, value, np.empty(0))
    if form == "nodes" and np.size(value) > LONGEST_LIST:
        return Rows(key, axis, doubles(key, value).tobytes(), b"")
    if form == "sigmas" and np.ndim(value) == 1:
        return Rows(key, 0, b"", b"", sigmas=doubles(key, value).tobytes())
    if form not in ("field", "points") or np.ndim(value) != 1:
        return None
    if hasattr(value, "dims") and value.dims[0] in value.coords:  # xarray
        return rows_of(key, value[value.dims[0]].values, value.values, value.dims[0])
    if hasattr(value, "iloc"):  # pandas
        return rows_of(key, value.index, value, value.index.name)
    raise InputError(f"{key}: an array needs its axis, as in (times, values)")


def join_sigmas(fields: list[Field]) -> list[Field]:
    """Moves each array of sigmas into the measured points of its section."""

    def section(key: str) -> str:
        return key.rpartition(".")[0].replace(".", " ").lower()

    rows = [field for field in fields if isinstance(field, Rows)]
    points = {section(field.key): field for field in rows if field.values}
    alone = [field for field in rows if _native.key_form(field.key)[0] == "sigmas"]
    for field in alone:
        owner = points.get(section(field.key))
        if owner is None or len(owner.values) != len(field.sigmas):
            raise InputError(f"{field.key}: as an array, it needs an array of as many values")
        owner.sigmas = field.sigmas
    return [field for field in fields if field not in alone]
