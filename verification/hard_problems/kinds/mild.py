"""Ordinary problems: the control group, on which nearly every result should be reliable."""

from ..families.exact import manufactured, smooth_solution, soliton
from ..families.layered import Layers, planar
from ..families.separable import amplitudes, fourier_mode, free_mode, uniform
from ..formulas import times
from ..problem import Setting, Solved
from ..sampler import Sampler


def mild(rng: Sampler) -> Solved:
    return ordinary(rng, rng.setting())


def ordinary(rng: Sampler, setting: Setting) -> Solved:
    """Smooth data of size 1, from any family."""
    return rng.pick(any_manufactured, any_manufactured, any_mode, any_layers, any_uniform, soliton)(
        rng, setting
    )


def any_manufactured(rng: Sampler, setting: Setting) -> Solved:
    return manufactured(setting, rng.force(), smooth_solution(rng, setting))


def any_mode(rng: Sampler, setting: Setting) -> Solved:
    mode = fourier_mode(rng, setting, rng.pick(1, rng.between(0.5, 2)))
    return free_mode(setting, mode, rng.pick(0, rng.between(-1, 2)), *amplitudes(rng))


def any_layers(rng: Sampler, setting: Setting) -> Solved:
    source = rng.pick("0", times(rng.background(), "cos(t)"))
    layers = Layers(rng.background(), rng.pick("0", rng.background()), source, rng.between(-1, 2))
    return planar(setting, rng.direction(setting.dim), layers)


def any_uniform(rng: Sampler, setting: Setting) -> Solved:
    return uniform(setting, rng.force(), *amplitudes(rng))
