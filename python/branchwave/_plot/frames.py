"""A solution arranged for playing: a curve or a plane at each time."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import ProblemError
from .._grid import Coordinate, fixed_texts, named_arrays
from .._input.numbers import Complexes, Reals, abridged
from .._problem import Problem, axis_names
from .._selection import of_unknown
from .._solution_data import SolutionData, quantities, unknowns_of
from .view import Axis, Flags, Part, axis_of, on_a_line, parts_of, real_coordinates

_SPARSEST = 4  # cells for each point, up to which points count as a grid with holes


class Spacetime(NamedTuple):
    """Where and when there are points. Scattered points have two axes but one index."""

    axes: list[Axis]
    times: Reals
    fixed: list[str]
    shape: tuple[int, ...]  # the times first
    cells: tuple[NDArray[np.intp], ...]  # of each point


class Scene(NamedTuple):
    """One panel's numbers, shaped like the stage. A cell without a point is NaN, and reliable."""

    part: Part
    reliable: Flags


def stage_of(problem: Problem, z: Complexes, t: Reals) -> Spacetime:
    """The points may come in any order and shape. Refuses those that cannot be played."""
    arrays = real_coordinates(named_arrays(z, t, axis_names(problem)))
    times, moments = np.unique(arrays.pop("t").ravel(), return_inverse=True)
    if times.size < 2:
        raise ProblemError(
            f"an animation needs at least two times, not {times.size}; solve on a grid with many, "
            "or plot this one"
        )
    varying = [Coordinate(name, (0,), v.ravel()) for name, v in arrays.items() if np.ptp(v)]
    fixed = fixed_texts({name: f"{v.flat[0]:.6g}" for name, v in arrays.items() if not np.ptp(v)})
    is_line = bool(varying) and on_a_line(varying)
    if not is_line and len(varying) != 2:
        raise ProblemError(
            "an animation needs points on a line or in a plane, but these vary in "
            f"{abridged(one.name for one in varying) or 'time alone'}; let one or two coordinates "
            "vary, or make a plot"
        )
    axes = [axis_of(varying, t.size)] if is_line else [Axis(c.name, c.values) for c in varying]
    ticks, cells = zip(*(np.unique(axis.values, return_inverse=True) for axis in axes), strict=True)
    shape = tuple(map(len, ticks))
    places, place = np.unique(np.ravel_multi_index(cells, shape), return_inverse=True)
    if math.prod(shape) > _SPARSEST * places.size:
        ticks = tuple(v[k] for v, k in zip(ticks, np.unravel_index(places, shape), strict=True))
        shape, cells = places.shape, (place,)
    axes = [axis._replace(values=values) for axis, values in zip(axes, ticks, strict=True)]
    return Spacetime(axes, times, fixed, (times.size, *shape), (moments, *cells))


def scenes_of(solution: SolutionData, stage: Spacetime) -> list[Scene]:
    """One for each part of each unknown."""
    scenes = []
    for name in unknowns_of(solution):
        one = of_unknown(solution, name)
        is_mixed = isinstance(solution.unknown, np.ndarray)
        own = np.ravel(solution.unknown == name) if is_mixed else slice(None)
        cells = tuple(index[own] for index in stage.cells)

        def staged(values: Any, empty: Any, cells: Any = cells) -> Any:
            full = np.full(stage.shape, empty)
            full[cells] = values.ravel()
            return full

        with np.errstate(invalid="ignore", over="ignore"):
            radius = one.interval()[1] - one.value
        for label, value, spread in parts_of(quantities(one)[0], one.value, radius, one.reliable):
            part = Part(label, staged(value, np.nan), staged(spread, np.nan))
            scenes.append(Scene(part, staged(one.reliable, True)))
    return scenes
