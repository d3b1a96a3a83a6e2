"""Callables that are not traced: the engine can only sample them, and take differences.

None has a narrow peak, since no method can find one in a function that it cannot look into.
"""

from dataclasses import replace

import numpy as np

from ..families.layered import Layers, extent, planar
from ..families.separable import Mode, amplitudes, fourier_mode, free_mode
from ..formulas import Code, as_lambda, dot, substitute, times
from ..problem import Scenario, Solved
from ..sampler import Sampler
from .mild import ordinary

# Each function in SciPy, and in SymPy for the oracle. np.asarray ends the tracing.
SPECIAL = [
    ("scipy.special.j0(np.asarray(s))", "besselj(0, s)"),
    ("scipy.special.j1(np.asarray(3*s))", "besselj(1, 3*s)"),
    ("scipy.special.erf(np.asarray(2*s))", "erf(2*s)"),
    ("scipy.special.airy(s)[0]", "airyai(s)"),
    ("scipy.special.expit(4*s)", "1/(1 + exp(-4*s))"),
    ("1000 + scipy.special.erf(np.asarray(s))", "1000 + erf(s)"),
]
INTERPOLATORS = ["interp1d", "CubicSpline", "PchipInterpolator", "Akima1DInterpolator"]
# Differences may read 2% beyond the cone.
TABLE_MARGIN = 1.03


def callables(rng: Sampler) -> Solved:
    scenario = rng.scenario()
    if rng.chance(0.4):
        scenario = replace(scenario, t=rng.log_between(1e-7, 1e-1))
    if rng.chance(0.6):
        scenario = replace(scenario, derivative=rng.derivative(scenario))
    return rng.pick(_special, _special, _table, _drum, _hidden, _fast)(rng, scenario)


def _of_height(body: str, scenario: Scenario, normal: tuple[float, ...]) -> Code:
    height = dot(normal, scenario.coordinates)
    return Code(f"lambda {', '.join(scenario.coordinates)}: {substitute(body, s=height)}")


def _special(rng: Sampler, scenario: Scenario) -> Solved:
    body, formula = rng.choice(SPECIAL)
    name, normal = rng.pick("phi", "phi", "psi"), rng.direction(scenario.dim)
    solved = planar(scenario, normal, Layers(**{name: formula}, mass=rng.pick(0, 1)))
    return replace(solved, **{name: _of_height(body, scenario, normal)})


def _table(rng: Sampler, scenario: Scenario) -> Solved:
    """A table that barely covers the cone. The truth is that of the interpolant, kinks and all."""
    name = rng.pick("phi", "psi", "psi")
    derivative = ("t",) if scenario.derivative and name == "psi" else ()
    scenario = replace(scenario, t=rng.between(0.2, 1.2), derivative=derivative)
    normal = rng.direction(scenario.dim)
    middle, reach = extent(scenario, normal)
    low, high = (round(middle + side * TABLE_MARGIN * reach, 5) for side in (-1, 1))
    count = rng.pick(5, 12, 40, 200)
    knots = f"np.linspace({low}, {high}, {count})"
    values = f"np.cos({rng.between(1, 6)}*{knots} + 1)"
    body = f"scipy.interpolate.{rng.choice(INTERPOLATORS)}({knots}, {values})(s)"
    layers = Layers(**{name: body}, mass=rng.pick(0, 1), breakpoints=np.linspace(low, high, count))
    return replace(planar(scenario, normal, layers), **{name: _of_height(body, scenario, normal)})


def _drum(rng: Sampler, scenario: Scenario) -> Solved:
    """J₀(kr), which is an eigenfunction of Δ in two dimensions."""
    scenario = replace(scenario, z=(rng.signed(0, 1), rng.signed(0, 1)))
    scenario = replace(scenario, derivative=scenario.derivative and rng.derivative(scenario))
    k = rng.pick(1, 2, 5)
    mode = Mode(f"besselj(0, {k}*sqrt(x**2 + y**2))", k * k)
    solved = free_mode(scenario, mode, rng.pick(0, 1), 1, 0)
    phi = Code(f"lambda x, y: scipy.special.j0(np.asarray({k}*np.hypot(x, y)))")
    return replace(solved, phi=phi, solution=None)


def _hidden(rng: Sampler, scenario: Scenario) -> Solved:
    return _untraced(ordinary(rng, scenario))


def _fast(rng: Sampler, scenario: Scenario) -> Solved:
    """Oscillation that is fast for the step of the differences."""
    mode = fourier_mode(rng, scenario, rng.log_between(3, 3000))
    return _untraced(free_mode(scenario, mode, rng.pick(0, 1), *amplitudes(rng)))


def _untraced(solved: Solved) -> Solved:
    """The data as callables that ask for the length of their argument, which ends the tracing."""
    data = {
        name: as_lambda(times(formula, "np.ones(len(x))"), solved.scenario.coordinates)
        for name, formula in {"phi": solved.phi, "psi": solved.psi}.items()
        if formula != "0"
    }
    return replace(solved, **data)
