"""Terms of f that are negligible on the initial data, and matter later."""

import math

from ..families.exact import manufactured, smooth_solution
from ..families.separable import amplitudes, uniform
from ..formulas import dot, plus, times
from ..problem import Scenario, Solved
from ..sampler import Sampler, short


def high_degree(rng: Sampler) -> Solved:
    degree = rng.pick(rng.randint(5, 12), rng.randint(13, 64))
    # An odd power that pulls back cannot blow up.
    odd = min(degree | 1, 63)
    match rng.randrange(4):
        case 0:
            return _rising(rng, f"-u**{odd}")
        case 1:
            f = plus(rng.pick("0", "-u", "u"), times(-rng.log_between(1e-6, 3), f"u**{odd}"))
            return uniform(rng.scenario(), f, rng.between(0, 1.05), rng.signed(0, 1.2))
        case 2:
            scenario = rng.scenario()
            return manufactured(scenario, f"{rng.signed(0.1, 1)}*u**{degree}", _ramp(rng, scenario))
    scenario = rng.scenario()
    force = plus(rng.force(), f"{rng.signed(0.01, 1)}*u**{degree}")
    return manufactured(scenario, force, smooth_solution(rng, scenario))


def series(rng: Sampler) -> Solved:
    k, small = rng.log_between(0.5, 12), rng.log_between(1e-8, 1e-1)
    # None of these blows up.
    force = rng.pick(
        f"-sin({k}*u)",
        f"cos({k}*u)",
        f"-sinh({k}*u)/{k}",
        f"-{small}*exp({k}*u)",
        f"-{small}*sinh({k}*u)",
        f"-u*exp(-{k}*u**2)",
        f"exp(-{k}*(u - 1)**2)",
        "-u*exp(u**2)",
        f"sin({k}*u**2)",
        "-sin(sin(u))",
        f"-{small}*exp(exp(u))",
        "1 - 2**u",
    )
    scenario = rng.scenario(t=rng.log_between(0.2, 2.5))
    match rng.randrange(4):
        case 0:
            return _rising(rng, force)
        case 1:
            return uniform(scenario, force, *amplitudes(rng))
    return manufactured(scenario, force, rng.pick(_ramp, smooth_solution)(rng, scenario))


def _rising(rng: Sampler, force: str) -> Solved:
    """From zero data, a source alone would lift u to about 1."""
    source, height = rng.pick(1, 2, rng.between(0.5, 4)), rng.between(0.3, 1.6)
    scenario = rng.scenario(t=short(math.sqrt(2 * height / source)))
    return uniform(scenario, plus(str(source), rng.pick("0", "-0.1*u", "0.5*u"), force), 0, 0)


def _ramp(rng: Sampler, scenario: Scenario) -> str:
    """A solution that starts from rest, and reaches about 1."""
    shape = f"cos({dot(rng.direction(scenario.dim), scenario.coordinates)})"
    return f"{rng.between(0.5, 1.2)}*(t/{scenario.t})**{rng.pick(2, 3)}*{shape}"
