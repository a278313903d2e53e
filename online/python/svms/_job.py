"""One call of the solver, from reading its problem to its warnings and its dataset.

The work runs in a thread of its own, without the GIL. The caller's thread waits for it, shows its
progress, and stops it if the wait ends with an exception such as KeyboardInterrupt.
"""

import os
import re
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar

from . import _datasets, _native, _places
from ._problem import PathLike, Problem
from ._progress import Progress
from ._version import VERSION
from .errors import Error, InputError, SvmsWarning, ToleranceWarning, warn

if TYPE_CHECKING:
    import xarray

T = TypeVar("T")
POLL_SECONDS = 0.1
BAD_INPUT = (1, 5)  # SVMS_ERROR_ARGUMENT and SVMS_ERROR_METHOD
CATEGORIES = {"warning": SvmsWarning, "tolerance": ToleranceWarning}
MOST_FAILURES_KEPT = 5


class Messages:
    """What a job has to say. Of the rows that failed, it keeps the count and the first few."""

    def __init__(self) -> None:
        self.warnings: list[tuple[type[SvmsWarning], str]] = []
        self.failures: list[tuple[int, str]] = []
        self.failure_count = 0
        self.edits: list[tuple[str, Any]] = []  # for re.sub: they hide names that no user gave
        self.raised: list[BaseException] = []  # by the problem's functions

    def worded(self, message: str) -> str:
        for pattern, replacement in self.edits:
            message = re.sub(pattern, replacement, message)
        return message

    def hear(self, kind: str, row: int, message: str) -> None:
        if kind == "failure":
            self.add_failures(1, [(row, self.worded(message))])
        else:
            self.warnings.append((CATEGORIES[kind], self.worded(message)))

    def add_failures(self, count: int, failures: list[tuple[int, str]]) -> None:
        self.failure_count += count
        self.failures = sorted(self.failures + failures)[:MOST_FAILURES_KEPT]


class Job:
    """Use it in a with statement, whose end frees it and gives its warnings."""

    def __init__(
        self, output: PathLike | None, tables: PathLike | None, progress: bool | None
    ) -> None:
        self.output = None if output is None else os.fsencode(output)
        self.table = _places.table(tables)
        self.progress = Progress(progress)
        self.messages = Messages()
        self.handle: object = None

    def __enter__(self) -> "Job":
        with suppress(OSError):
            if self.output and self.table and os.path.samefile(self.output, self.table):
                raise InputError(f"the output would overwrite the table {self.table}")
        try:
            self.handle = _native.create(self.messages.hear)
        except _native.Failure as failure:
            raise self.translated(failure) from None
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        self.progress.close()
        self.handle = None
        if kind is None:
            for category, message in self.messages.warnings:
                warn(message, category)

    def translated(self, failure: _native.Failure) -> Error:
        status, message = failure.args
        return (InputError if status in BAD_INPUT else Error)(self.messages.worded(message))

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Calls a function of the extension on this job. An exception that one of the problem's
        functions raised goes before any outcome."""
        try:
            outcome = function(self.handle, *arguments)
        except _native.Failure as failure:
            if not self.messages.raised:
                raise self.translated(failure) from None
        if self.messages.raised:
            raise self.messages.raised[0]
        return outcome

    def wait_for(self, work: Callable[[], T]) -> T:
        results: list[T] = []
        errors: list[BaseException] = []
        ended = threading.Event()

        def attempt() -> None:
            try:
                results.append(work())
            except BaseException as error:
                errors.append(error)
            finally:
                ended.set()

        thread = threading.Thread(target=attempt, name="svms", daemon=True)
        try:
            thread.start()
            while not ended.wait(POLL_SECONDS):
                self.progress.show(*_native.progress(self.handle))
        except BaseException:
            _native.stop(self.handle)
            if thread.ident is not None:
                ended.wait()
            raise
        if errors:
            raise errors.pop()
        return results[0]

    def read(self, problem: Problem, root: str | None = None) -> list[str]:
        """Gives the names of the files that were read. Absolute names lie under `root`."""
        self.messages.edits += problem.edits()
        job, raised = weakref.ref(self), self.messages.raised  # C must not keep its own job alive

        def give_up(error: BaseException) -> None:
            raised.append(error)
            if alive := job():
                _native.stop(alive.handle)

        supplies = tuple(field.packed(give_up) for field in problem.fields)
        files = self.call(
            _native.read,
            os.fsencode(problem.path),
            None if problem.text is None else os.fsencode(problem.text),
            None if root is None else os.fsencode(root),
            tuple(map(os.fsencode, problem.overrides)),
            supplies,
        )
        return [os.fsdecode(name) for name in files]

    def open_table(self) -> None:
        if self.table is None:
            raise Error("found no table; name one with tables=, or set method.coefficients = exact")
        self.call(_native.open_table, os.fsencode(self.table))

    def origin(self) -> tuple[str, str]:
        """What decides the numbers besides the problem: the version, and the table's digest."""
        return VERSION, self.call(_native.table_digest)

    def contents(self) -> _datasets.Contents:
        return _datasets.contents_of(*self.call(_native.take_contents))

    def dataset(self) -> "xarray.Dataset":
        if self.output is None:
            return self.contents().dataset()
        return _datasets.load(os.fsdecode(self.output))
