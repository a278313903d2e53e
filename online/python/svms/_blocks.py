"""A sweep through an executor. Each block is solved as a small sweep of its own.

C solves a sweep in runs of consecutive members, and what it does with a run depends on that run
alone. A block is a whole number of runs, so its numbers are those of a local sweep.
"""

import os
import queue
import re
import tempfile
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from . import _native, _places, _rows
from ._fields import Rows
from ._job import POLL_SECONDS, Job
from ._problem import Problem
from .errors import Error

# A thousand workers stay evenly busy with this many blocks, if a thousand can be in flight.
USUAL_BLOCKS = 4096
BYTES_IN_FLIGHT = 1 << 30
BLOCK_BYTES = BYTES_IN_FLIGHT // 1280


@dataclass
class Parcel:
    """What every block takes along."""

    problem: Problem
    folder: str  # the caller's current one
    files: dict[str, bytes]  # by their names as the problem reaches them
    table: str | None  # a worker that lacks this file takes its own
    origin: tuple[str, str]  # the version of svms and the digest of the table
    members: int  # of the whole sweep
    threads: int

    def size(self) -> int:
        arrays = (2 * len(field.at) for field in self.problem.fields if isinstance(field, Rows))
        return sum(map(len, self.files.values())) + sum(arrays)

    def unpack(self, root: str) -> Problem:
        """Lays the files out under `root` as they lay under /, and gives the problem there."""
        for name, content in self.files.items():
            path = Path(root + os.path.join(self.folder, name))
            if not Path(os.path.normpath(path)).is_relative_to(root):
                raise Error(f"{name} leads above /; write its name without the extra '..'")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        return replace(self.problem, path=root + os.path.join(self.folder, self.problem.path))


class Solved(NamedTuple):
    """Rows count from the start of the block."""

    first: int
    members: int
    numbers: dict[str, bytes]
    warnings: list[tuple[int, int, int, str]]
    failure_count: int
    failures: list[tuple[int, str]]


def named_files(folder: str, cells: set[str]) -> list[str]:
    """The files that cells name, with or without columns in brackets."""
    names = {name.strip() for cell in cells for name in (cell, cell.split("[")[0])}
    names |= {name.replace("\\", "/") for name in names}
    return [path for name in names if os.path.isfile(path := os.path.join(folder, name))]


def parcel_of(
    job: Job, problem: Problem, read: list[str], rows: _rows.Rows, threads: int
) -> Parcel:
    names = read[problem.text is not None :]
    names += named_files(os.path.dirname(problem.path), rows.texts())
    for name in names:
        if not os.path.isfile(name):
            raise Error(f"{name} is no ordinary file, so it cannot be sent to the workers")
    files = {name: Path(name).read_bytes() for name in names}
    table = job.table and os.path.abspath(job.table)
    return Parcel(problem, os.getcwd(), files, table, job.origin(), rows.count, threads)


def solve_block(parcel: Parcel, text: str, first: int, count: int) -> Solved:
    """Runs on a worker. The warnings about the problem itself are the caller's to give."""
    table = parcel.table if parcel.table and os.path.exists(parcel.table) else _places.table(None)
    with (
        tempfile.TemporaryDirectory(prefix="svms-") as root,
        Job(None, table, progress=False) as job,
        _rows.parameter_file(job, [text]) as path,
    ):
        here = "" if os.path.isabs(parcel.problem.path) else os.path.join(parcel.folder, "")
        job.messages.edits += [(re.escape(root + here), ""), (re.escape(root), "")]

        def work() -> None:
            job.read(parcel.unpack(root), root)
            _rows.start(job, path, range(first, first + count), parcel.members, parcel.threads)
            if job.origin() != parcel.origin:
                raise Error(
                    "a worker has svms {} and the table {}, but the caller {} and {}".format(
                        *job.origin(), *parcel.origin
                    )
                )
            job.call(_native.sweep_solve)

        job.wait_for(work)
        numbers = {
            name: array.values.tobytes()
            for name, array in job.contents().arrays.items()
            if array.axes[0] == "member" and name != "member" and array.values.dtype != object
        }
        messages = job.messages
        messages.warnings.clear()
        warnings = [(*w[:3], messages.worded(w[3])) for w in job.call(_native.sweep_warnings)]
        return Solved(first, count, numbers, warnings, messages.failure_count, messages.failures)


def limits(
    members: int, run: int, member_bytes: int, sent_bytes: int, size: int | None, most: int | None
) -> tuple[int, int]:
    """The members in a block, and the blocks in flight, unless `size` and `most` give them."""
    fullest = max(BLOCK_BYTES, sent_bytes) // member_bytes
    size = size or max(min(-(-members // USUAL_BLOCKS), fullest), 1)
    size = -(-size // run) * run
    fitting = BYTES_IN_FLIGHT // (size * member_bytes + sent_bytes)
    return size, most or min(max(fitting, 2), USUAL_BLOCKS)


def store(job: Job, block: Solved) -> int:
    for name, numbers in block.numbers.items():
        job.call(_native.sweep_store, name, block.first, numbers)
    for kind, first, count, text in block.warnings:
        job.call(_native.sweep_add_warning, kind, block.first + first, count, text)
    failures = [(block.first + row, message) for row, message in block.failures]
    job.messages.add_failures(block.failure_count, failures)
    return block.members


def distribute(
    job: Job, executor: Executor, parcel: Parcel, rows: _rows.Rows, size: int, most: int
) -> None:
    """Stores blocks as they come back. After an exception, those not yet begun are cancelled."""
    pending: set[Future[Solved]] = set()
    ended: queue.SimpleQueue[Future[Solved]] = queue.SimpleQueue()
    sent = done = 0
    try:
        while done < rows.count:
            if sent < rows.count and len(pending) < most and ended.empty():
                count = min(size, rows.count - sent)
                text = "".join(rows.text(sent, sent + count))
                future = executor.submit(solve_block, parcel, text, sent, count)
                pending.add(future)
                future.add_done_callback(ended.put)
                sent += count
                continue
            job.progress.show("member", done, rows.count)
            try:
                future = ended.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            pending.remove(future)
            done += store(job, future.result())
    finally:
        for future in pending:
            future.cancel()
