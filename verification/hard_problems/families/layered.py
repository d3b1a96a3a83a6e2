"""Linear equations whose data depend on one variable s: the height above a plane, or a radius."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..formulas import dot, plus, substitute, times
from ..oracles import ROUNDING, Truth
from ..oracles.riemann import Telegraph
from ..problem import Setting, Solved


@dataclass(frozen=True)
class Layers:
    """f = −mass·u + source. The formulas are in s; the rest is as in `Telegraph`."""

    phi: str = "0"
    psi: str = "0"
    source: str = "0"
    mass: float = 0
    breakpoints: Sequence[float] = ()
    cancels: bool = False

    def solved(self, setting: Setting, truth: Truth, s: str) -> Solved:
        f = plus(times(-self.mass, "u"), self.source)
        return Solved(setting, truth, *(substitute(text, s=s) for text in (f, self.phi, self.psi)))


def extent(setting: Setting, normal: Sequence[float]) -> tuple[float, float]:
    """The middle and the half width of the values that s = normal·x takes on the cone."""
    middle = sum(n * x for n, x in zip(normal, setting.z, strict=True))
    return middle, setting.c * math.hypot(*normal) * setting.t


def planar(setting: Setting, normal: Sequence[float], layers: Layers) -> Solved:
    """s = normal·x."""
    data = layers.phi, layers.psi, layers.source, layers.mass
    speed = setting.c * math.hypot(*normal)
    equation = Telegraph(*data, speed, setting.damping, layers.breakpoints, layers.cancels)
    factor = 1.0
    for variable in setting.derivative:
        equation = equation.differentiated("t" if variable == "t" else "s")
        factor *= 1 if variable == "t" else normal[setting.coordinates.index(variable)]
    truth = Truth(factor) * equation.at(extent(setting, normal)[0], setting.t)
    return layers.solved(setting, truth, dot(normal, setting.coordinates))


def spherical(setting: Setting, layers: Layers) -> Solved:
    """s = |x| > 0 in three dimensions, where s·u is odd in s and solves the equation in one."""
    assert setting.dim == 3
    assert not setting.derivative
    odd = (
        times("s", substitute(text, s="abs(s)")) for text in (layers.phi, layers.psi, layers.source)
    )
    breakpoints = [0, *layers.breakpoints, *(-s for s in layers.breakpoints)]
    equation = Telegraph(*odd, layers.mass, setting.c, setting.damping, breakpoints, layers.cancels)
    radius = math.hypot(*setting.z)
    truth = Truth(1 / radius, ROUNDING / radius) * equation.at(radius, setting.t)
    return layers.solved(setting, truth, f"sqrt{setting.radius_squared}")
