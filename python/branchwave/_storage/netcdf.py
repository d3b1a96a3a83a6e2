"""A solution as an xarray dataset, and as a NetCDF-4 file."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .._extras import require
from .._grid import Coordinate, coordinates, point_arrays
from .._solution_data import SolutionData, has_unknown_axis
from .record import ARRAYS, HEADER, METHODS, to_record
from .spreadsheet import description

SIGNATURE = b"\x89HDF\r\n\x1a\n"

# The names z and t belong to the coordinates, which hold each axis only once.
_STORED_AS = {"z": "point_z", "t": "point_t"}


def check_packages() -> None:
    for module in "xarray", "h5netcdf", "h5py":
        require(module, "netcdf")


def to_xarray(solution: SolutionData) -> Any:
    xarray = require("xarray", "netcdf")
    found = coordinates(point_arrays(solution))
    dims = _dimension_names(found, solution.t.ndim)
    names = ["value", "stderr", *(name for name in ARRAYS if name not in ("z", "t", "value"))]
    labels: dict[str, Any] = {
        name: ([dims[axis] for axis in axes], values.copy()) for name, axes, values in found
    }
    if has_unknown_axis(solution):
        dims.append("unknown")
        labels["unknown"] = list(solution.problem.unknowns)
    elif isinstance(solution.unknown, np.ndarray):
        labels["unknown"] = dims, solution.unknown.copy()
    elif solution.unknown is not None:
        labels["unknown"] = solution.unknown
    return xarray.Dataset(
        {name: (dims, getattr(solution, name).copy()) for name in names},
        labels,
        description(solution) | {"method": solution.method},
    )


def _dimension_names(found: list[Coordinate], count: int) -> list[str]:
    """An axis takes the name of a coordinate if that alone varies along it, and along no other."""
    names = []
    for axis in range(count):
        varying = [coordinate for coordinate in found if axis in coordinate.axes]
        is_named = len(varying) == 1 and varying[0].axes == (axis,)
        names.append(varying[0].name if is_named else f"point_{axis}")
    unnamed = [name for name in names if name.startswith("point")]
    return ["point" if [name] == unnamed else name for name in names]


def write(solution: SolutionData, path: Path) -> None:
    header, arrays = to_record(solution)
    dataset = to_xarray(solution)
    dims = dataset["value"].dims
    for name, array in arrays.items():
        own = (*dims[: solution.t.ndim], "coordinate") if name in _STORED_AS else dims
        dataset[_STORED_AS.get(name, name)] = (own[: array.ndim], array)
    dataset["methods"].attrs.update(
        flag_values=np.arange(len(METHODS), dtype="u1"), flag_meanings=" ".join(METHODS)
    )
    for name, variable in list(dataset.variables.items()):
        if variable.dtype.kind == "c":  # NetCDF has no complex type
            group = dataset.coords if name in dataset.coords else dataset
            group[f"{name}_real"] = variable.dims, variable.values.real
            group[f"{name}_imag"] = variable.dims, variable.values.imag
            del group[name]
    dataset.attrs[HEADER] = np.bytes_(header)
    encoding = {name: {"_FillValue": None} for name in dataset.variables}
    # Built in memory, since HDF5 does not survive a write that fails on a full disk.
    memory = io.BytesIO()
    # Through a store, since `to_netcdf` takes no file object before xarray 2025.8.
    with require("h5netcdf", "netcdf").File(memory, "w") as file:
        store = require("xarray.backends", "netcdf").H5NetCDFStore(file, mode="w")
        dataset.dump_to_store(store, encoding=encoding)
    path.write_bytes(memory.getbuffer())


def read(file: BinaryIO) -> tuple[str | None, Callable[[str], NDArray[Any]]]:
    with require("h5py", "netcdf").File(file, "r") as root:
        header = root.attrs.get(HEADER)
        # Whatever else was added to the file may be larger than memory, and is not read.
        ours = (key for name in ARRAYS for key in _variables(name) if header and key in root)
        stored = {key: np.asarray(root[key]) for key in ours}

    def array(name: str) -> NDArray[Any]:
        parts = [stored[key] for key in _variables(name)]
        if len(parts) == 1:
            return np.asarray(parts[0], ARRAYS[name])
        joined = np.empty(parts[0].shape, ARRAYS[name])
        joined.real, joined.imag = parts
        return joined

    return header.decode() if isinstance(header, bytes) else header, array


def _variables(name: str) -> list[str]:
    """Where the file keeps one of `ARRAYS`."""
    key = _STORED_AS.get(name, name)
    return [f"{key}_real", f"{key}_imag"] if np.dtype(ARRAYS[name]).kind == "c" else [key]
