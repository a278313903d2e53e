"""Chooses the panels for a file and a kind, and stacks them in a figure.

An option that would change nothing in the picture is refused.
"""

import argparse
from collections.abc import Callable
from functools import partial
from typing import IO, Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from . import comparison, measured, result, sweep, table
from .errors import BadRequest, Failure, printable, warn
from .source import Source, open_file, spread, type_of

Panel = Callable[[Axes, Source], None]

# For each type of file and kind: the panel, and the options that it reads.
KINDS: dict[str, dict[str, tuple[Any, str]]] = {
    "result": {
        "profiles": (result.profiles, "times x_range t_range measured"),
        "map": (result.space_time, "x_range t_range"),
        "probes": (result.probes, "t_range measured"),
        "budget": (result.budget, "t_range"),
    },
    "comparison": {
        "profiles": (comparison.profiles, "times x_range methods"),
        "difference": (comparison.difference, "times x_range methods"),
        "errors": (comparison.errors, "methods"),
    },
    "sweep": {
        "profiles": (sweep.profiles, "times x_range members parameter measured"),
        "map": (sweep.parameter_map, "times x_range members parameter"),
        "probes": (sweep.probe, "t_range members parameter measured"),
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
}
DESCRIPTIONS = {
    "result": result.describe,
    "comparison": comparison.describe,
    "sweep": sweep.describe,
    "table": table.describe,
}
GENERAL_OPTIONS = {"file", "output", "kind", "title", "size", "quiet"}
MOST_PROBE_PANELS = 6
WIDTH, DPI = 8, 130


def kinds_to_draw(source: Source, file_type: str) -> list[str]:
    known = ["overview"] * (file_type in OVERVIEWS) + list(KINDS[file_type])
    kind = source.options.kind or known[0]
    if kind not in known:
        raise BadRequest(f"--kind: a {file_type} has no '{kind}', but {', '.join(known)}")
    kinds = [kind]
    if kind == "overview":
        kinds = [k for k in OVERVIEWS[file_type] if k != "probes" or "probe_x" in source.file]
    read = GENERAL_OPTIONS.union(*(KINDS[file_type][name][1].split() for name in kinds))
    for name, value in vars(source.options).items():
        if value is not None and name not in read:
            flag = "--" + name.replace("_", "-")
            raise BadRequest(f"{flag} does not apply to the {kind} of a {file_type}")
    return kinds


def read_measured(source: Source, kinds: list[str]) -> list[measured.Points]:
    path = source.options.measured
    positions = source.probe_positions().tolist() if "probes" in kinds else []
    series = measured.read(path, positions, "t" if "probes" in kinds else "x")
    needed = "probes" if series[0].across == "t" else "profiles"
    if needed not in kinds:
        raise BadRequest(f"{path} has points over {series[0].across}; the picture has no {needed}")
    return series


def panels_of(source: Source, file_type: str, kind: str) -> list[Panel]:
    panel = KINDS[file_type][kind][0]
    if panel is not sweep.probe:
        return [panel]
    count = len(source.probe_positions())
    if count > MOST_PROBE_PANELS:
        warn(f"only {MOST_PROBE_PANELS} of the {count} probes are drawn")
    return [partial(panel, index=index) for index in spread(count, MOST_PROBE_PANELS)]


def compose(source: Source) -> Figure:
    options, file_type = source.options, type_of(source.file)
    kinds = kinds_to_draw(source, file_type)
    if options.measured:
        source.measured = read_measured(source, kinds)
    panels = [panel for kind in kinds for panel in panels_of(source, file_type, kind)]
    height = 6.0 if file_type == "table" else 1.7 + 2.8 * len(panels)
    dpi: float = DPI
    if options.size:  # a larger picture has finer lines, and the same size of letters on it
        dpi = max(min(options.size[0] / WIDTH, options.size[1] / (2 * len(panels) + 1)), 40)
    inches = (options.size[0] / dpi, options.size[1] / dpi) if options.size else (WIDTH, height)
    figure = Figure(figsize=inches, dpi=dpi, layout="constrained")
    for row, panel in enumerate(panels, 1):
        projection = "3d" if panel is table.surface else None
        panel(figure.add_subplot(len(panels), 1, row, projection=projection), source)
    title = f"{options.file.name}: {DESCRIPTIONS[file_type](source)}"
    title = title if options.title is None else options.title
    figure.suptitle(title.replace("$", r"\$"))
    for label in figure.findobj(Text):  # names from files reach legends and axes too
        label.set_text("\n".join(map(printable, label.get_text().split("\n"))))
    return figure


def draw(options: argparse.Namespace) -> Figure:
    try:
        with open_file(options.file) as file:
            return compose(Source(file, options))
    except (OSError, KeyError, IndexError, RuntimeError, TypeError, ValueError) as error:
        reason = " ".join(str(error.args[-1] if error.args else error).split())
        raise Failure(f"cannot draw {options.file}, which may be damaged: {reason}") from error


def save(figure: Figure, file: IO[bytes], extension: str) -> None:
    """The same figure gives the same bytes."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(extension)
    with matplotlib.rc_context({"svg.hashsalt": "svms"}):
        figure.savefig(file, format=extension, metadata=undated)
