"""Bounds of a problem's data and coefficients over the light cones of one point.

With damping γ they are those of the equation for e^(γt/2)·u, which is what the trees sample.
Above three dimensions a cone is the set of complex points that the marks reach.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial, reduce
from itertools import product
from typing import Any

import numpy as np
from flint import acb, acb_poly, arb

from .._box import Box
from .._input.numbers import Complexes, Reals
from .._input.points import MOST_REAL_DIMENSIONS
from .._problem import Problem
from .balls import Jet, enclose, is_locally_bounded
from .form_suprema import FormSuprema
from .forms import Form, in_forms
from .holomorphic import holomorphic
from .lines import LineSuprema
from .sampling import SampledSuprema
from .span import varying_directions
from .suprema import Cover, Objectives, Suprema

_DECISION_BOXES = 250
_SINGULARITY_BOXES = 3_000
_HUGE = 1e250  # stands for any larger finite modulus where f is linear, and its size is immaterial


@dataclass(frozen=True)
class Sizes:
    """Suprema over the cone of height t."""

    t: float
    phi: float  # of |φ|
    boundary: float  # of the boundary weight: C_b
    coefficients: Reals  # of each |a_k|

    def finite(self) -> bool:
        return math.isfinite(self.boundary + self.coefficients.sum())


class Cone:
    """Answers whether conditions on the suprema hold, subdividing only as much as that takes."""

    def __init__(self, problem: Problem, z: Complexes, degree: int, rigorous: bool) -> None:
        self._problem, self._z, self._degree = problem, z, degree
        self.graphs = {part: problem._compiled.graph(part) for part in ("phi", "psi", "f")}
        data = _operations(self.graphs["phi"] + self.graphs["psi"])
        self.rigorous = rigorous and "call" not in data
        self.undecided = False  # set when a budget runs out before a condition is decided
        self.obstacle = math.inf  # the lowest cone on which no finite bound was found
        self.coarse = False  # whether some formula has too many forms to subdivide

        timed = "t" in _operations(self.graphs["f"]) or bool(problem.damping)
        is_real = problem.dim <= MOST_REAL_DIMENSIONS
        suprema = self._real_suprema if is_real else self._complex_suprema
        self._data, self._force = suprema(timed)

    def _real_suprema(self, timed: bool) -> tuple[Suprema, Suprema]:
        problem = self._problem
        self._box = Box(problem)
        slanted = problem.domain is None  # walls turn a plane wave
        data_graphs = [self.graphs["phi"], self.graphs["psi"]]
        self._data_axes = varying_directions(data_graphs, problem.dim, slanted=slanted)
        self._force_axes = varying_directions([self.graphs["f"]], problem.dim, slanted=slanted)
        force = Cover(self._enclose_force, len(self._force_axes), timed=timed)
        if not self.rigorous:
            return SampledSuprema(problem, self._z), force
        return Cover(self._enclose_data, len(self._data_axes), timed=False), force

    def _complex_suprema(self, timed: bool) -> tuple[Suprema, Suprema]:
        in_data: list[Form] = []
        in_force: list[Form] = []
        for part, graph in self.graphs.items():
            forms = in_force if part == "f" else in_data
            self.graphs[part] = list(holomorphic(in_forms(graph, self._z.tolist(), forms)))
        over = partial(FormSuprema, dim=self._problem.dim, c=self._problem.c)
        force = over(
            in_force, moduli=lambda x, _, t: self._force_on(x, t), sloped=False, timed=timed
        )
        self.coarse = not force.subdivides
        if not self.rigorous:
            return LineSuprema(self._problem, self._z, in_data), force
        data = over(in_data, moduli=lambda x, n, _: self._data_on(x, n), sloped=True, timed=False)
        self.coarse |= not data.subdivides
        return data, force

    def has_no_singularity(self) -> bool:
        """True if the formulas can have none; False if it takes a search to tell."""
        return all(map(is_locally_bounded, self.graphs.values()))

    def sizes(self, t: float, *, apart: bool = False) -> tuple[Sizes, Sizes]:
        """Lower and upper bounds. With `apart`, C_b adds the suprema of its terms, as in d = 1."""
        apart |= self._problem.dim == 1
        data = self._data.bracket(t, self._objectives(t, apart))
        force = self._force.bracket(t, np.asarray)
        lower, upper = (
            Sizes(t, float(part[0]), float(part.sum() if apart else part[1]), coefficients)
            for part, coefficients in zip(data, force, strict=True)
        )
        return lower, upper

    def proves(self, condition: Callable[[Sizes], bool], t: float, *, apart: bool = False) -> bool:
        """Whether the upper bounds meet a condition, which smaller sizes must meet more easily."""
        work = 0
        while t < self.obstacle:
            lower, upper = self.sizes(t, apart=apart)
            if upper.finite() and condition(upper):
                return True
            if lower.finite() and not condition(lower):
                return False
            affordable = work < (_DECISION_BOXES if upper.finite() else _SINGULARITY_BOXES)
            step = self._tighten(t, apart) if affordable else 0
            if not step:
                self.undecided |= not affordable
                if not upper.finite():
                    self.obstacle = t
                return False
            work += step
        return False

    def settle(self, t: float, boxes: int) -> Sizes:
        """The upper bounds, after subdividing into about this many more boxes if that helps."""
        while boxes > 0 and (work := self._tighten(t, apart=False)):
            boxes -= work
        return self.sizes(t)[1]

    def _tighten(self, t: float, apart: bool) -> int:
        objectives = self._objectives(t, apart or self._problem.dim == 1)
        return self._data.tighten(t, objectives) + self._force.tighten(t, np.asarray)

    @staticmethod
    def _objectives(t: float, apart: bool) -> Objectives:
        return partial(_terms_apart if apart else _terms_together, t=t or math.ulp(0))

    def _coordinates(
        self, centre: Reals, radius: Reals, axes: list[list[Any]], directions: int
    ) -> Iterator[dict[str, Jet]]:
        """z + c·y on a box, with its derivatives along the first few axes, piece by piece."""
        c, box = acb(self._problem.c), list(map(arb, centre.tolist(), radius.tolist()))
        images = [
            self._images(
                k, acb(start) + c * sum(axis[k] * x for axis, x in zip(axes, box, strict=False))
            )
            for k, start in enumerate(self._z.tolist())
        ]
        for point in product(*images):
            yield {
                f"z{k + 1}": (x, [c * axis[k] for axis in axes[:directions]])
                for k, x in enumerate(point)
            }

    def _images(self, axis: int, x: Any) -> list[Any]:
        """Balls in the domain that do for x. What a reflection brings in is in the cone anyway."""
        (low, high), length = self._box.ends[axis].tolist(), float(self._box.lengths[axis])
        if self._problem.domain is None or low <= x.real <= high:
            return [x]
        shifts = [0]
        if self._box.periodic[axis]:
            if not x.real.rad() < length / 2:
                return [acb(arb(low).union(high))]
            cells = ((end - low) / length for end in (x.real.lower(), x.real.upper()))
            shifts = sorted({math.floor(float(cell)) for cell in cells})
        balls = (x.real - shift * (arb(high) - low) if shift else x.real for shift in shifts)
        return [
            acb(_clipped(ball.lower(), low, high).union(_clipped(ball.upper(), low, high)))
            for ball in balls
        ]

    def _enclose_data(self, centre: Reals, radius: Reals) -> Reals:
        """Bounds of |φ|, |ψ| and ‖∂φ/∂y‖ = |c|·‖∇φ‖, the last only for d = 2, 3."""
        directions = len(self._data_axes) if self._problem.dim > 1 else 0
        pieces = self._coordinates(centre, radius, self._data_axes, directions)
        moduli = (self._data_on(inputs, directions).tolist() for inputs in pieces)
        return np.asarray(np.max([[*row[:2], math.hypot(*row[2:])] for row in moduli], axis=0))

    def _data_on(self, inputs: dict[str, Jet], directions: int) -> Reals:
        """Bounds of |φ|, |ψ + γφ/2| and each derivative of φ."""
        phi, slopes = enclose(self.graphs["phi"], inputs, directions)
        psi, _ = enclose(self.graphs["psi"], {name: (x, []) for name, (x, _) in inputs.items()}, 0)
        if self._problem.damping:
            psi += acb(self._problem.damping / 2) * phi
        return np.array([self._modulus(ball) for ball in (phi, psi, *slopes)])

    def _enclose_force(self, centre: Reals, radius: Reals) -> Reals:
        time = acb(arb(centre[-1], radius[-1]))
        pieces = self._coordinates(centre, radius, self._force_axes, 0)
        return reduce(np.maximum, (self._force_on(inputs, time) for inputs in pieces))

    def _force_on(self, inputs: dict[str, Jet], time: Any) -> Reals:
        half = acb(self._problem.damping / 2)
        inputs.update(t=(time, []), u=(acb_poly([0, 1]), []))
        f = acb_poly(enclose(self.graphs["f"], inputs, 0)[0])
        terms = [f[k] * (half * time * (1 - k)).exp() for k in range(self._degree + 1)]
        if self._problem.damping:
            terms[1] += half * half
        return np.array([self._modulus(term) for term in terms])

    def _modulus(self, ball: Any) -> float:
        """An upper bound, which is 0 only for 0."""
        if not ball.is_finite():
            return math.inf
        if ball.is_zero():
            return 0.0
        bound = float(ball.abs_upper()) * (1 + 1e-15) + math.ulp(0)
        return min(bound, _HUGE) if self._degree < 2 else bound


def _clipped(end: Any, low: float, high: float) -> Any:
    return arb(low) if end < low else arb(high) if end > high else end


def _operations(graph: Iterable[tuple[str, list[int], complex]]) -> set[str]:
    return {operation for operation, _, _ in graph}


def _terms_apart(moduli: Reals, t: float) -> Reals:
    return np.asarray(moduli * [1, t, t])


def _terms_together(moduli: Reals, t: float) -> Reals:
    return np.column_stack([moduli[:, 0], moduli @ [1, t, t]])
