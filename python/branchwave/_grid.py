"""Grids of points in z and t, and the axes that a solution's points lie on."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import ProblemError
from ._input.labelled import grid_order
from ._input.numbers import as_finite_array
from ._input.points import coordinate_names
from ._solution_data import SolutionData

_MOST_FIXED = 7  # three complex coordinates and t


def grid(*z_axes: ArrayLike, t: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
    """Every combination of the given coordinates and times, as the `z` and `t` of `solve`.

    Give one argument for each coordinate. A sequence becomes an axis of the result, in the order
    given and with t last; a number adds no axis. `Solution.plot` and `Solution.to_xarray` find
    these axes again. A pandas Series or an xarray DataArray that is named after a coordinate
    gives that coordinate, wherever it stands.

    Examples
    --------
    >>> import branchwave as bw
    >>> z, t = bw.grid([0, 0.5, 1], 0.3, t=[0.1, 0.2])
    >>> z.shape, t.shape
    ((3, 2, 2), (3, 2))
    >>> bw.grid([0, 0.5, 1], *[0] * 99, t=1)[0].shape
    (3, 100)
    """
    if not 1 <= len(z_axes) <= _core.MOST_DIMENSIONS:
        raise ProblemError(
            f"grid takes 1 to {_core.MOST_DIMENSIONS} coordinates, not {len(z_axes)}; "
            "write grid(x, y, t=times)"
        )
    order, spelling = grid_order(z_axes, t), coordinate_names(len(z_axes))
    names = [*(spelling[k] for k in order), "t"]
    axes = [_axis(name, axis) for name, axis in zip(names, (*z_axes, t), strict=True)]
    shape = [axis.size for axis in axes if axis.ndim]
    try:
        z = np.empty((*shape, len(z_axes)), np.result_type(*{axis.dtype for axis in axes[:-1]}))
    except (ValueError, MemoryError):
        raise ProblemError(
            f"a grid with {len(shape)} axes of these lengths is too large; give a number for each "
            "coordinate that need not vary"
        ) from None
    times, later = np.empty(shape, axes[-1].dtype), len(shape)
    for k, axis in enumerate(axes):  # np.meshgrid would need an array axis for each number too
        later -= axis.ndim
        target = z[..., order[k]] if k < len(z_axes) else times
        target[...] = axis.reshape(axis.shape + (1,) * later)
    return (z[..., 0] if len(z_axes) == 1 else z), times


def _axis(name: str, values: ArrayLike) -> NDArray[Any]:
    axis = as_finite_array(values, name)
    if axis.ndim > 1:
        raise ProblemError(
            f"{name} has shape {axis.shape}, but grid takes a number or a flat list for each axis"
        )
    return _real_if_possible(axis)


class Coordinate(NamedTuple):
    """A coordinate or t, with only the `axes` of the solution that it varies along."""

    name: str
    axes: tuple[int, ...]
    values: NDArray[Any]


def point_arrays(
    solution: SolutionData, names: Sequence[str] | None = None
) -> dict[str, NDArray[Any]]:
    """The `named_arrays` of its points; by default under the names that files have."""
    return named_arrays(solution.z, solution.t, names or coordinate_names(solution.problem.dim))


def named_arrays(z: NDArray[Any], t: NDArray[Any], names: Sequence[str]) -> dict[str, NDArray[Any]]:
    """Each coordinate and t, shaped like the points, and real where it can be."""
    z = z.reshape(*t.shape, len(names))
    return {name: _real_if_possible(z[..., k]) for k, name in enumerate(names)} | {"t": t}


def coordinates(arrays: dict[str, NDArray[Any]]) -> list[Coordinate]:
    """Each of the `point_arrays`, without the axes along which it is constant."""
    found = []
    for name, values in arrays.items():
        every = range(values.ndim)
        axes = tuple(k for k in every if values.size == 0 or (values != values.take([0], k)).any())
        first = tuple(slice(None) if axis in axes else 0 for axis in every)
        found.append(Coordinate(name, axes, np.asarray(values[first])))
    return found


def fixed_texts(values: dict[str, str]) -> list[str]:
    """Such as "x1 = 1" and "x2 to x100 = 0": in high dimension, equal neighbours are joined."""

    def run(entry: tuple[int, str]) -> object:
        place, name = entry
        stem = name.rstrip("0123456789")
        number = name.removeprefix(stem)
        is_joined = number and (stem.endswith("x") or len(values) > _MOST_FIXED)
        return (stem, int(number) - place, values[name]) if is_joined else name

    texts = []
    for _, entries in groupby(enumerate(values), run):
        first, *others = (name for _, name in entries)
        texts.append(f"{first}{f' to {others[-1]}' if others else ''} = {values[first]}")
    return texts if len(texts) <= _MOST_FIXED else [*texts[:3], "...", texts[-1]]


def _real_if_possible(values: NDArray[Any]) -> NDArray[Any]:
    return values if values.imag.any() else values.real
