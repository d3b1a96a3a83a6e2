"""How a long cone is cut into slabs of time, and where in each the identity is checked."""

import math
from dataclasses import dataclass

import numpy as np

from .._features import Region, Restriction
from .._input.numbers import Complexes, Reals
from .._problem import Problem
from .diamonds import Diamonds
from .fields import Field, data_in_cone, force_in_cone, generic_u, largest_finite
from .growth import force_slope
from .meshes import Meshes
from .periodic import half_periods

_PHASE = 2  # radians of the fastest wave in a slab, which rules of order 8 to 16 resolve
_DECAY = 8  # γ times a slab's height; more would hide its start from its end
_SURVEY_POINTS = 1024  # at each of the scales below
_SCALES = (1, 1 / 8, 1 / 64)  # of the cone's width, since waves often stay near its axis
_STEP = 1e-5  # of second differences, relative to t: rounding then adds no slab
_SCATTERED = 2  # diamonds in a slab, besides the one on the axis and the one at the largest |u|
_INITIAL = 16  # more cones on the data, which alone tell one solution from another
_MOST_PEAKS = 16  # that get a diamond of their own
# Moves the tiling off round coordinates, where rounding would pick the side of a jump.
_NUDGE, _NUDGE_TOWARDS = 1e-6, 1 / math.pi
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples spread evenly modulo 1

FEWEST_DIAMONDS = 2 + _SCATTERED  # in each slab


@dataclass(frozen=True)
class Survey:
    """u at points (y, time) scattered through the cone."""

    x: Reals
    u: Complexes

    @property
    def sizes(self) -> Reals:
        return np.where(np.isfinite(self.u), np.abs(self.u), 0)


def survey(problem: Problem, z: Complexes, t: float, u: Field, meshes: Meshes) -> Survey:
    x = _survey_points(problem, t, meshes)
    return Survey(x, u(z + problem.c * x[:, :-1], x[:, -1].copy()).value)


def size_of_data(problem: Problem, z: Complexes, t: float, meshes: Meshes) -> float:
    """About the largest that φ and ψ make u, early on."""
    base = _survey_points(problem, t, meshes)[:, :-1]
    phi, psi = (data_in_cone(problem, part, z, t).values(base) for part in ("phi", "psi"))
    return largest_finite(np.abs(phi) + min(t, 1) * np.abs(psi))


def slab_count(problem: Problem, z: Complexes, t: float, meshes: Meshes, seen: Survey) -> int:
    """Enough slabs for the damping, the waves in the data and in f, and the narrowest peak."""
    base = _survey_points(problem, t, meshes)[:, :-1]
    slopes = force_slope(problem, z + problem.c * seen.x[:, :-1], seen.x[:, -1].copy(), seen.u)
    cone = Region(problem.dim, t, timed=True)
    frequency = max(
        math.sqrt(np.abs(slopes).max()),
        _frequency(force_in_cone(problem, z, generic_u), cone, seen.x),
        *(
            _frequency(data_in_cone(problem, part, z, t), Region(problem.dim, t), base)
            for part in ("phi", "psi")
        ),
    )
    rate = max(frequency / _PHASE, abs(problem.damping) / _DECAY, 1 / meshes.narrowest)
    return math.ceil(t * rate)


def place_diamonds(
    problem: Problem, z: Complexes, t: float, slabs: int, most: int, meshes: Meshes, seen: Survey
) -> Diamonds:
    """A few diamonds in each slab, and in d = 1 up to `most` in all.

    Each spans two slabs, so that what happens where slabs meet is inside one.
    """
    dim, height = problem.dim, t / slabs
    ends = np.linspace(0, t, slabs + 1)[1:]
    # The others end at times of their own, to see what vanishes at the ends of every slab.
    scattered = _scatter(problem, t, np.repeat(ends, _SCATTERED), height)
    initial = _scatter(problem, t, np.full(_INITIAL, height), height)
    peaks = np.reshape(meshes.peak_points, (-1, dim + 1))
    peaks = peaks[:: len(peaks) // _MOST_PEAKS + 1]
    # A peak at t = 0 needs a cone above it; any other is best seen from a tip.
    peaks[:, -1] = np.maximum(peaks[:, -1], _GOLDEN * height)
    x = np.vstack([scattered, initial, peaks, _largest_in_each_slab(seen, height)])
    x = x[x[:, -1] > 0]
    if dim == 1:
        chain = _tiling(problem, ends, max(most - len(x), slabs))
    else:
        chain = np.column_stack([np.zeros((slabs, dim)), ends])
    x = Region(dim, t, timed=True).clip(np.vstack([x, chain]))  # the apex is last
    y, top = x[:, :-1], x[:, -1].copy()
    y = y + _NUDGE * (_NUDGE_TOWARDS * (t - top)[:, None] - y)
    heights = np.where(top <= ends[0], top, np.minimum(height, top / 2))
    return Diamonds(z + problem.c * y, top, heights)


def _tiling(problem: Problem, ends: Reals, most: int) -> Reals:
    """Tips of diamonds that tile the cone in d = 1, or one period of it; thinned to `most`."""
    height, reach = ends[0], half_periods(problem)[0] + ends[0]
    rows = [height * np.arange(-above, above + 1, 2) for above in range(len(ends))][::-1]
    rows = [y[np.abs(y) <= reach] for y in rows]
    stride = math.ceil(sum(map(len, rows)) / most)
    # The kept columns shift from slab to slab, so that no strip of the cone is left out.
    rows = [y[int(k * _GOLDEN % 1 * min(stride, len(y))) :: stride] for k, y in enumerate(rows)]
    return np.column_stack([np.concatenate(rows), np.repeat(ends, [len(y) for y in rows])])


def _scatter(problem: Problem, t: float, ends: Reals, height: float) -> Reals:
    """A point of the cone in the slab before each of these times."""
    times = ends - height * (_GOLDEN * np.arange(1, len(ends) + 1) % 1)
    room = np.minimum((t - times)[:, None], math.sqrt(problem.dim) * half_periods(problem))
    return np.column_stack([room * Region(problem.dim, 1).scatter(len(ends)), times])


def _largest_in_each_slab(seen: Survey, height: float) -> Reals:
    x = seen.x[np.argsort(-seen.sizes, kind="stable")]
    return np.asarray(x[np.unique(x[:, -1] // height, return_index=True)[1]])


def _survey_points(problem: Problem, t: float, meshes: Meshes) -> Reals:
    x = Region(problem.dim, t, timed=True).scatter(_SURVEY_POINTS * len(_SCALES))
    x[:, :-1] *= np.repeat(_SCALES, _SURVEY_POINTS)[:, None]
    return np.vstack([x, *meshes.peak_points])


def _frequency(function: Restriction, region: Region, x: Reals) -> float:
    """√(|g″|/|g|) along the axis on which it is largest, each at its largest among the points."""
    step = _STEP * region.radius
    shifts = step * np.eye(region.axes)[:, None]
    x = x[(region.contains(x + 4 * shifts) & region.contains(x - shifts)).all(axis=0)]
    values = np.array([function.values(x + count * shifts) for count in range(-1, 5)])
    # Of two differences side by side, a step or a kink spoils only one.
    second = np.abs(np.diff(values, 2, axis=0))[[0, -1]].min(axis=0)
    second = np.maximum(second - 4 * function.rounding(x), 0)
    curvature, size = largest_finite(second), largest_finite(values)
    return math.sqrt(curvature / size) / step if size else 0.0
