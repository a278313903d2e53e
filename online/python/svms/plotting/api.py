"""svms.plot."""

import math
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from ..errors import Error, InputError
from . import picture
from .request import Request
from .source import Arrays, Source, open_file

if TYPE_CHECKING:
    import xarray

LISTS = ("variables", "times", "methods", "members")


def request_of(options: dict[str, Any]) -> Request:
    for name, value in options.items():
        if name in LISTS and value is not None:
            options[name] = np.atleast_1d(value).tolist()
        if name.endswith("_range") and value is not None:
            low, high = value
            options[name] = (-math.inf if low is None else low, math.inf if high is None else high)
            if not options[name][0] < options[name][1]:
                raise InputError(f"{name}: {value} is not (low, high) with low below high")
    return Request(**options)


def draw_file(path: Path, request: Request) -> Figure:
    try:
        with open_file(path) as file:
            return picture.compose(Source(file, request), path.name)
    except Error:
        raise
    except (OSError, KeyError, IndexError, RuntimeError, TypeError, ValueError) as error:
        reason = " ".join(str(error.args[-1] if error.args else error).split())
        raise Error(f"cannot draw {path}, which may be damaged: {reason}") from error


def plot(result: "xarray.Dataset | str | os.PathLike[str]", **options: Any) -> Figure:
    """Draws a dataset of svms, or one of its files, as `svms-plot` does.

    Keyword Args:
        kind: "overview", "profiles", "map", "probes", "budget", and others for other files.
        variables: The species and zones to draw, such as ["u", "s"].
        times: The saved times to draw profiles at.
        measured: Points to draw too: a data file, or a pandas series or data frame.
        members, parameter: Of a sweep: only these rows, and the column that colours them.
        methods: Of a comparison: only these.
        coefficient: Of a table: "A1/00" to "B4/11".
        x_range, t_range, p_range, s_range: (low, high); either may be None.
        x_label, t_label, u_label: What to call the axes.
        x_unit, t_unit, u_unit: Their units. Nothing is converted.
        title: In place of the description.
        size: (width, height) in pixels.

    Returns:
        A figure that pyplot does not hold. Save it with `savefig`; a notebook shows it.

    Raises:
        InputError: For an option that does not apply to the picture, or bad measured points.
    """
    request = request_of(options)
    if isinstance(result, str | os.PathLike):
        return draw_file(Path(result), request)
    return picture.compose(Source(Arrays(result), request), None)
