"""Suprema of the data over the complex points that marks reach, by sampling on complex lines.

On a line y = ζ·ω a holomorphic function is largest at the rim, and its integrals round the rim
vanish. So the rim alone shows the size of the data, and any pole, cut or jump within.
"""

import math
from functools import lru_cache
from typing import Literal

import numpy as np

from .._features import Evaluate, with_limits
from .._input.numbers import Complexes, Reals
from .._one_point import evaluate_data
from .._problem import Problem
from .forms import ZERO, Form
from .reach import Reach
from .sampling import rounded_up
from .suprema import Objectives

# On each of the four sides of the rim. The second rule is tried on the line that the first fails
# worst, and tells a pole outside from one inside to about 2% of its distance.
_NODES, _FINE_NODES = 32, 512
_GENERIC_LINES = 2
_FORM_LINES = 8  # across the first forms of a formula, where no gradient may show the way
_SAME_LINE = 12  # decimals to which two directions are one
_CLIMBS = 3  # each adds the lines along the gradients at the largest values so far
_RADII_PER_OCTAVE = 256  # radii are rounded up to these, for reuse
_STEP = 1e-6  # of differences, relative to the rim
_MOMENTS = 4  # integrals that must vanish; by symmetry the first few can do so round poles too
_RESIDUE = 1e-6  # the largest that counts as 0, relative to the variation on the rim
_ROUNDING = 1e-12  # the same, relative to the values


class LineSuprema:
    """The largest |φ|, |ψ + γφ/2| and derivative of φ along a mark that are seen up to time t."""

    def __init__(self, problem: Problem, z: Complexes, forms: list[Form]) -> None:
        self._problem, self._z, self._reach = problem, z, Reach.of(problem.dim)
        generic = np.random.default_rng(0).normal(size=(_GENERIC_LINES, problem.dim))
        slopes = [
            [complex(form.get((k,), ZERO).ball()) for k in range(problem.dim)]
            for form in forms[:_FORM_LINES]
        ]
        across = _main_directions(np.array(slopes, complex).reshape(-1, problem.dim))
        self._lines = _units(np.vstack([generic, np.ones(problem.dim), z.real, z.imag, across]))
        self._seen: dict[float, Reals] = {}

    def bracket(self, t: float, objectives: Objectives) -> tuple[Reals, Reals]:
        radius = rounded_up(t, _RADII_PER_OCTAVE)
        if radius not in self._seen:
            try:
                moduli = self._moduli(radius)
            except (ValueError, ArithmeticError):  # how a table or `math` refuses a point
                if not t:
                    raise
                moduli = np.full((1, 3), np.inf)
            self._seen[radius] = np.where(np.isnan(moduli), np.inf, moduli)
        inside = [moduli for seen, moduli in self._seen.items() if seen <= radius]
        highest: Reals = objectives(np.vstack(inside)).max(axis=0)
        return highest, highest

    def tighten(self, t: float, objectives: Objectives) -> int:
        return 0

    def _moduli(self, radius: float) -> Reals:
        step = _STEP * (radius or 1)
        peaks, lines, rows = np.zeros((1, len(self._z)), complex), self._lines, []
        for climb in range(_CLIMBS + 1):
            shifts = step * np.eye(len(self._z), dtype=complex)
            ahead, behind = (self._data(peaks[:, None] + shift) for shift in (shifts, -shifts))
            gradients = (ahead - behind) / (2 * step)
            rows.append(np.vstack([np.abs(self._data(peaks)), _norms(gradients[0])]).T)
            if not radius or climb == _CLIMBS or not np.isfinite(rows[-1]).all():
                break
            steepest = gradients.reshape(-1, len(self._z))
            lines = np.vstack([lines[: 0 if climb else None], _main_directions(steepest)])
            lines = np.unique(lines.round(_SAME_LINE), axis=0)
            if not len(lines):
                break
            y = radius * _rim(self._reach, _NODES)[0][:, None] * lines[:, None]
            values = self._data(y)
            if not self._is_holomorphic(values, radius * lines):
                return np.full((1, 3), np.inf)
            slopes = (self._part("phi", y + step * lines[:, None]) - values[0]) / step
            rows.append(np.abs([*values, slopes]).reshape(3, -1).T)
            peaks = y.reshape(-1, len(self._z))[np.unique(rows[-1].argmax(axis=0))]
        moduli = np.vstack(rows) * [1, 1, self._reach.length]
        joint = moduli @ [1, radius, radius]
        return np.asarray(moduli[np.unique([*moduli.argmax(axis=0), joint.argmax()])])

    def _is_holomorphic(self, values: Complexes, lines: Reals) -> bool:
        excess = self._excess(values, _NODES)
        if (excess <= 0).all():
            return True
        y = _rim(self._reach, _FINE_NODES)[0][:, None] * lines[excess.argmax()]
        return bool((self._excess(self._data(y[None]), _FINE_NODES) <= 0).all())

    def _excess(self, values: Complexes, nodes: int) -> Reals:
        """For each line, by how much its integrals exceed what counts as 0."""
        rim, steps = _rim(self._reach, nodes)
        integrals = steps * (rim / self._reach.length) ** np.arange(_MOMENTS)[:, None]
        variation = values - values.mean(axis=-1, keepdims=True)
        residues = np.abs(variation @ integrals.T).max(axis=-1)
        noise = _ROUNDING * np.abs(values).max(axis=(1, 2))[:, None]
        return np.asarray(
            (residues - _RESIDUE * np.abs(variation).max(axis=-1) - noise).max(axis=0)
        )

    def _data(self, y: Complexes | Reals) -> Complexes:
        """φ and ψ + γφ/2, along a first axis."""
        phi = self._part("phi", y)
        return np.array([phi, self._part("psi", y) + self._problem.damping / 2 * phi])

    def _part(self, part: Literal["phi", "psi"], y: Complexes | Reals) -> Complexes:
        problem, z = self._problem, self._z + self._problem.c * y.reshape(-1, len(self._z))
        evaluate: Evaluate = lambda z, t: evaluate_data(problem, part, z)  # noqa: E731
        if len(z) == 1:  # only z itself is likely to lie on a removable singularity
            evaluate = with_limits(evaluate, problem.c)
        return evaluate(z, np.zeros(len(z))).reshape(y.shape[:-1])


