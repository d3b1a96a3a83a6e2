"""Speeds and points that are not real: the problem is ill posed, and modes grow on the cone."""

from dataclasses import replace

from ..families.exact import manufactured
from ..families.separable import amplitudes, fourier_mode, free_mode
from ..problem import Solved
from ..sampler import Sampler, short
from .mild import any_manufactured, any_mode


def complex_speed(rng: Sampler) -> Solved:
    c = rng.pick(1j, rng.rotated(rng.between(0.3, 1.5)), complex(1, rng.log_between(1e-8, 0.1)))
    scenario = rng.scenario(c=c, t=rng.log_between(0.1, 2.5))
    if rng.chance(0.2):
        scenario = replace(scenario, derivative=rng.derivative(scenario))
    if rng.chance(0.2):
        # On the cone, |Im x| ≤ |Im c|·t: the poles of the solution lie just outside.
        height = short(abs(c.imag) * scenario.t + rng.log_between(1e-2, 1), digits=5)
        return manufactured(scenario, rng.force(), f"cos(t)*{height}**2/(x**2 + {height}**2)")
    if rng.chance(0.3):
        scenario = replace(scenario, z=tuple(rng.rotated(rng.between(0.1, 1)) for _ in scenario.z))
    if rng.chance(0.25):
        mode = fourier_mode(rng, scenario, rng.log_between(2, 40))
        return free_mode(scenario, mode, rng.pick(0, 1), *amplitudes(rng))
    return rng.pick(any_mode, any_manufactured, any_manufactured)(rng, scenario)
