"""Writes a file so that its name holds either the earlier content or all of the new."""

import itertools
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING

from ..errors import Error, InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def refuse_overwriting(output: Path, *inputs: Path | None) -> None:
    for path in inputs:
        with suppress(OSError):
            if path and output.samefile(path):
                raise InputError(f"the output {output} would overwrite the input {path}")


def permissions(target: Path) -> int:
    """Those of the file to be replaced, or of a new one."""
    if not target.exists():
        mask = os.umask(0)
        os.umask(mask)
        return 0o666 & ~mask
    if not target.is_file():
        raise OSError(0, "it is not a regular file")
    if not os.access(target, os.W_OK):
        raise OSError(0, "it is read-only")
    return stat.S_IMODE(target.stat().st_mode)


def keep_elsewhere(draft: str, target: Path) -> str:
    """Moves a finished file to the first free name of kept-1-NAME, kept-2-NAME and so on."""
    names = (target.with_name(f"kept-{number}-{target.name}") for number in itertools.count(1))
    kept = next(name for name in names if not os.path.lexists(name))
    try:
        os.rename(draft, kept)
    except OSError:
        return draft
    return str(kept)


def commit(draft: str, target: Path) -> None:
    try:
        os.replace(draft, target)
    except FileNotFoundError:
        raise
    except OSError as error:
        kept = keep_elsewhere(draft, target)
        raise OSError(0, f"{error.strerror}; the finished file is kept as {kept}") from error


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A hidden file that takes the place of `path` if the block ends well."""
    target = Path(os.path.realpath(path))
    draft = None
    try:
        mode = permissions(target)
        descriptor, draft = tempfile.mkstemp(prefix=".svms-plot.", dir=target.parent)
        with open(descriptor, "wb") as file:
            yield file
            file.flush()
            with suppress(PermissionError):  # some file systems have no permissions
                os.fchmod(descriptor, mode)
            os.fsync(descriptor)
        finished, draft = draft, None
        commit(finished, target)
    except OSError as error:
        raise Error(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        if draft:
            Path(draft).unlink(missing_ok=True)


def save(figure: "Figure", file: IO[bytes], extension: str) -> None:
    """The same figure gives the same bytes."""
    import matplotlib

    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(extension)
    with matplotlib.rc_context({"svg.hashsalt": "svms"}):
        figure.savefig(file, format=extension, metadata=undated)
