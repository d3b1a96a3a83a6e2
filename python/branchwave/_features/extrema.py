"""The search for the points at which a function may have a feature."""

import itertools

import numpy as np

from .._input.numbers import Reals
from .region import Region
from .restriction import Restriction

_FORMULA_POINTS = 2**13  # on all chords; indicators are wide, so few are needed
_OBLIQUE_CHORDS = 8
_MINIMA = 64  # followed for each indicator, on all chords together
_ROUGH_SPOTS = 16  # the same for fourth differences, of which most are only rounding
_ZOOMS = 22  # each by a factor of 4, from the spacing on a chord down to rounding
_DESCENT_STARTS, _DESCENT_SAMPLE = 2, 512  # each start is the best point of such a sample
_HALVINGS = 50  # from the whole region down to rounding


@np.errstate(all="ignore")
def extrema(function: Restriction, region: Region, opaque_points: int) -> Reals:
    """Rows of points. Without a formula, features must show at one of `opaque_points` points."""
    found = _along_chords(function, region, opaque_points if function.opaque else _FORMULA_POINTS)
    if region.axes > 1:
        found = np.vstack([found, _by_descent(function, region)])
    _, distinct = np.unique(np.round(found / region.radius, 13), axis=0, return_index=True)
    return np.asarray(found[distinct])


def _along_chords(function: Restriction, region: Region, count: int) -> Reals:
    """Finds what chords cross: everything on a line, and sheets in more dimensions."""
    starts, ends = region.chords(_OBLIQUE_CHORDS)

    def points(chord: np.ndarray, share: Reals) -> Reals:
        return np.asarray(starts[chord, None] + share[..., None] * (ends - starts)[chord, None])

    def scores(x: Reals) -> Reals:
        """The indicators, and last the fourth difference, which shows a bump on any slope."""
        values = function.values(x)
        bumps = -np.abs(np.diff(values, 4, axis=1))
        bumps = np.pad(np.where(np.isnan(bumps), np.inf, bumps), [(0, 0), (2, 2)])
        return np.concatenate([function.indicators(x, values), bumps[..., None]], axis=-1)

    grid, spacing = np.linspace(0, 1, count // len(starts), retstep=True)
    coarse = scores(points(np.arange(len(starts)), grid[None]))
    padded = np.pad(coarse, [(0, 0), (1, 1), (0, 0)], constant_values=np.inf)
    varies = (coarse != coarse[:, :1]).any(axis=1, keepdims=True)
    is_minimum = (coarse < padded[:, :-2]) & (coarse <= padded[:, 2:]) & varies
    chosen = []
    for kind in range(coarse.shape[-1]):
        minima = np.argwhere(is_minimum[..., kind])
        most = _ROUGH_SPOTS if kind == coarse.shape[-1] - 1 and not function.opaque else _MINIMA
        lowest = np.argsort(coarse[minima[:, 0], minima[:, 1], kind])[:most]
        chosen += [(*minimum, kind) for minimum in minima[lowest]]
    if not chosen:
        return np.zeros((0, region.axes))
    chords, places, kinds = np.array(chosen).T
    rows, shares = np.arange(len(chosen)), grid[places]
    for _ in range(_ZOOMS):
        spacing /= 4
        window = np.clip(shares[:, None] + spacing * np.arange(-8, 9), 0, 1)
        shares = window[rows, 2 + scores(points(chords, window))[rows, 2:-2, kinds].argmin(axis=1)]
    return points(chords, shares[:, None])[:, 0]


def _by_descent(function: Restriction, region: Region) -> Reals:
    """Finds points and curves, by a pattern search for the minimum of each indicator."""
    sample = region.scatter(_DESCENT_STARTS * _DESCENT_SAMPLE)
    scores = function.indicators(sample).reshape(_DESCENT_STARTS, _DESCENT_SAMPLE, -1)
    varying = np.flatnonzero((scores != scores[0, 0]).any(axis=(0, 1)))
    best = scores.argmin(axis=1)[:, varying] + _DESCENT_SAMPLE * np.arange(len(scores))[:, None]
    points, kinds = sample[best.ravel()], np.tile(varying, _DESCENT_STARTS)
    # Zero comes first, so that a tie moves nothing.
    moves = np.array(list(itertools.product((0, 1, -1), repeat=region.axes)))
    moves = np.vstack([moves, 2 * moves[1:]]) if region.axes > 2 else _wide_moves()
    rows, step = np.arange(len(points)), region.radius / 2
    for _ in range(_HALVINGS if len(points) else 0):
        trials = region.clip(points[:, None] + step * moves)
        points = trials[rows, function.indicators(trials)[rows, :, kinds].argmin(axis=1)]
        step /= 2
    return np.asarray(points)


def _wide_moves() -> Reals:
    """In a plane a larger pattern is affordable, and follows narrower valleys."""
    return np.array(list(itertools.product((0, 1, -1, 2, -2, 3, -3, 4, -4), repeat=2)), float)
