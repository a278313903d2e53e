"""The exceptions and warnings of svms. Their messages are those of the commands."""

import sys
import warnings


class Error(Exception):
    """A failure, such as a file that cannot be written or a solution that is not finite."""

    status = 1  # of a command that ends with it


class InputError(Error, ValueError):
    """A bad problem, data file or option."""

    status = 2


class SvmsWarning(UserWarning):
    """Something that is legal, but makes the result doubtful."""


class ToleranceWarning(SvmsWarning):
    """The result is less accurate than its tolerance asks."""


class FailedRowsWarning(SvmsWarning):
    """Some members of a sweep failed. They are NaN, and their `status` is not 0."""


def warn(message: str, category: type[SvmsWarning] = SvmsWarning) -> None:
    """Warns in the name of the line that called the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("svms.", "contextlib")):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
