"""First and second derivatives, in space and time."""

from dataclasses import replace

from ..families.separable import amplitudes, driven_mode, fourier_mode, uniform
from ..formulas import plus, substitute
from ..problem import Setting, Solved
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
    setting = rng.setting()
    setting = replace(setting, derivative=rng.derivative(setting))
    match rng.randrange(6):
        case 0 | 1:
            return _switched(rng, setting)
        case 2:
            return ordinary(rng, replace(setting, t=rng.log_between(1e-6, 0.1)))
        case 3:
            later = replace(setting, t=rng.between(1, 4), damping=rng.pick(0, rng.between(1, 8)))
            return rng.pick(any_mode, any_manufactured)(rng, later)
    return ordinary(rng, setting)


def _switched(rng: Sampler, setting: Setting) -> Solved:
    """A source or a coefficient that is switched on or off, perhaps just before the end."""
    share = rng.pick(rng.between(0.1, 0.9), 1 - rng.log_between(1e-4, 0.1))
    moment = short(share * setting.t, digits=6)
    switch = substitute(rng.choice(SWITCHES), s=f"t - {moment}")
    data = rng.pick((0, 0), amplitudes(rng))
    if set(setting.derivative) == {"t"} and rng.chance(0.4):
        return uniform(setting, plus(switch, "-u**3"), *data, [moment])
    terms = rng.pick(("0", switch), ("-1", switch), (switch, "1"))
    return driven_mode(setting, fourier_mode(rng, setting), *terms, data, [moment])
