"""Transient advection, diffusion and decay in one dimension.

    result = svms.solve("column.ini", {"parameters.v": 2})
    family = svms.sweep("column.ini", {"v": [1, 2, 3]})
    fitted = svms.fit("column.ini")
    svms.plot(family).savefig("family.png")

Results are xarray datasets, with the names and the numbers of svms-online's files.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import VERSION as __version__
from .errors import Error, FailedRowsWarning, InputError, SvmsWarning, ToleranceWarning

if TYPE_CHECKING:
    from ._datasets import load as load
    from ._fit import fit as fit
    from ._solve import solve as solve
    from ._sweep import sweep as sweep
    from .plotting.api import plot as plot

# Each is imported when it is first used: the commands start quickly, and svms-plot needs neither
# xarray nor the extension.
_MODULES = {
    "fit": "._fit",
    "load": "._datasets",
    "plot": ".plotting.api",
    "solve": "._solve",
    "sweep": "._sweep",
}

__all__ = ["Error", "FailedRowsWarning", "InputError", "SvmsWarning", "ToleranceWarning"]
__all__ += ["__version__", *_MODULES]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'svms' has no attribute '{name}'")
    return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
