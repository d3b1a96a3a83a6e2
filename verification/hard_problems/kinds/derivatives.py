"""First and second derivatives, in space and time."""

from dataclasses import replace

from ..families.separable import amplitudes, driven_mode, fourier_mode, uniform
from ..formulas import plus, substitute
from ..problem import Scenario, Solved
from ..sampler import Sampler, short
from .mild import any_manufactured, any_mode, ordinary

# Functions of the time s since a switch was thrown.
SWITCHES = [
    "Heaviside(s)",
    "Heaviside(-s)",
    "Heaviside(s)*s",
    "Heaviside(s)*sin(3*s)",
    "Heaviside(s)*s**2",
    "abs(s)",
    "where(s > 0, cos(s), 0)",
]


def derivatives(rng: Sampler) -> Solved:
    scenario = rng.scenario()
    scenario = replace(scenario, derivative=rng.derivative(scenario))
    match rng.randrange(6):
        case 0 | 1:
            return _switched(rng, scenario)
        case 2:
            return ordinary(rng, replace(scenario, t=rng.log_between(1e-6, 0.1)))
        case 3:
            later = replace(scenario, t=rng.between(1, 4), damping=rng.pick(0, rng.between(1, 8)))
            return rng.pick(any_mode, any_manufactured)(rng, later)
    return ordinary(rng, scenario)


def _switched(rng: Sampler, scenario: Scenario) -> Solved:
    """A source or a coefficient that is switched on or off, perhaps just before the end."""
    share = rng.pick(rng.between(0.1, 0.9), 1 - rng.log_between(1e-4, 0.1))
    moment = short(share * scenario.t, digits=6)
    switch = substitute(rng.choice(SWITCHES), s=f"t - {moment}")
    data = rng.pick((0, 0), amplitudes(rng))
    if set(scenario.derivative) == {"t"} and rng.chance(0.4):
        return uniform(scenario, plus(switch, "-u**3"), *data, [moment])
    terms = rng.pick(("0", switch), ("-1", switch), (switch, "1"))
    return driven_mode(scenario, fourier_mode(rng, scenario), *terms, data, [moment])
