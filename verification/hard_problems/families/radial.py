"""Solutions in any dimension that depend on s = r² alone, for which Δ = 4s·∂² + 2d·∂."""

import math
from dataclasses import replace

import mpmath

from ..formulas import differentiate, plus, substitute, times
from ..oracles import ROUNDING, Truth
from ..oracles.closed_form import evaluate
from ..problem import Scenario, Solved

# The series of a Gaussian cancels by far fewer digits.
DIGITS = 120


def radial(scenario: Scenario, force: str, solution: str) -> Solved:
    """f is `force` plus the source that makes `solution`, in s and t, solve the equation."""
    slope, bend = differentiate(solution, "s"), differentiate(solution, "s", "s")
    laplacian = plus(times(4, "s", bend), times(2 * scenario.dim, slope))
    f = plus(
        force,
        differentiate(solution, "t", "t"),
        times(scenario.damping, differentiate(solution, "t")),
        times(f"-({scenario.c})**2", laplacian),
        times(-1, substitute(force, u=solution)),
    )
    phi, psi = (substitute(u, t=0) for u in (solution, differentiate(solution, "t")))
    # At most one derivative in space, which is 2·x_k·∂.
    axes = [int(name[1:]) - 1 for name in scenario.derivative if name != "t"][:1]
    in_time = [name for name in scenario.derivative if name == "t"]
    scenario = replace(scenario, derivative=(*(f"x{k + 1}" for k in axes), *in_time))
    point = {"s": math.fsum(x * x for x in scenario.z), "t": scenario.t}
    truth = evaluate(solution, point, ["s"] * len(axes) + in_time, size=scenario.dim)
    truth *= Truth(math.prod(2 * scenario.z[k] for k in axes))
    return Solved(scenario, truth, *(_in_r(text) for text in (f, phi, psi, solution)))


def free_gaussian(scenario: Scenario, width_squared: float) -> Solved:
    """u = Σ (ct)²ⁿΔⁿφ/(2n)!, where Δⁿφ/φ is a Laguerre polynomial in r²."""
    scenario = replace(scenario, damping=0, derivative=())
    with mpmath.workdps(DIGITS):
        x = mpmath.fsum(mpmath.mpf(x) ** 2 for x in scenario.z) / width_squared
        step = -4 * (mpmath.mpc(scenario.c) * scenario.t) ** 2 / width_squared
        order, total, factor = mpmath.mpf(scenario.dim) / 2 - 1, 0, mpmath.exp(-x)
        previous, laguerre = 0, mpmath.mpf(1)
        for n in range(200 + int(4 * abs(step))):
            total += factor * laguerre
            factor *= step / (4 * n + 2)
            following = ((2 * n + 1 + order - x) * laguerre - (n + order) * previous) / (n + 1)
            previous, laguerre = laguerre, following
        truth = Truth(complex(total), float(ROUNDING * (scenario.dim + x) * abs(total)))
    return Solved(scenario, truth, phi=f"exp(-r**2/{width_squared})")


def _in_r(formula: str) -> str:
    return substitute(formula.replace("sqrt(s)", "r"), s="r**2")
