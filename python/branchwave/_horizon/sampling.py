"""Suprema of the data over a growing ball, by sampling: on a grid, and around their features."""

import math
from typing import Literal

import numpy as np

from .._box import Box
from .._features import ROUNDING, Region, Restriction, extrema, limits, singular
from .._input.numbers import Complexes, Reals
from .._one_point import evaluate_data
from .._problem import Problem
from .suprema import Objectives

_GRID_POINTS, _ZOOM_POINTS, _ZOOMS = 2000, 64, 4  # enough for wide peaks, to about 0.1%
_ZOOM = 3  # the ratio of successive windows, each of which holds a cell of the last
_STEP = 1e-6  # of differences, relative to the ball
_GRIDS_PER_OCTAVE, _SEARCHES_PER_OCTAVE = 1024, 64  # radii are rounded up to these, for reuse
_OPAQUE_POINTS = 2**15  # for each search; a horizon takes a few dozen
_SHELL = 16.0  # the ratio of the radii that are always searched, so that no scale is skipped
_SMALLEST_SHELL = -3  # as a power of that ratio
_DISTANCES = 0.5 ** np.arange(3, 40)  # from an extremum to the samples on its flanks
_FLANK_STEP = 1 / 64  # of differences there, relative to that distance: the feature's own scale
_POLE_MARGIN = 1e-9  # relative; it exceeds the error in the position of a pole
_CANCELLATION = 1e-9  # relative rounding error that would spoil a difference
_ABRUPT = 2  # a modulus this many times that on the grid belongs to a feature


class SampledSuprema:
    """The largest |φ|, |ψ + γφ/2| and ‖∂φ/∂y‖ seen in the ball |y| ≤ t."""

    def __init__(self, problem: Problem, z: Complexes) -> None:
        self._problem = problem
        self._phi, self._psi = (_restricted(problem, part, z) for part in ("phi", "psi"))
        self._coarse, self._fine = (_grid(n, problem.dim) for n in (_GRID_POINTS, _ZOOM_POINTS))
        self._grids: dict[float, Reals] = {}
        self._searches: dict[float, tuple[Reals, Reals]] = {}  # distances from z, and moduli
        self._undefined = np.full((1, 3), np.inf)

    def bracket(self, t: float, objectives: Objectives) -> tuple[Reals, Reals]:
        radius = rounded_up(t, _GRIDS_PER_OCTAVE)
        try:
            highest = self._highest(radius, objectives)
        except (ValueError, ArithmeticError):  # how a table or `math` refuses a point
            if not t:
                raise
            highest = objectives(self._undefined)[0]
        return highest, highest

    def tighten(self, t: float, objectives: Objectives) -> int:
        return 0

    def _highest(self, radius: float, objectives: Objectives) -> Reals:
        if radius not in self._grids:
            self._grids[radius] = self._on_grid(radius)
        highest: Reals = objectives(self._grids[radius]).max(axis=0)
        if not radius:
            return highest
        outer = rounded_up(radius, _SEARCHES_PER_OCTAVE)
        shells = range(_SMALLEST_SHELL, math.ceil(math.log(outer, _SHELL)))
        for searched in (*(_SHELL**power for power in shells), outer):
            if searched not in self._searches:
                self._searches[searched] = self._at_features(searched)
        abrupt = _ABRUPT * highest
        for searched, (distances, moduli) in self._searches.items():
            seen = objectives(moduli)
            counts = distances <= radius
            if searched == outer and self._problem.dim > 1:
                # A sheet that was met just outside may reach in elsewhere.
                counts |= (seen > abrupt).any(axis=1)
            highest = np.maximum(highest, seen[counts].max(axis=0, initial=0))
        return highest

    def _on_grid(self, radius: float) -> Reals:
        region, seen = Region(self._problem.dim, radius), []
        points, reach = radius * self._coarse, 2 * radius / _GRID_POINTS ** (1 / region.dim)
        for _ in range(_ZOOMS):
            points = region.clip(points)
            moduli = self._moduli(points, np.full(len(points), _STEP * (radius or 1)), radius)
            seen.append(moduli)
            joint = moduli[:, 0] + radius * moduli[:, 1:].sum(axis=1)
            peaks = points[np.unique([*moduli.argmax(axis=0), joint.argmax()])]
            points = (peaks[:, None] + reach * self._fine).reshape(-1, region.dim)
            reach /= _ZOOM
        return np.concatenate(seen)

    def _at_features(self, radius: float) -> tuple[Reals, Reals]:
        """The distances from z of points on and around the features, and the moduli there."""
        region = Region(self._problem.dim, radius)
        offsets = radius * np.concatenate([[0], _DISTANCES, -_DISTANCES])
        shifts = (offsets[:, None, None] * np.eye(region.dim)).reshape(-1, region.dim)
        distances, moduli = [np.zeros(0)], [np.zeros((0, 3))]
        for function in self._phi, self._psi:
            points = extrema(function, region, _OPAQUE_POINTS)
            if not len(points):
                continue
            slope = function is self._phi and region.dim > 1
            poles = np.linalg.norm(points[singular(function, region, points, slope=slope)], axis=1)
            # Nearer the centre, a wide peak can pass for a pole. A smaller shell decides there.
            poles = poles[(poles > radius / (2 * _SHELL)) | (radius <= _SHELL**_SMALLEST_SHELL)]
            distances.append(poles * (1 - _POLE_MARGIN))
            moduli.append(self._undefined.repeat(len(poles), axis=0))

            near = region.clip(points[:, None] + shifts).reshape(-1, region.dim)
            steps = np.tile(_FLANK_STEP * np.abs(shifts).sum(axis=1), len(points))
            seen = self._moduli(near, steps, radius)
            # At the extremum itself 0/0 or a tiny denominator is no evidence: `singular` is.
            seen[(steps == 0) & ~np.isfinite(seen).all(axis=1)] = 0
            distances.append(np.linalg.norm(near, axis=1))
            moduli.append(seen)
        return np.concatenate(distances), np.concatenate(moduli)

    def _moduli(self, y: Reals, steps: Reals, radius: float) -> Reals:
        """Rows of the three moduli, each less what rounding may have added to it."""
        problem = self._problem
        (phi, phi_error), (psi, psi_error) = (_values(f, radius, y) for f in (self._phi, self._psi))
        slope = np.zeros(len(y))
        # Rounding moves the points too, which matters to the shortest steps.
        spans = steps + ROUNDING * (radius + np.abs(self._phi.z / problem.c).max())
        for axis in np.eye(problem.dim) if problem.dim > 1 else ():
            ahead = (_values(self._phi, radius, y + k * steps[:, None] * axis) for k in (1, 2))
            values, errors = (np.array(rows) for rows in zip((phi, phi_error), *ahead, strict=True))
            # A jump is no gradient, and it spoils only one of two successive differences.
            rise = _excess(np.diff(values, axis=0), errors[1:] + errors[:-1]).min(axis=0)
            slope = np.hypot(slope, rise / np.where(steps > 0, spans, 1))
        half = problem.damping / 2
        velocity = _excess(psi + half * phi, psi_error + abs(half) * phi_error)
        return np.column_stack([_excess(phi, phi_error), velocity, slope])


