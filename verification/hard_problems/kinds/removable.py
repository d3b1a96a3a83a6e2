"""Quotients that are 0/0 somewhere on the cone, and lose digits near there."""

from dataclasses import replace

from ..families.exact import manufactured
from ..families.layered import Layers, extent, planar
from ..families.separable import Mode, amplitudes, free_mode
from ..formulas import substitute
from ..problem import Scenario, Solved
from ..sampler import Sampler

EVEN = ["sin(s)/s", "sin(s)/s", "(1 - cos(s))/s**2", "(s - sin(s))/s**3", "sin(s)**2/s**2"]
QUOTIENTS = [*EVEN, "(exp(s) - 1)/s", "tanh(s)/s", "log(1 + s**2)/s**2", "s/sinh(s)"]


def removable(rng: Sampler) -> Solved:
    scenario = rng.scenario()
    if rng.chance(0.3):
        scenario = replace(scenario, z=(rng.pick(0.5, 1e-3, 1e-8), 0, 0)[: scenario.dim])
    if rng.chance(0.25):
        scenario = replace(scenario, derivative=rng.derivative(scenario))
    return rng.pick(_on_a_plane, _on_a_plane, _at_the_origin, _in_the_source)(rng, scenario)


def _on_a_plane(rng: Sampler, scenario: Scenario) -> Solved:
    normal = rng.direction(scenario.dim)
    middle, reach = extent(scenario, normal)
    place = round(middle + reach * rng.pick(-1, 0, 1, rng.uniform(-1, 1)), 6)
    quotient = rng.choice(QUOTIENTS)
    data = {
        rng.pick("phi", "phi", "psi"): rng.pick(quotient, substitute(quotient, s=f"s - {place}"))
    }
    return planar(scenario, normal, Layers(**data, mass=rng.pick(0, 0, 1), cancels=True))


def _at_the_origin(rng: Sampler, scenario: Scenario) -> Solved:
    """sin(kr)/r, which is an eigenfunction of Δ in three dimensions."""
    k, r = rng.pick(1, 2, 3), f"sqrt{scenario.radius_squared}"
    if scenario.dim == 3:
        return free_mode(
            scenario, Mode(f"sin({k}*{r})/{r}", k * k), rng.pick(0, 1), *amplitudes(rng)
        )
    quotient = substitute(rng.choice(EVEN), s=r if scenario.dim == 2 else "x")
    return manufactured(scenario, rng.force(), f"{quotient}*cos({k}*t)")


def _in_the_source(rng: Sampler, scenario: Scenario) -> Solved:
    """The source holds second derivatives of the quotient, which cancel to a higher order."""
    phase = rng.pick("x", f"x - {rng.between(0.2, 1.5)}*t", f"t - {round(scenario.t / 2, 3)}")
    return manufactured(scenario, rng.force(), substitute(rng.choice(QUOTIENTS), s=phase))
