"""What a function does around an extremum: a narrow peak, a singularity, or a jump."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import NDArray

from .._input.numbers import Complexes, Reals
from .region import Region
from .restriction import Restriction

_WIDTHS = 0.5 ** np.arange(2, 42)  # relative to the region; rounding hides narrower peaks
# In units of a width: where the background is read, and where it is compared with the function.
_FLANKS = np.outer([-1, 1], [1, 1.4, 2.2, 3.2, 4]).ravel()
_PROBES = np.outer([-1, 1], [0.013, 0.11, 0.37]).ravel()
_CONTRAST = 1e3  # of a peak, over the error of the background; a step or a kink stays below 100
_FAINTEST = 1e-11  # peak, relative to the function; below what `verify` allows for rounding
_FAINTEST_OPAQUE = 1e-6  # the same where rounding is unknown, and may be single precision
_BATCH = 64  # extrema at a time, which bounds the memory

_RATIO = 2.5  # of successive distances; the farthest must stay inside any peak that can be seen
_LOGARITHM, _ROOT = 0.02, 0.9  # the largest α taken for 0, and for less than 1
_ABOVE_NOISE = 10  # since the rounding error is only an estimate
_APPROACH = 1e-12 * _RATIO ** np.arange(8)  # distances from a singularity, relative to the region
_POWER_LAW = 1.25  # the most by which the growth may vary from one distance to the next
_OPAQUE_ROUNDING = 1e-4  # relative, at those distances from a removable singularity


def _extension(degree: int, to: Reals) -> Reals:
    """From values on the flanks to those of the polynomial that fits them."""
    return np.asarray(chebvander(to / 4, degree) @ np.linalg.pinv(chebvander(_FLANKS / 4, degree)))


_BACKGROUND = _extension(9, _PROBES)
_BACKGROUND_ERROR = np.vstack([_BACKGROUND - _extension(7, _PROBES), np.eye(10)])
_BACKGROUND_ERROR[len(_PROBES) :] -= _extension(7, _FLANKS)


@dataclass(frozen=True)
class Peak:
    """A feature of which nothing shows from further away than `width` along `axis`."""

    centre: Reals
    axis: int
    width: float
    point: Reals  # a point at which it shows


@np.errstate(all="ignore")
def narrow_peaks(function: Restriction, region: Region, points: Reals) -> list[Peak]:
    """The extrema at which the function leaves the smooth curve through its flanks."""
    peaks, widths = [], region.radius * _WIDTHS
    faintest = _FAINTEST_OPAQUE if function.opaque else _FAINTEST
    for start in range(0, len(points), _BATCH):
        centres = points[start : start + _BATCH]
        flanks, probes = (_around(centres, np.outer(widths, x)) for x in (_FLANKS, _PROBES))
        outer = _inside(function, region, flanks) if function.opaque else function.values(flanks)
        inner = _inside(function, region, probes)
        height = np.abs(inner - outer @ _BACKGROUND.T)
        error = _CONTRAST * np.abs(outer @ _BACKGROUND_ERROR.T).max(axis=-1, keepdims=True)
        size = np.fmax.reduce(np.abs(inner), axis=(2, 3), keepdims=True)
        shows = height > error + faintest * size
        if shows.any():
            shows[shows] = height[shows] > _CONTRAST * function.rounding(probes[shows])
        for row, axis in np.argwhere(shows.any(axis=(2, 3))).tolist():
            level = np.flatnonzero(shows[row, axis].any(axis=1))[-1]
            at = row, axis, level
            point = probes[at][np.where(shows[at], height[at], 0).argmax()]
            peaks.append(Peak(centres[row], axis, float(widths[level]), point))
    return peaks


@np.errstate(all="ignore")
def singular(
    function: Restriction, region: Region, points: Reals, *, slope: bool = False
) -> NDArray[np.bool_]:
    """Whether the function, or with `slope` its gradient too, is unbounded at each extremum.

    The second difference at a distance δ goes as δ^α, with α < 0 at a pole, α = 0 at a
    logarithm, 0 < α < 1 at a root, and α ≥ 1 elsewhere: also at a step or a removable singularity.
    """
    if not len(points):
        return np.zeros(0, bool)
    length = max(region.radius, float(np.abs(function.z / function.c).max()) / 10)
    x = _around(points, np.outer([-length, length], _APPROACH))
    values = _inside(function, region, x)
    steps = np.diff(values)
    changes = np.abs(steps[..., 1:] - _RATIO * steps[..., :-1])  # blind to a slope beneath
    noise = _OPAQUE_ROUNDING * np.abs(values) if function.opaque else function.rounding(x)
    growth = changes[..., :-1] / changes[..., 1:]  # the ratio to the power −α
    steady = growth.max(axis=-1) < _POWER_LAW * growth.min(axis=-1)
    unbounded = np.median(growth, axis=-1) > _RATIO ** -(_ROOT if slope else _LOGARITHM)
    found = steady & unbounded & (changes > _ABOVE_NOISE * noise[..., 1:-1]).all(axis=-1)
    return np.asarray((found | np.isinf(values).all(axis=-1)).any(axis=(1, 2)))


@np.errstate(all="ignore")
def jumps(function: Restriction, region: Region, points: Reals) -> NDArray[np.bool_]:
    """For each extremum and axis, whether the change across it stays as the distance shrinks."""
    if not len(points):
        return np.zeros(points.shape, bool)
    x = _around(points, region.radius * np.outer(_APPROACH[[0, -1]], [-1, 1]))
    values = _inside(function, region, x)
    near, far = np.moveaxis(np.abs(values[..., 1] - values[..., 0]), -1, 0)
    return np.asarray((near > far / 2) & (near > _FAINTEST_OPAQUE * np.abs(values[..., 0, 0])))


def _around(points: Reals, offsets: Reals) -> Reals:
    """Shape (point, axis, *offsets.shape, coordinate)."""
    shifts = np.eye(points.shape[1])[:, None, None] * offsets[..., None]
    return np.asarray(points[:, None, None, None] + shifts)


def _inside(function: Restriction, region: Region, x: Reals) -> Complexes:
    """NaN outside the region, where a callable need not be defined."""
    values, inside = np.full(x.shape[:-1], np.nan, complex), region.contains(x)
    if inside.any():
        values[inside] = function.values(x[inside])
    return values