def _excess(values: Complexes, errors: Reals) -> Reals:
    """How far each modulus exceeds its error; infinite where there is no finite value."""
    return np.where(np.isfinite(values), np.fmax(np.abs(values) - errors, 0), np.inf)


def _values(function: Restriction, radius: float, y: Reals) -> tuple[Complexes, Reals]:
    """The data and their errors. Limits replace what a removable singularity has spoilt."""
    values = function.values(y)
    errors = function.rounding(y, values)
    doubtful = np.isnan(values) | (errors > _CANCELLATION * np.abs(values))
    for reach in 1, function.c * radius:  # the data's own scale is unknown
        rows = np.flatnonzero(doubtful)
        if len(rows) and reach:
            points = function.z + function.c * y[rows]
            found, gaps = limits(function.evaluate, points, np.zeros(len(rows)), reach)
            fits = ~np.isnan(found) & ~(np.abs(found - values[rows]) > errors[rows] + gaps)
            rows = rows[fits]
            values[rows], errors[rows], doubtful[rows] = found[fits], gaps[fits], False
    return values, errors


def _restricted(problem: Problem, part: Literal["phi", "psi"], z: Complexes) -> Restriction:
    fold = Box(problem).fold

    def evaluate(z: Complexes, t: Reals) -> Complexes:
        return evaluate_data(problem, part, fold(z))

    return Restriction(evaluate, problem._compiled.graph(part), z, problem.c, fold=fold)


def rounded_up(radius: float, per_octave: int) -> float:
    return 2 ** (math.ceil(per_octave * math.log2(radius)) / per_octave) if radius else 0.0


def _grid(count: int, dim: int) -> Reals:
    side = np.linspace(-1, 1, round(count ** (1 / dim)))
    return np.stack(np.meshgrid(*[side] * dim), axis=-1).reshape(-1, dim)
