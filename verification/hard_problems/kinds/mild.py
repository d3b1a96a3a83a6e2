"""Ordinary problems: the control group, on which nearly every result should be reliable."""

from ..families.exact import manufactured, smooth_solution, soliton
from ..families.layered import Layers, planar
from ..families.separable import amplitudes, fourier_mode, free_mode, uniform
from ..formulas import times
from ..problem import Scenario, Solved
from ..sampler import Sampler


def mild(rng: Sampler) -> Solved:
    return ordinary(rng, rng.scenario())


def ordinary(rng: Sampler, scenario: Scenario) -> Solved:
    """Smooth data of size 1, from any family."""
    return rng.pick(any_manufactured, any_manufactured, any_mode, any_layers, any_uniform, soliton)(
        rng, scenario
    )


def any_manufactured(rng: Sampler, scenario: Scenario) -> Solved:
    return manufactured(scenario, rng.force(), smooth_solution(rng, scenario))


def any_mode(rng: Sampler, scenario: Scenario) -> Solved:
    mode = fourier_mode(rng, scenario, rng.pick(1, rng.between(0.5, 2)))
    return free_mode(scenario, mode, rng.pick(0, rng.between(-1, 2)), *amplitudes(rng))


def any_layers(rng: Sampler, scenario: Scenario) -> Solved:
    source = rng.pick("0", times(rng.background(), "cos(t)"))
    layers = Layers(rng.background(), rng.pick("0", rng.background()), source, rng.between(-1, 2))
    return planar(scenario, rng.direction(scenario.dim), layers)


def any_uniform(rng: Sampler, scenario: Scenario) -> Solved:
    return uniform(scenario, rng.force(), *amplitudes(rng))
