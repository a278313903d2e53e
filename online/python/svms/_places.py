"""Where the commands and the table are, for each place that this package may lie in."""

import os
import shutil
from pathlib import Path

from .errors import Error

PACKAGE = Path(__file__).resolve().parent
# From the package: in a wheel, an installed tree, a build folder and a checkout.
PROGRAMS = ("bin", "../../../../bin", "../../command", "../../../build/online/command")
TABLES = ("share/svms", "../../../tables")


def beside(folders: tuple[str, ...], name: str) -> str | None:
    places = (os.path.normpath(PACKAGE / folder / name) for folder in folders)
    return next(filter(os.path.isfile, places), None)


def online_program() -> str:
    found = os.environ.get("SVMS_ONLINE") or beside(PROGRAMS, "svms-online")
    found = found or shutil.which("svms-online")
    if not found:
        raise Error("found no svms-online, which reads measured points; build or install it")
    return found


def table(given: str | os.PathLike[str] | None) -> str | None:
    """As the commands choose: the one given, that of SVMS_TABLES, or else the package's own."""
    if given is not None:
        return os.fspath(given)
    return os.environ.get("SVMS_TABLES") or beside(TABLES, "svms-table.h5")
