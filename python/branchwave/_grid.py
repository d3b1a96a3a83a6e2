"""Grids of points in z and t, and the axes that a solution's points lie on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ProblemError
from ._input.numbers import as_finite_array
from ._input.points import coordinate_names
from ._solution_data import SolutionData


def grid(*z_axes: ArrayLike, t: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
    """Every combination of the given coordinates and times, as the `z` and `t` of `solve`.

    Give one argument for each coordinate. A sequence becomes an axis of the result, in the order
    given and with t last; a number adds no axis. `Solution.plot` and `Solution.to_xarray` find
    these axes again.

    Examples
    --------
    >>> import branchwave as bw
    >>> z, t = bw.grid([0, 0.5, 1], 0.3, t=[0.1, 0.2])
    >>> z.shape, t.shape
    ((3, 2, 2), (3, 2))
    """
    if not 1 <= len(z_axes) <= 3:
        raise ProblemError(
            f"grid takes 1 to 3 coordinates, not {len(z_axes)}; write grid(x, y, t=times)"
        )
    names = [*coordinate_names(len(z_axes)), "t"]
    axes = [_axis(name, axis) for name, axis in zip(names, (*z_axes, t), strict=True)]
    shape = [axis.size for axis in axes if axis.ndim]
    *z, times = (part.reshape(shape) for part in np.meshgrid(*axes, indexing="ij"))
    return (z[0] if len(z) == 1 else np.stack(z, axis=-1)), times


def _axis(name: str, values: ArrayLike) -> NDArray[Any]:
    axis = as_finite_array(values, name)
    if axis.ndim > 1:
        raise ProblemError(
            f"{name} has shape {axis.shape}, but grid takes a number or a flat list for each axis"
        )
    return _real_if_possible(axis)


class Coordinate(NamedTuple):
    """One of z1, z2, z3 (or z) and t, with only the `axes` of the solution that it varies along."""

    name: str
    axes: tuple[int, ...]
    values: NDArray[Any]


def point_arrays(solution: SolutionData) -> dict[str, NDArray[Any]]:
    """Each coordinate and t, shaped like the points, and real where it can be."""
    dim = solution.problem.dim
    z = solution.z.reshape(*solution.t.shape, dim)
    arrays = {name: _real_if_possible(z[..., k]) for k, name in enumerate(coordinate_names(dim))}
    return arrays | {"t": solution.t}


def coordinates(arrays: dict[str, NDArray[Any]]) -> list[Coordinate]:
    """Each of the `point_arrays`, without the axes along which it is constant."""
    found = []
    for name, values in arrays.items():
        every = range(values.ndim)
        axes = tuple(k for k in every if values.size == 0 or (values != values.take([0], k)).any())
        first = tuple(slice(None) if axis in axes else 0 for axis in every)
        found.append(Coordinate(name, axes, np.asarray(values[first])))
    return found


def _real_if_possible(values: NDArray[Any]) -> NDArray[Any]:
    return values if values.imag.any() else values.real