@lru_cache(maxsize=4)
def _rim(reach: Reach, count: int) -> tuple[Complexes, Complexes]:
    """Nodes ζ on the edge of |ζ| ≤ length, |Im ζ| ≤ height, and weights for dζ over its length."""
    x, weights = np.polynomial.legendre.leggauss(count)
    angle = math.asin(reach.height / reach.length)
    arc, half = reach.length * np.exp(1j * angle * x), reach.length * math.cos(angle)
    nodes = np.concatenate([arc, 1j * reach.height - half * x])
    steps = np.concatenate([1j * angle * arc * weights, -half * weights])
    return np.append(nodes, -nodes), np.append(steps, -steps) / (2 * np.abs(steps).sum())


def _main_directions(gradients: Complexes) -> Reals:
    """For each, the real direction in which its function changes fastest."""
    gradients = gradients[np.isfinite(gradients).all(axis=1)]
    gradients = gradients / np.maximum(np.abs(gradients).max(axis=1, keepdims=True), 1e-300)
    phases = np.exp(-0.5j * np.angle((gradients**2).sum(axis=1, keepdims=True)))
    return _units((phases * gradients).real)


def _norms(vectors: Complexes | Reals) -> Reals:
    return np.asarray(np.hypot.reduce(np.abs(vectors), axis=-1))


def _units(vectors: Reals) -> Reals:
    lengths = _norms(vectors)
    return np.asarray(vectors[lengths > 0] / lengths[lengths > 0, None])
