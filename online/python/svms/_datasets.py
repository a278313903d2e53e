"""Datasets from the arrays of a job, and from files. Neither way copies the numbers."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .errors import Error

if TYPE_CHECKING:
    import xarray


class Array(NamedTuple):
    axes: tuple[str, ...]
    values: np.ndarray
    attributes: dict[str, Any]


class Contents(NamedTuple):
    arrays: dict[str, Array]
    attributes: dict[str, Any]

    def dataset(self) -> "xarray.Dataset":
        import xarray  # which takes a second, and which an executor's workers do without

        variables = {name: tuple(array) for name, array in self.arrays.items()}
        return xarray.Dataset(variables, attrs=self.attributes)


class Memory:
    """Numbers that C allocated. They live as long as any array that NumPy has made of them."""

    def __init__(self, shape: tuple[int, ...], code: str, address: int, owner: object) -> None:
        self.owner = owner
        self.__array_interface__ = {
            "version": 3,
            "shape": shape,
            "typestr": np.dtype(code).str,
            "data": (address, False),
        }


def contents_of(arrays: list[Any], attributes: list[tuple[str, Any]]) -> Contents:
    """From what _native.take_contents gives."""
    contents = Contents({}, dict(attributes))
    for name, long_name, axes, items in arrays:
        names, shape = zip(*axes, strict=True)
        is_text = isinstance(items, list)
        values = np.array(items, dtype=object) if is_text else np.asarray(Memory(shape, *items))
        contents.arrays[name] = Array(names, values, {"long_name": long_name})
    return contents


def plain(value: Any) -> Any:
    """An attribute of h5py as a str, an int or a float."""
    return value.decode(errors="replace") if isinstance(value, bytes) else value.item()


def mapped(data: Any, whole: np.memmap) -> Array:
    axes = [data.name] if "CLASS" in data.attrs else [axis[0].name for axis in data.dims]
    offset = data.id.get_offset()
    if data.dtype == object:
        values = data.asstr(errors="replace")[()]
    elif offset is None:
        values = data[()]
    else:
        values = np.ndarray(data.shape, data.dtype, whole, offset)
    names = tuple(axis.lstrip("/") for axis in axes)
    return Array(names, values, {"long_name": plain(data.attrs["long_name"])})


def load(path: str | os.PathLike[str]) -> "xarray.Dataset":
    """Opens a result, a comparison, a sweep or a fit that svms wrote.

    The arrays are read-only views of the file, so only the parts that are used take memory.
    """
    from .plotting.source import open_file, type_of

    with open_file(Path(path)) as file:
        if type_of(file) == "table" or "done" in file.attrs:
            raise Error(f"{os.fspath(path)} is a table or a checkpoint, and no finished result")
        whole = np.memmap(path, mode="r")
        arrays = {name: mapped(data, whole) for name, data in file.items()}
        result = Contents(arrays, {name: plain(x) for name, x in file.attrs.items()}).dataset()
    result.encoding["source"] = os.fspath(path)
    return result
