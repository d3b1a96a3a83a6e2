"""What quadrature over a cone needs in order to see the narrow features in it."""

import math
from dataclasses import dataclass, field

import numpy as np

from .._features import Peak, Region, Restriction, extrema, jumps, narrow_peaks, singular
from .._input.numbers import Complexes, Reals
from .._problem import Problem
from .fields import Field, data_in_cone, force_in_cone, generic_u
from .quadrature import Mesh, graded, merged

_OPAQUE_POINTS = 2**18  # at which a callable without a formula is searched
_GAP = 7  # order × width / t at which the gaps between nodes are under half the width
_MOST_CUTS = 400  # beyond which even panels are as cheap
_START = 1e-9  # share of the time within which a singularity counts as one at t = 0
_LAYER = 8  # decay lengths of e^(−γs/2) that one panel resolves


@dataclass(frozen=True)
class Meshes:
    """The meshes for the integrals of one identity, and the features that call for them."""

    data: Mesh = field(default_factory=Mesh)  # cut in y, for d = 1 only
    force: Mesh = field(default_factory=Mesh)  # cut in the time before the apex
    peak_points: tuple[Reals, ...] = ()  # points (y, time) on the narrow features
    singular: bool = False
    featureless: bool = True
    narrowest: float = math.inf  # the width of a peak


@dataclass(frozen=True)
class _Features:
    """What a search has found in one function."""

    peaks: list[Peak] = field(default_factory=list)
    singular: bool = False
    switch_times: tuple[float, ...] = ()  # at which it jumps everywhere at once


def plain_meshes(problem: Problem, t: float) -> Meshes:
    """For a cone without features: only the kernel e^(−γs/2) is narrow."""
    layer = 2 * _LAYER / abs(problem.damping) if problem.damping.real > 0 else math.inf
    return Meshes(force=Mesh(graded([(0.0, layer / t)]) if layer < t else ()))


def find_meshes(problem: Problem, z: Complexes, t: float, u: Field) -> Meshes:
    """Searches the data, f and a candidate for features."""
    plain = plain_meshes(problem, t)
    if t == 0:
        return plain
    base, cone = Region(problem.dim, t), Region(problem.dim, t, timed=True)
    phi, psi = (_search(data_in_cone(problem, part, z, t), base) for part in ("phi", "psi"))
    solution = force = _Features()
    if candidate := u.restricted(z):
        # A fan such as clip(z/t) passes for a pole at its corner. At t = 0 the data decide.
        solution = _search(candidate, cone, poles_after=_START * t)
    # The formula of f is worth a search even where the candidate has none.
    if problem._compiled.coefficients is None or (candidate and not candidate.opaque):
        guess = candidate.evaluate if candidate else generic_u
        force = _search(force_in_cone(problem, z, guess), cone)
    in_data, in_force = phi.peaks + psi.peaks, solution.peaks + force.peaks
    # An estimate has the peaks of the data; but in d = 1 those of psi become steps, which show.
    inherited = [] if candidate else phi.peaks if problem.dim == 1 else in_data

    data_mesh = Mesh(least_order=_order(in_data, t))
    if problem.dim == 1:
        data_mesh = _cut([((p.centre[0] / t + 1) / 2, p.width / t / 2) for p in in_data], data_mesh)
    cuts = merged([*plain.force.cuts, *(1 - time / t for time in force.switch_times)])
    force_mesh = Mesh(cuts, _order(in_force + inherited, t))
    if not inherited and all(peak.axis == problem.dim for peak in in_force):  # pulses in time
        force_mesh = _cut([(1 - p.centre[-1] / t, p.width / t) for p in in_force], force_mesh)
    points = [np.append(peak.point, 0) for peak in in_data] + [peak.point for peak in in_force]
    pole = any(found.singular for found in (phi, psi, solution, force))
    featureless = not (points or pole or force.switch_times)
    narrowest = min((peak.width for peak in in_data + in_force), default=math.inf)
    return Meshes(data_mesh, force_mesh, tuple(points), pole, featureless, narrowest)


def _search(function: Restriction, region: Region, poles_after: float = -math.inf) -> _Features:
    points = extrema(function, region, _OPAQUE_POINTS)
    poles = singular(function, region, points[points[:, -1] > poles_after])
    across = jumps(function, region, points)
    switches = points[across[:, -1] & ~across[:, :-1].any(axis=1) & region.timed, -1]
    peaks = narrow_peaks(function, region, points)
    return _Features(peaks, bool(poles.any()), tuple(switches.tolist()))


def _order(peaks: list[Peak], t: float) -> float:
    return max((_GAP * t / peak.width for peak in peaks), default=0.0)


def _cut(peaks: list[tuple[float, float]], uncut: Mesh) -> Mesh:
    """Panels that shrink towards each peak, in place of a high order."""
    cuts = merged([*uncut.cuts, *graded(peaks)])
    return Mesh(cuts) if len(cuts) <= _MOST_CUTS else uncut
