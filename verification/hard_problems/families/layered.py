"""Linear equations whose data depend on one variable s: the height above a plane, or a radius."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..formulas import dot, plus, substitute, times
from ..oracles import ROUNDING, Truth
from ..oracles.riemann import Telegraph
from ..problem import Scenario, Solved


@dataclass(frozen=True)
class Layers:
    """f = −mass·u + source. The formulas are in s; the rest is as in `Telegraph`."""

    phi: str = "0"
    psi: str = "0"
    source: str = "0"
    mass: float = 0
    breakpoints: Sequence[float] = ()
    cancels: bool = False

    def solved(self, scenario: Scenario, truth: Truth, s: str) -> Solved:
        f = plus(times(-self.mass, "u"), self.source)
        return Solved(scenario, truth, *(substitute(text, s=s) for text in (f, self.phi, self.psi)))


def extent(scenario: Scenario, normal: Sequence[float]) -> tuple[float, float]:
    """The middle and the half width of the values that s = normal·x takes on the cone."""
    middle = sum(n * x for n, x in zip(normal, scenario.z, strict=True))
    return middle, scenario.c * math.hypot(*normal) * scenario.t


def planar(scenario: Scenario, normal: Sequence[float], layers: Layers) -> Solved:
    """s = normal·x."""
    data = layers.phi, layers.psi, layers.source, layers.mass
    speed = scenario.c * math.hypot(*normal)
    equation = Telegraph(*data, speed, scenario.damping, layers.breakpoints, layers.cancels)
    factor = 1.0
    for variable in scenario.derivative:
        equation = equation.differentiated("t" if variable == "t" else "s")
        factor *= 1 if variable == "t" else normal[scenario.coordinates.index(variable)]
    truth = Truth(factor) * equation.at(extent(scenario, normal)[0], scenario.t)
    return layers.solved(scenario, truth, dot(normal, scenario.coordinates))


def spherical(scenario: Scenario, layers: Layers) -> Solved:
    """s = |x| > 0 in three dimensions, where s·u is odd in s and solves the equation in one."""
    assert scenario.dim == 3
    assert not scenario.derivative
    odd = (
        times("s", substitute(text, s="abs(s)")) for text in (layers.phi, layers.psi, layers.source)
    )
    breakpoints = [0, *layers.breakpoints, *(-s for s in layers.breakpoints)]
    equation = Telegraph(
        *odd, layers.mass, scenario.c, scenario.damping, breakpoints, layers.cancels
    )
    radius = math.hypot(*scenario.z)
    truth = Truth(1 / radius, ROUNDING / radius) * equation.at(radius, scenario.t)
    return layers.solved(scenario, truth, f"sqrt{scenario.radius_squared}")
