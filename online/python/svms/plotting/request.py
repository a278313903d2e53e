"""What to draw. Each member is a keyword of svms.plot and a flag of svms-plot."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

Range = tuple[float, float]
EVERYTHING = (-math.inf, math.inf)
# Controls, the surrogates that stand for bytes that are not UTF-8, and what else XML forbids.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass
class Request:
    """None leaves the choice to the picture."""

    kind: str | None = None
    variables: Sequence[str] | None = None
    times: Sequence[float] | None = None
    measured: Any = None
    methods: Sequence[str] | None = None
    members: Sequence[float] | None = None
    parameter: str | None = None
    coefficient: str | None = None
    x_range: Range | None = None
    t_range: Range | None = None
    p_range: Range | None = None
    s_range: Range | None = None
    x_label: str | None = None
    t_label: str | None = None
    u_label: str | None = None
    x_unit: str | None = None
    t_unit: str | None = None
    u_unit: str | None = None
    title: str | None = None
    size: tuple[int, int] | None = None


def printable(text: str) -> str:
    """One line that neither a terminal nor an SVG reader takes for anything but text."""

    def escape(match: re.Match[str]) -> str:
        code = ord(match[0])
        is_byte = code < 0x80 or 0xDC80 <= code <= 0xDCFF
        return f"\\x{code & 0xFF:02x}" if is_byte else f"\\u{code:04x}"

    return UNPRINTABLE.sub(escape, text)


def literal(text: str) -> str:
    """Keeps matplotlib from reading mathematics into it."""
    return text.replace("$", r"\$")
