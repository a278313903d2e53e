"""Finds a Python that has the modules a script needs.

Debian's python3-* packages belong to /usr/bin/python3, which a pyenv, a conda or a virtual
environment hides.
"""

import importlib.util
import os
import sys

from ..errors import Error

SYSTEM_PYTHON = "/usr/bin/python3"
SECOND_TRY = "SVMS_PYTHON_RESTARTED"


def require(*modules: str) -> None:
    """Returns if this interpreter has the modules; else starts the script again, or fails."""
    restarted = os.environ.pop(SECOND_TRY, None)
    missing = [name for name in modules if importlib.util.find_spec(name) is None]
    if not missing:
        return
    if not restarted and os.access(SYSTEM_PYTHON, os.X_OK):
        os.execve(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv], os.environ | {SECOND_TRY: "1"})
    packages = " ".join(f"python3-{name}" for name in missing)
    raise Error(
        f"Python lacks {' and '.join(missing)}; run 'sudo apt-get install {packages}'"
        f" or 'python3 -m pip install {' '.join(modules)}'"
    )
