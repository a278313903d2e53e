"""svms.fit."""

import os
from typing import TYPE_CHECKING

from . import _native
from ._job import Job
from ._problem import PathLike, Settings, problem_of

if TYPE_CHECKING:
    import xarray


def fit(
    problem: PathLike | Settings,
    overrides: Settings | None = None,
    *,
    output: PathLike | None = None,
    save: PathLike | None = None,
    progress: bool | None = None,
) -> "xarray.Dataset":
    """Fits the parameters named in [fit] to the points in [measured], as `svms-online fit` does.

    Args:
        problem: The path of a problem file, or a dict of its sections.
        overrides: Values for "section.key", as for `solve`. "measured.value" may also be a pandas
            series, with dates too, or a pair (axis, values); "measured.sigma" may then be an array.
        output: An HDF5 file to write the fit to.
        save: A problem file to write, with the estimates as its parameters.
        progress: Whether long work shows a bar; by default it does in a terminal or a notebook.

    Returns:
        `estimate`, `standard_error`, `low` and `high` along `parameter`, and `measured`, `fitted`
        and `residual` along `point`. The attributes hold `ssr`, `rmse`, `aic` and `stop`.

    Raises:
        InputError: For a bad problem or data file.
        Error: For any other failure.
        KeyboardInterrupt: After Ctrl-C. Its `result` is the fit at the best point so far, or None.
            `output` and `save` are written for that point too.
    """
    source = problem_of(problem, overrides)
    with Job(output, None, progress) as job:
        written = False

        def work() -> None:
            nonlocal written
            job.read(source)
            job.call(_native.fit, job.output, None if save is None else os.fsencode(save))
            written = True

        try:
            job.wait_for(work)
        except KeyboardInterrupt as interrupt:
            vars(interrupt)["result"] = job.dataset() if written else None
            raise
        return job.dataset()
