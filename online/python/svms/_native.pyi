"""The extension. A job is read, then solved, once. Paths and C's texts go in as bytes."""

from collections.abc import Callable
from typing import Any

class Failure(Exception):
    """Its arguments are an svms_status and the message."""

def create(listener: Callable[[str, int, str], None], /) -> object:
    """A job. The listener hears a kind of message, the row that it is about or 0, and its text."""

def stop(job: object, /) -> None: ...
def progress(job: object, /) -> tuple[str | None, int, int]:
    """The unit, how many are done, and their total."""

def read(
    job: object,
    path: bytes,
    text: bytes | None,
    root: bytes | None,
    overrides: tuple[bytes, ...],
    supplies: tuple[tuple[Any, ...], ...],
    /,
) -> list[bytes]:
    """Reads the problem as struct problem_source describes it, and gives the files that it read."""

def key_form(key: str, /) -> tuple[str, int]:
    """Its form ("field", "nodes", "points", "sigmas", "text", "unknown"), and its file's axes."""

def open_table(job: object, path: bytes, /) -> None: ...
def table_digest(job: object, /) -> str: ...
def run_reads_table(job: object, /) -> bool: ...
def run(job: object, output: bytes | None, /) -> None: ...
def fit(job: object, output: bytes | None, save: bytes | None, /) -> None: ...
def sweep_open(job: object, rows: bytes, /) -> tuple[int, bool]:
    """The count of members, and whether they may read the table."""

def sweep_start(
    job: object, output: bytes | None, threads: int, preceding: int, whole: int, /
) -> tuple[int, int]:
    """Lays out a sweep that follows `preceding` members of one with `whole`.

    Gives the members that a thread solves together, and the bytes of one member's results.
    """

def sweep_solve(job: object, /) -> None: ...
def sweep_warnings(job: object, /) -> list[tuple[int, int, int, str]]:
    """Of each kind that was drawn: the kind, its first member from 0, their count, and the text."""

def sweep_add_warning(job: object, kind: int, first: int, count: int, text: str, /) -> None: ...
def sweep_store(job: object, name: str, first: int, numbers: bytes, /) -> None: ...
def sweep_finish(job: object, /) -> None: ...
def take_contents(
    job: object, /
) -> tuple[list[tuple[str, str, list[tuple[str, int]], Any]], list[tuple[str, Any]]]:
    """Arrays as (name, long name, axes with lengths, texts or numbers), and attributes."""
