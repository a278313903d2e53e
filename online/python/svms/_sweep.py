"""svms.sweep."""

from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from . import _blocks, _native, _rows
from ._job import BAD_INPUT, Job, Messages
from ._problem import PathLike, Settings, problem_of
from .errors import Error, FailedRowsWarning, InputError

if TYPE_CHECKING:
    import xarray


def report_failures(messages: Messages, result: "xarray.Dataset") -> None:
    count, members = messages.failure_count, result.sizes["member"]
    causes = "".join(f"\nrow {row}: {message}" for row, message in messages.failures)
    if count == members:
        bad_input = result["status"].isin(BAD_INPUT).any()
        raise (InputError if bad_input else Error)(f"every row failed{causes}")
    if count:
        message = f"{count} of {members} rows failed, and are NaN{causes}"
        messages.warnings.append((FailedRowsWarning, message))


def sweep(
    problem: PathLike | Settings,
    rows: Any,
    overrides: Settings | None = None,
    *,
    executor: Executor | None = None,
    output: PathLike | None = None,
    threads: int | None = None,
    block_size: int | None = None,
    in_flight: int | None = None,
    tables: PathLike | None = None,
    progress: bool | None = None,
) -> "xarray.Dataset":
    """Solves one member for each row, as `svms-online sweep` does.

    Args:
        problem, overrides, tables, progress: As for `solve`.
        rows: A dict of columns, or a data frame. A column is named "section.key", or after a
            parameter, and holds numbers, formulas or the names of files.
        executor: Any `concurrent.futures` executor, to solve blocks of members. Its workers need
            svms, but no shared disk.
        output: An HDF5 file to stream the members to, so that they need not fit in memory. The
            dataset is then a view of that file.
        threads: By default as many as OpenMP allows, and one for each block of an executor.
        block_size: The members in a block, at least; by default they make 4096 blocks, or
            more if their results would then exceed about a megabyte each.
        in_flight: The most blocks that are submitted and not yet stored; by default as many as
            hold a gigabyte.

    Returns:
        The datasets of `solve` along `member`, with `status`, `warnings` and the columns. A row
        that fails is NaN, and draws a FailedRowsWarning.

    Raises:
        InputError: For a bad problem or column, or if every row is bad.
        Error: For any other failure.
    """
    for name, count in {
        "threads": threads,
        "block_size": block_size,
        "in_flight": in_flight,
    }.items():
        if count is not None and count < 1:
            raise InputError(f"{name} must be 1 or more, but is {count}")
    source, table = problem_of(problem, overrides), _rows.Rows(rows)
    with (
        Job(output, tables, progress) as job,
        _rows.parameter_file(job, table.text(0, table.count)) as path,
    ):

        def work() -> tuple[list[str], tuple[int, int]]:
            files = job.read(source)
            sizes = _rows.start(job, path, range(table.count), table.count, threads)
            if executor is None:
                job.call(_native.sweep_solve)
            return files, sizes

        files, sizes = job.wait_for(work)
        if executor is not None:
            parcel = _blocks.parcel_of(job, source, files, table, threads or 1)
            limits = _blocks.limits(table.count, *sizes, parcel.size(), block_size, in_flight)
            _blocks.distribute(job, executor, parcel, table, *limits)
        job.call(_native.sweep_finish)
        result = job.dataset()
        report_failures(job.messages, result)
        return result
