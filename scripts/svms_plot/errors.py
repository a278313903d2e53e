"""The failures that svms-plot reports in one line, each with its exit code, and its warnings."""

import re
import sys

# Controls, the surrogates that stand for bytes that are not UTF-8, and what else XML forbids.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Failure(Exception):
    status = 1


class BadRequest(Failure):
    """A bad command line, or a bad file of measured points."""

    status = 2


def printable(text: str) -> str:
    """One line that neither a terminal nor an SVG reader takes for anything but text."""

    def escape(match: re.Match[str]) -> str:
        code = ord(match[0])
        is_byte = code < 0x80 or 0xDC80 <= code <= 0xDCFF
        return f"\\x{code & 0xFF:02x}" if is_byte else f"\\u{code:04x}"

    return UNPRINTABLE.sub(escape, text)


def say(line: str) -> None:
    print(printable(line), file=sys.stderr)


def warn(message: str) -> None:
    say(f"svms-plot: warning: {message}")
