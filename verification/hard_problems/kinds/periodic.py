"""Periodic boxes, which waves cross many times."""

import math
from dataclasses import replace

from ..families.exact import manufactured
from ..families.separable import Mode, amplitudes, driven_mode, free_mode, uniform
from ..formulas import plus, substitute
from ..oracles.closed_form import evaluate
from ..problem import Scenario, Solved
from ..sampler import Sampler
from .far import RESTORING, far_scenario

# Functions of s with period 2π. All but the first have infinitely many modes.
PROFILES = ["cos(s)", "exp(sin(s))/2", "1/(2 + cos(s))", "sin(cos(s))"]


def periodic(rng: Sampler) -> Solved:
    scenario = far_scenario(rng)
    # Quarters add exactly, so the box has just the period of the formulas.
    lows = [rng.randint(-20, 4) / 4 for _ in scenario.z]
    domain = tuple((low, low + rng.randint(12, 48) / 4) for low in lows)
    z = tuple(rng.pick(*ends, *[round(rng.uniform(*ends), 2)] * 6) for ends in domain)
    scenario = replace(scenario, z=z, domain=domain)
    return rng.pick(_mode, _manufactured, _manufactured, _pulse, _uniform)(rng, scenario)


def _harmonic(rng: Sampler, scenario: Scenario, highest: int) -> tuple[str, float]:
    """The phase k·x of a plane wave that fits the box, and |k|²."""
    waves = [(rng.randint(1, highest), high - low) for low, high in scenario.domain]
    terms = zip(waves, scenario.coordinates, strict=True)
    phase = plus(*(f"{2 * count}*pi*{x}/{width}" for (count, width), x in terms))
    return phase, sum((2 * math.pi * count / width) ** 2 for count, width in waves)


def _mode(rng: Sampler, scenario: Scenario) -> Solved:
    phase, wavenumber_squared = _harmonic(rng, scenario, 3)
    mode = Mode(f"{rng.pick('sin', 'cos')}({phase})", wavenumber_squared)
    if rng.chance(0.6):
        return free_mode(scenario, mode, rng.pick(0, rng.between(0, 2)), *amplitudes(rng))
    return driven_mode(scenario, mode, "-1", f"cos({rng.between(0.3, 3)}*t)", amplitudes(rng))


def _manufactured(rng: Sampler, scenario: Scenario) -> Solved:
    phase, _ = _harmonic(rng, scenario, 1)
    solution = substitute(rng.choice(PROFILES), s=f"{phase} - {rng.between(0.3, 1.8)}*t")
    return manufactured(scenario, rng.choice(RESTORING), solution)


def _pulse(rng: Sampler, scenario: Scenario) -> Solved:
    """D'Alembert's solution, summed over images. In free space the pulse would never come back."""
    low, high = scenario.domain[0]
    period = high - low
    # At the ends of the box the pulse is below rounding.
    pulse = f"exp(-(14*(s - {(low + high) / 2})/{period})**2)"
    laps = round(scenario.c * scenario.t / period)
    images = (
        substitute(pulse, s=f"x {sign} ({scenario.c}*t - {lap * period})")
        for sign in "+-"
        for lap in range(laps - 2, laps + 3)
    )
    point = scenario.point | {"t": scenario.t}
    truth = evaluate(f"({plus(*images)})/2", point, scenario.derivative, size=1)
    return Solved(replace(scenario, damping=0), truth, phi=substitute(pulse, s="x"))


def _uniform(rng: Sampler, scenario: Scenario) -> Solved:
    """Some of these oscillations are unstable to modes that only rounding excites."""
    return uniform(scenario, rng.pick("-u**3", "-sin(u)", "u - u**3"), *amplitudes(rng))
