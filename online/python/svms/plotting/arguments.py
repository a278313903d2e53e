"""The command line of svms-plot. It needs no module that may be missing."""

import argparse
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .._version import VERSION
from ..errors import InputError
from .request import Range

FORMATS = ("png", "svg", "pdf")
KINDS = """kinds (the first is the default, and shows several of the others):
  result      overview, profiles, map, probes, budget
  comparison  overview, profiles, difference, errors
  sweep       overview, profiles, map, probes
  fit         overview, curves, residuals
  table       map, surface

exit status: 0 on success, 2 for a bad command line or CSV file, 1 for any other failure"""


class Parser(argparse.ArgumentParser):
    def __init__(self) -> None:
        super().__init__(
            prog="svms-plot",
            usage="svms-plot FILE -o PICTURE [OPTION]...",
            description="Draws a result, a comparison, a sweep, a fit or a table.",
            epilog=KINDS,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        # So that -1:1 and -2,-1 count as values.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see svms-plot --help")


def number(text: str) -> float:
    try:
        if math.isfinite(float(text)):
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a number")


def numbers(text: str) -> list[float]:
    return [number(item) for item in text.split(",")]


def names(text: str) -> list[str]:
    return [item.strip().lower() for item in text.split(",")]


def interval(text: str) -> Range:
    low, colon, high = text.partition(":")
    ends = (number(low) if low else -math.inf, number(high) if high else math.inf)
    if not colon or ends[0] >= ends[1]:
        raise argparse.ArgumentTypeError(f"'{text}' is not LOW:HIGH with LOW below HIGH")
    return ends


def size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{3,4})x(\d{3,4})", text.lower())
    if not match or min(int(match[1]), int(match[2])) < 400:
        raise argparse.ArgumentTypeError(f"'{text}' is not WIDTHxHEIGHT, each from 400 to 9999")
    return int(match[1]), int(match[2])


def picture(text: str) -> Path:
    if Path(text).suffix[1:].lower() not in FORMATS:
        raise argparse.ArgumentTypeError(f"'{text}' must end in .png, .svg or .pdf")
    return Path(text)


def parse(words: Sequence[str] | None) -> argparse.Namespace:
    parser = Parser()
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="an HDF5 file of svms-online or svms-offline")
    add("-o", "--output", metavar="PICTURE", type=picture, required=True, help=".png, .svg or .pdf")
    add("--kind", type=str.lower, help="what to draw; see below")
    add("--variables", metavar="NAME,...", type=names, help="species and zones, such as u,s")
    add("--times", metavar="T,...", type=numbers, help="the saved times to draw profiles at")
    add("--measured", metavar="CSV", type=Path, help="points to draw with probes or profiles")
    add("--methods", metavar="NAME,...", type=names, help="of a comparison: only these")
    add("--members", metavar="ROW,...", type=numbers, help="of a sweep: only these, from 1")
    add("--parameter", metavar="NAME", help="of a sweep: the column that colours the members")
    add("--coefficient", metavar="NAME", help="of a table: A1/00 to B4/11 (default A3/00)")
    for axis in "xtPS":
        add(f"--{axis.lower()}-range", metavar="LOW:HIGH", type=interval, help=f"only these {axis}")
    for axis in "xtu":
        add(f"--{axis}-label", metavar="TEXT", help=f"what to call {axis}")
        add(f"--{axis}-unit", metavar="TEXT", help=f"the unit of {axis}")
    add("--title", metavar="TEXT", help="in place of the file's name")
    add("--size", metavar="WxH", type=size, help="in pixels")
    add("-q", "--quiet", action="store_true", help="only warnings and errors")
    add("--version", action="version", version=f"svms-plot {VERSION}")
    return parser.parse_args(words)
