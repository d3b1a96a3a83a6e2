"""The problems on which the estimators are checked and measured, each with its true value.

`PAPER` is from section 7 of Chan and Privault's paper.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from collocation import ACCURACY, collocate
from numpy import cos, exp, pi, sin, sqrt

import branchwave as bw


@dataclass(frozen=True)
class Case:
    name: str
    problem: bw.Problem
    z: tuple[complex, ...]
    t: float
    solution: Callable[[float], complex]
    # The error of `value`.
    accuracy: float = 1e-15

    @cached_property
    def value(self):
        return complex(self.solution(self.t))

    def at(self, t):
        return replace(self, t=t)

    def solve(self, **options):
        z = self.z[0] if self.problem.dim == 1 else self.z
        return bw.solve(self.problem, z, self.t, **options)

    def __str__(self):
        return f"{self.name}, t = {self.t:g}"


def numerical(name, z, t, *, f, phi, psi, c=1, damping=0, degree=None):
    """The engine gets formulas, and the oracle the same text as NumPy code."""
    names = ", ".join(f"z{k + 1}" for k in range(len(z)))
    scope = {"sin": sin, "cos": cos, "exp": exp, "pi": pi}
    sources = f"lambda u, t, {names}: {f}", f"lambda {names}: {phi}", f"lambda {names}: {psi}"
    functions = [eval(source, scope) for source in sources]
    problem = bw.Problem(f=f, phi=phi, psi=psi, c=c, dim=len(z), damping=damping)

    def solution(t):
        enough = degree or 2 * round(7 + 9 * t)
        return collocate(*functions, c=c, z=z, t=t, damping=damping, degree=enough)

    return Case(name, problem, z, t, solution, ACCURACY)


def total(dim):
    return "(" + " + ".join(f"z{k + 1}" for k in range(dim)) + ")"


def travelling(dim):
    phase = f"i*{total(dim)}/sqrt({6 * dim})"
    data = {"phi": f"tanh({phase})", "psi": f"-sqrt(2/3)*sech({phase})^2"}
    problem = bw.Problem(f="u^3 - u", c=1j, dim=dim, **data)
    shift = -1j * sqrt(dim)
    return Case(
        f"travelling-{dim}d", problem, (-1,) * dim, 1, lambda t: np.tanh((shift - 2 * t) / sqrt(6))
    )


def quadratic(dim, z, t):
    speed = sqrt(dim + 1)
    data = {"phi": f"6/{total(dim)}^2", "psi": f"-12*sqrt({dim + 1})/{total(dim)}^3"}
    problem = bw.Problem(f="u^2", dim=dim, **data)
    return Case(
        f"quadratic-{dim}d", problem, (z,) * dim, t, lambda t: 6 / (dim * z + speed * t) ** 2
    )


def sine_gordon(dim):
    phase = f"2*{total(dim)}/3"
    data = {"phi": f"4*atan(exp({phase}))", "psi": f"2/3*sech({phase})"}
    problem = bw.Problem(f="-sin(u)/3", c=1 / sqrt(dim), dim=dim, **data)
    return Case(
        f"sine-gordon-{dim}d",
        problem,
        (-0.8,) * dim,
        1,
        lambda t: 4 * np.arctan(exp((t - 1.6 * dim) / 3)),
    )


BUMPS = {"f": "-u - u**3", "phi": "sin(pi*z1)*sin(pi*z2)", "psi": "-sin(pi*z1)*sin(pi*z2)"}
TRAVELLING = [travelling(dim) for dim in (1, 2, 3)]
KLEIN_GORDON = numerical("klein-gordon", (0.3, 0.3), 0.5, **BUMPS)
FOCUSING = numerical("focusing", (0.3, 0.3), 0.5, c=1j, **BUMPS)
ELLIPTIC_SINE = numerical(
    "elliptic-sine", (0.5,), 0.4, f="u**3 - u", phi="sin(pi*z1)", psi="-sin(pi*z1)", c=1j, degree=64
)
TELEGRAPH = numerical("telegraph", (0.3,), 1, f="0", phi="exp(-z1**2)", psi="0", damping=2)

PAPER = [*(wave.at(0.5) for wave in TRAVELLING), *TRAVELLING, KLEIN_GORDON, FOCUSING, ELLIPTIC_SINE]
POLYNOMIAL = [
    quadratic(1, 3, 1),
    quadratic(3, 4, 2),
    numerical(
        "complex",
        (0.2 - 0.1j,),
        0.7,
        f="(1 + 1j)/2 - 1j*u + u**2/3",
        phi="cos(z1)",
        psi="1j*z1/2",
        c=0.6 + 0.8j,
    ),
]
GENERAL = [
    *(sine_gordon(dim) for dim in (1, 2, 3)),
    numerical(
        "potential", (0.2, 0.1), 1, f="-(1 + z1**2)*cos(t)*u", phi="exp(-z1**2 - z2**2)", psi="0"
    ),
    numerical("forced", (0.4,), 1, f="sin(z1 - 2*t) - u**3", phi="cos(z1)/2", psi="0"),
    TELEGRAPH,
    TELEGRAPH.at(3),
]
# Past the horizon of the classic method.
LONG = [
    *(wave.at(t) for wave in TRAVELLING for t in (1.8, 3)),
    KLEIN_GORDON.at(2),
    ELLIPTIC_SINE.at(0.7),
    ELLIPTIC_SINE.at(0.8),
]
