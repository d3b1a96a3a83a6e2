"""Solutions M(x)·y(t): uniform data with any f, or an eigenfunction M of Δ with a linear f."""

from collections.abc import Sequence
from dataclasses import dataclass

import mpmath

from ..formulas import dot, plus, times
from ..oracles import ROUNDING, Truth
from ..oracles.closed_form import evaluate
from ..oracles.ode import Oscillator
from ..problem import Scenario, Solved
from ..sampler import Sampler


@dataclass(frozen=True)
class Mode:
    """ΔM = −wavenumber_squared·M."""

    formula: str
    wavenumber_squared: float

    def at(self, scenario: Scenario) -> Truth:
        derivative = [x for x in scenario.derivative if x != "t"]
        # At a zero of M, the values around it still round at their own size.
        size = abs(self.wavenumber_squared) ** (len(derivative) / 2)
        return evaluate(self.formula, scenario.point, derivative, size)


def fourier_mode(rng: Sampler, scenario: Scenario, wavenumber: float = 1) -> Mode:
    # Multiples of 1/16 have exact squares.
    k = [round(16 * wavenumber * n) / 16 for n in rng.direction(scenario.dim)]
    shape, sign = rng.pick(("cos", 1), ("cos", 1), ("sin", 1), ("exp", -1))
    if wavenumber > 2 or max(map(abs, scenario.z)) > 10:
        shape, sign = "cos", 1
    return Mode(f"{shape}({dot(k, scenario.coordinates)})", sign * sum(n * n for n in k))


def amplitudes(rng: Sampler) -> tuple[float, float]:
    """y(0) and y′(0)."""
    a, b = rng.signed(0.2, 1), rng.signed(0.2, 1)
    return rng.pick((1, 0), (a, 0), (0, b), (a, b))


def uniform(
    scenario: Scenario, f: str, phi: complex, psi: complex, breakpoints: Sequence[float] = ()
) -> Solved:
    oscillator = Oscillator(f, phi, psi, scenario.damping, breakpoints)
    flat = any(variable != "t" for variable in scenario.derivative)
    truth = Truth(0j, ROUNDING) if flat else oscillator.at(scenario.t, len(scenario.derivative))
    return Solved(scenario, truth, f, str(phi), str(psi))


def free_mode(scenario: Scenario, mode: Mode, mass: float, phi: float, psi: float) -> Solved:
    """f = −mass·u. In closed form, and so for any time and damping."""

    def terms() -> list[tuple[mpmath.mpc, mpmath.mpc]]:
        """y = Σ a·e^(rt), where r² + γr + mass + c²k² = 0."""
        c, half = mpmath.mpc(scenario.c), mpmath.mpc(scenario.damping) / 2
        # A double root is split, by less than the precision of the result.
        root = mpmath.sqrt(half**2 - mass - c**2 * mode.wavenumber_squared) or mpmath.mpf(1e-30)
        return [((phi + (psi + half * phi) / r) / 2, r - half) for r in (root, -root)]

    def y(t: mpmath.mpf) -> mpmath.mpc:
        return sum(a * mpmath.exp(r * t) for a, r in terms())

    truth = mode.at(scenario) * evaluate(y, {"t": scenario.t}, scenario.derivative)
    in_time = plus(*(f"{complex(a)}*exp({complex(r)}*t)" for a, r in terms()))
    data = times(phi, mode.formula), times(psi, mode.formula)
    return Solved(scenario, truth, times(-mass, "u"), *data, times(mode.formula, in_time))


def driven_mode(
    scenario: Scenario,
    mode: Mode,
    coefficient: str,
    source: str,
    data: tuple[float, float],
    breakpoints: Sequence[float] = (),
) -> Solved:
    """f = coefficient(t)·u + source(t)·M."""
    linear = times(coefficient, "u")
    force = plus(linear, source, f"-({scenario.c})**2*{mode.wavenumber_squared}*u")
    oscillator = Oscillator(force, *data, scenario.damping, breakpoints)
    truth = mode.at(scenario) * oscillator.at(scenario.t, scenario.derivative.count("t"))
    phi, psi = (times(amplitude, mode.formula) for amplitude in data)
    return Solved(scenario, truth, plus(linear, times(source, mode.formula)), phi, psi)
