"""The rows of a sweep, and the parameter file that C reads them from."""

import csv
import io
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from . import _native
from ._job import Job
from ._problem import text_of
from .errors import InputError

ROWS_AT_ONCE = 10_000


def cells(name: str, values: np.ndarray) -> list[str]:
    """An empty row would be skipped, so a missing value is NaN, which fails its row."""
    if values.dtype.kind in "fiu":
        return list(map(repr, values.tolist()))
    return [text_of(name, "" if value is None else value).strip() or "nan" for value in values]


class Rows:
    def __init__(self, columns: Any) -> None:
        if not hasattr(columns, "items"):
            raise InputError("the rows of a sweep must be a dict of columns, or a data frame")
        self.columns = [(str(name), self.column(values)) for name, values in columns.items()]
        shapes = {values.shape for _, values in self.columns}
        if len(shapes) != 1 or len(min(shapes)) != 1 or min(shapes) == (0,):
            found = ", ".join(f"{name} has shape {values.shape}" for name, values in self.columns)
            raise InputError(f"a sweep needs columns of one length, with a row or more: {found}")
        (self.count,) = shapes.pop()

    @staticmethod
    def column(values: Any) -> np.ndarray:
        if np.ma.isMaskedArray(values):
            return np.where(values.mask, np.nan, values.data)
        if hasattr(values, "isna") and values.isna().any():
            return np.where(values.isna(), None, values.astype(object))
        return np.asarray(values, None if hasattr(values, "dtype") else object)

    def text(self, first: int, last: int) -> Iterator[str]:
        """A parameter file of the rows from `first` up to `last`, in pieces."""
        yield self.lines([[text_of("a column's name", name) for name, _ in self.columns]])
        for start in range(first, last, ROWS_AT_ONCE):
            part = slice(start, min(start + ROWS_AT_ONCE, last))
            columns = (cells(name, values[part]) for name, values in self.columns)
            yield self.lines(zip(*columns, strict=True))

    @staticmethod
    def lines(rows: Iterable[Iterable[str]]) -> str:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        return text.getvalue()

    def texts(self) -> set[str]:
        """The cells that are no numbers, and so may name files."""
        columns = (values for _, values in self.columns if values.dtype.kind not in "fiub")
        found = (x for values in columns for x in values if isinstance(x, str | os.PathLike))
        return {os.fspath(cell) for cell in found}


@contextmanager
def parameter_file(job: Job, text: Iterable[str]) -> Iterator[str]:
    """The path of a temporary file with this text. The job's messages leave its name out."""
    with tempfile.NamedTemporaryFile(
        "w", encoding="utf-8", errors="surrogateescape", prefix="svms-", suffix=".csv"
    ) as file:
        file.writelines(text)
        file.flush()
        name = re.escape(file.name)
        job.messages.edits += [(rf"{name}(:\d+)?: ", ""), (name, "the table of rows")]
        yield file.name


def start(job: Job, path: str, part: range, whole: int, threads: int | None) -> tuple[int, int]:
    """Lays out the sweep of a job whose problem has been read; see _native.sweep_start."""
    members, reads_table = job.call(_native.sweep_open, os.fsencode(path))
    if members != len(part):
        raise InputError(
            f"only {members} of the {len(part)} rows are members; "
            "leave out rows of units, comments and totals"
        )
    if reads_table:
        job.open_table()
    return job.call(_native.sweep_start, job.output, threads or 0, part.start, whole)
