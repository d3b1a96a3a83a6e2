"""Long times: the cone dwarfs the data, so that most trees see only the vacuum around them."""

from dataclasses import replace

from ..families.exact import exact, manufactured, soliton
from ..families.layered import Layers, planar, spherical
from ..families.separable import amplitudes, uniform
from ..formulas import substitute
from ..oracles import NO_FINITE_VALUE
from ..problem import Scenario, Solved
from ..sampler import Sampler
from .mild import any_mode

LONGEST = 1e6
# Beyond this time, e^t overflows by a wide margin.
OVERFLOW = 1000


def long_times(rng: Sampler) -> Solved:
    scenario = rng.scenario(t=rng.log_between(2, rng.pick(30, 1e3, LONGEST)), damping=0)
    family = rng.pick(
        any_mode, soliton, _breather, _lump, _spreading, _spreading, _unstable, _swing
    )
    return family(rng, scenario)


def _breather(rng: Sampler, scenario: Scenario) -> Solved:
    """The sine-Gordon breather, with k² + ω² = 1."""
    k, omega = rng.pick((0.6, 0.8), (0.8, 0.6), (0.28, 0.96))
    solution = f"4*atan({k}/{omega}*cos({omega}*t)*sech({k}*x/{scenario.c}))"
    return exact(scenario, "-sin(u)", solution)


def _lump(rng: Sampler, scenario: Scenario) -> Solved:
    """A lump on a vacuum of f. If it stands still, a source holds it up."""
    force, vacuum = rng.pick(("u - u**3", -1), ("-sin(u)", 0), ("-u - u**3", 0))
    lump = f"{rng.between(0.5, 2)}*exp(-{scenario.radius_squared}/{rng.pick(1, 4, 9)})"
    return manufactured(scenario, force, f"{vacuum} + {lump}*{rng.pick('1', 'cos(1.3*t)')}")


def _spreading(rng: Sampler, scenario: Scenario) -> Solved:
    """Gaussian data under a linear equation."""
    data = {rng.pick("phi", "psi", "psi"): "exp(-s**2)"}
    mass = rng.pick(0, 1, rng.log_between(1e-4, 1), -((rng.between(0.5, 30) / scenario.t) ** 2))
    layers = Layers(**data, mass=mass, breakpoints=range(-8, 9))
    if scenario.dim == 3 and any(scenario.z) and mass:
        return spherical(scenario, layers)
    return planar(scenario, rng.direction(scenario.dim), layers)


def _unstable(rng: Sampler, scenario: Scenario) -> Solved:
    """Under f = u, a Gaussian grows as e^t over a power of t."""
    scenario = replace(scenario, t=rng.log_between(OVERFLOW, LONGEST))
    phi = substitute("exp(-s)", s=scenario.radius_squared)
    return Solved(scenario, NO_FINITE_VALUE, "u", phi)


def _swing(rng: Sampler, scenario: Scenario) -> Solved:
    """Several periods of a nonlinear oscillator, or the escape from an unstable equilibrium."""
    scenario = replace(scenario, t=rng.log_between(2, 30))
    f = rng.pick("-u**3", "u - u**3", "-sin(u)", "sin(u)", "-u - u**3")
    data = rng.pick(amplitudes(rng), (rng.log_between(1e-10, 1e-2), 0))
    return uniform(scenario, f, *data)
