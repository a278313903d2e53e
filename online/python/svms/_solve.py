"""svms.solve."""

from typing import TYPE_CHECKING

from . import _native
from ._job import Job
from ._problem import PathLike, Settings, problem_of

if TYPE_CHECKING:
    import xarray


def solve(
    problem: PathLike | Settings,
    overrides: Settings | None = None,
    *,
    output: PathLike | None = None,
    tables: PathLike | None = None,
    progress: bool | None = None,
) -> "xarray.Dataset":
    """Solves a problem, as `svms-online run` does.

    Args:
        problem: The path of a problem file, or a dict of its sections.
        overrides: Values for "section.key", in place of the problem's. Here and in a dict, a field
            may also be a pair (axis, values), a pandas series or a vectorised function.
        output: An HDF5 file to stream the result to. The dataset is then a view of that file.
        tables: The table, in place of SVMS_TABLES and the package's own.
        progress: Whether long work shows a bar; by default it does in a terminal or a notebook.

    Returns:
        The profiles `u` over (t, x), `probe_u` if there are probes, and the mass budget.

    Raises:
        InputError: For a bad problem or data file.
        Error: For any other failure.
    """
    source = problem_of(problem, overrides)
    with Job(output, tables, progress) as job:

        def work() -> None:
            job.read(source)
            if job.call(_native.run_reads_table):
                job.open_table()
            job.call(_native.run, job.output)

        job.wait_for(work)
        return job.dataset()
