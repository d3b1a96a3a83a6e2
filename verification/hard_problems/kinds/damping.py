"""Strong damping: e^(−γt/2) is tiny, and the mean sits in trees that are large and rare."""

from ..families.layered import Layers, planar
from ..families.separable import amplitudes, uniform
from ..problem import Solved
from ..sampler import Sampler, short
from .mild import any_manufactured, any_mode

# The largest |γ|·t that `solve` accepts.
STRONGEST = 1000
# Under negative damping u grows as e^(|γ|t), which must not overflow.
STRONGEST_GROWTH = 200


def damping(rng: Sampler) -> Solved:
    t = rng.pick(1, rng.log_between(0.05, 40))
    gamma = short(0.99 * rng.log_between(2, STRONGEST) / t)
    if rng.chance(0.35):
        modulus = short(rng.log_between(1, STRONGEST_GROWTH) / t)
        gamma = rng.pick(-modulus, modulus * 1j, rng.rotated(modulus))
        return any_mode(rng, rng.scenario(t=t, damping=gamma))
    scenario = rng.scenario(t=t, damping=gamma)
    match rng.randrange(5):
        case 0:
            f = rng.pick("-u**3", "u - u**3", "-sin(u)", "1 - u", "cos(t) - u**3", "1")
            return uniform(scenario, f, *amplitudes(rng))
        case 1:
            layers = Layers(phi="exp(-s**2)", mass=rng.pick(0, 1), breakpoints=range(-7, 8))
            return planar(scenario, rng.direction(scenario.dim), layers)
        case 2:
            return any_manufactured(rng, scenario)
    return any_mode(rng, scenario)
