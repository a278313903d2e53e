"""Chooses the panels for a file and a kind, and stacks them in a figure.

An option that would change nothing in the picture is refused.
"""

import io
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from ..errors import InputError, warn
from . import comparison, fit, measured, result, sweep, table
from .request import literal, printable
from .source import Points, Source, spread, type_of

Panel = Callable[[Axes, Source], None]

# For each type of file and kind: the panel, and the options that it reads.
KINDS: dict[str, dict[str, tuple[Any, str]]] = {
    "result": {
        "profiles": (result.profiles, "variables times x_range t_range measured"),
        "map": (result.space_time, "variables x_range t_range"),
        "probes": (result.probes, "variables t_range measured"),
        "budget": (result.budget, "t_range"),
    },
    "comparison": {
        "profiles": (comparison.profiles, "times x_range methods"),
        "difference": (comparison.difference, "times x_range methods"),
        "errors": (comparison.errors, "methods"),
    },
    "sweep": {
        "profiles": (sweep.profiles, "variables times x_range members parameter measured"),
        "map": (sweep.parameter_map, "variables times x_range members parameter"),
        "probes": (sweep.probe, "variables t_range members parameter measured"),
    },
    "fit": {
        "curves": (fit.curves, "x_range t_range"),
        "residuals": (fit.residuals, "x_range t_range"),
    },
    "table": {
        "map": (table.series_map, "coefficient p_range s_range"),
        "surface": (table.surface, "coefficient p_range s_range"),
    },
}
OVERVIEWS = {
    "result": ["profiles", "map", "probes"],
    "comparison": ["profiles", "difference", "errors"],
    "sweep": ["profiles", "probes"],
    "fit": ["curves", "residuals"],
}
DESCRIPTIONS = {
    "result": result.describe,
    "comparison": comparison.describe,
    "sweep": sweep.describe,
    "fit": fit.describe,
    "table": table.describe,
}
GENERAL_OPTIONS = {"kind", "title", "size"}
LABELS = {f"{axis}_{part}" for axis in "xtu" for part in ("label", "unit")}  # but for a table
MOST_PROBE_PANELS, MOST_COLUMNS = 6, 4
WIDTH, DPI = 8, 130


class Picture(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()


def has_content(source: Source, kind: str) -> bool:
    """A steady result has one profile, and so no map and no curves over t."""
    axis = {"map": "t", "probes": "probe_t"}.get(kind)
    return axis is None or (axis in source.file and len(source.file[axis]) != 1)


def kinds_to_draw(source: Source, file_type: str) -> list[str]:
    known = ["overview"] * (file_type in OVERVIEWS) + list(KINDS[file_type])
    kind = source.options.kind or known[0]
    if kind not in known:
        raise InputError(f"--kind: a {file_type} has no '{kind}', but {', '.join(known)}")
    kinds = [kind]
    if kind == "overview":
        kinds = [k for k in OVERVIEWS[file_type] if has_content(source, k)]
    read = GENERAL_OPTIONS.union(*(KINDS[file_type][name][1].split() for name in kinds))
    read |= set() if file_type == "table" else LABELS
    for name, value in vars(source.options).items():
        if value is not None and name not in read:
            flag = "--" + name.replace("_", "-")
            raise InputError(f"{flag} does not apply to the {kind} of a {file_type}")
    return kinds


def read_measured(source: Source, kinds: list[str]) -> list[Points]:
    positions = source.probe_positions().tolist() if "probes" in kinds else []
    series = measured.read(source, positions, "t" if "probes" in kinds else "x")
    needed = "probes" if series[0].across == "t" else "profiles"
    if needed not in kinds:
        raise InputError(f"the points are over {series[0].across}; the picture has no {needed}")
    return series


def columns_of(source: Source, file_type: str, kinds: list[str]) -> list[Source]:
    """One for each species or zone. The measured points go with the first."""
    if "variables" not in KINDS[file_type][kinds[0]][1]:
        return [source]
    names = source.variables()
    if len(names) > MOST_COLUMNS and not source.options.variables:
        warn(f"{', '.join(names[MOST_COLUMNS:])} are not drawn; --variables chooses")
        names = names[:MOST_COLUMNS]
    return [
        replace(source, variable=name, measured=source.measured * (name == names[0]))
        for name in names
    ]


def panels_of(source: Source, file_type: str, kind: str) -> list[Panel]:
    panel = KINDS[file_type][kind][0]
    if panel is not sweep.probe:
        return [panel]
    count = len(source.probe_positions())
    if count > MOST_PROBE_PANELS:
        warn(f"only {MOST_PROBE_PANELS} of the {count} probes are drawn")
    return [partial(panel, index=index) for index in spread(count, MOST_PROBE_PANELS)]


def panels_of_fit(source: Source, kinds: list[str]) -> list[Panel]:
    """Each of the kinds over t, and then over x."""
    held = [across for across in "tx" if fit.curves_along(source, across)]
    for across in "tx":
        if across not in held and getattr(source.options, f"{across}_range"):
            raise InputError(f"--{across}-range does not apply: the fit has no curve over {across}")
    return [partial(KINDS["fit"][kind][0], across=across) for across in held for kind in kinds]


def blank_figure(size: tuple[int, int] | None, rows: int, columns: int, height: float) -> Figure:
    width = WIDTH * (1 + 0.7 * (columns - 1))
    if not size:
        return Picture(figsize=(width, height), dpi=DPI, layout="constrained")
    # A larger picture has finer lines, and the same size of letters on it.
    dpi = max(min(size[0] / width, size[1] / (2 * rows + 1)), 40)
    return Picture(figsize=(size[0] / dpi, size[1] / dpi), dpi=dpi, layout="constrained")


def compose(source: Source, name: str | None) -> Figure:
    """`name` is that of the file, if there is one."""
    options, file_type = source.options, type_of(source.file)
    kinds = kinds_to_draw(source, file_type)
    if options.measured is not None:
        source.measured = read_measured(source, kinds)
    if file_type == "fit":
        panels = panels_of_fit(source, kinds)
    else:
        panels = [panel for kind in kinds for panel in panels_of(source, file_type, kind)]
    columns = columns_of(source, file_type, kinds)
    height = 6.0 if file_type == "table" else 1.7 + 2.8 * len(panels)
    figure = blank_figure(options.size, len(panels), len(columns), height)
    for place, (panel, column) in enumerate(product(panels, columns), 1):
        projection = "3d" if panel is table.surface else None
        panel(figure.add_subplot(len(panels), len(columns), place, projection=projection), column)
    title = f"{name}: " * bool(name) + DESCRIPTIONS[file_type](source)
    figure.suptitle(literal(title if options.title is None else options.title))
    for label in figure.findobj(Text):  # names from files reach legends and axes too
        label.set_text("\n".join(map(printable, label.get_text().split("\n"))))
    return figure
