"""Tiny and huge scales, on which an absolute threshold or a lost digit shows."""

from dataclasses import replace

from ..families.separable import amplitudes, fourier_mode, free_mode, uniform
from ..formulas import Code, substitute, times
from ..oracles import ROUNDING, Truth
from ..problem import Solved
from ..sampler import Sampler, short
from .mild import any_manufactured, any_mode, ordinary

# Each f as a user writes it, and without cancellation for the oracle.
CANCELLING = [
    (Code("lambda u: -np.expm1(u)"), "-expm1(u)"),
    (Code("lambda u: np.expm1(-2*u)"), "expm1(-2*u)"),
    (Code("lambda u: -np.sinh(u)"), "-sinh(u)"),
    ("1 - exp(u)", "-expm1(u)"),
    ("cos(u) - 1 - u", "-2*sin(u/2)**2 - u"),
    ("1 - (1 + u)**3", "-u*(3 + 3*u + u**2)"),
    ("-sin(u)", "-sin(u)"),
]


def scales(rng: Sampler) -> Solved:
    return rng.pick(_other_units, _other_units, _other_units, _faint, _lopsided, _lopsided)(rng)


def _other_units(rng: Sampler) -> Solved:
    """An ordinary problem, in other units of u, length and time."""
    scenario = rng.scenario()
    if rng.chance(0.25):
        scenario = replace(scenario, derivative=rng.derivative(scenario))
    solved = ordinary(rng, scenario)
    scenario = solved.scenario
    height, length, duration = (
        float(f"1e{rng.pick(0, rng.randint(-digits, digits), rng.randint(-digits, digits))}")
        for digits in (rng.pick(20, 200), 20, 20)
    )
    variables = {x: f"{x}/{length}" for x in scenario.coordinates}
    variables |= {"t": f"t/{duration}", "u": f"u/{height}"}

    def converted(formula: str, order: int) -> str:
        return times(short(height / duration**order), substitute(formula, **variables))

    def exactly(number: complex) -> complex:
        return short(number, digits=12)

    unit = height
    for variable in scenario.derivative:
        unit /= duration if variable == "t" else length
    # Converting rounds every input once more.
    truth = replace(solved.truth, accuracy=solved.truth.accuracy + ROUNDING) * Truth(unit)
    scenario = replace(
        scenario,
        z=tuple(exactly(x * length) for x in scenario.z),
        t=exactly(scenario.t * duration),
        c=exactly(scenario.c * length / duration),
        damping=exactly(scenario.damping / duration),
    )
    data = converted(solved.f, 2), converted(solved.phi, 0), converted(solved.psi, 1)
    return Solved(scenario, truth, *data, solved.solution and converted(solved.solution, 0))


def _faint(rng: Sampler) -> Solved:
    """Data far smaller than the terms of f that cancel at u = 0."""
    written, stable = rng.choice(CANCELLING)
    size = rng.log_between(1e-20, 1e-5)
    data = (short(size * amplitude) for amplitude in amplitudes(rng))
    return replace(uniform(rng.scenario(), stable, *data), f=written)


def _lopsided(rng: Sampler) -> Solved:
    """One quantity is extreme, and the others are not."""
    scenario = rng.scenario()
    if rng.chance(0.4):
        scenario = replace(scenario, derivative=rng.derivative(scenario))
    family = rng.pick(any_mode, any_manufactured)
    match rng.randrange(5):
        case 0:
            return family(rng, replace(scenario, t=rng.log_between(1e-14, 1e-3)))
        case 1:
            return family(rng, replace(scenario, c=rng.log_between(1e-12, 1e-2)))
        case 2:
            far = tuple(rng.log_between(1e2, 1e12) for _ in scenario.z)
            return any_mode(rng, replace(scenario, z=far))
        case 3:
            scenario = replace(scenario, c=rng.log_between(10, 1e6))
            mode = fourier_mode(rng, scenario, 3)
        case _:
            mode = fourier_mode(rng, scenario, rng.log_between(10, 1e6))
    return free_mode(scenario, mode, rng.pick(0, 1), *amplitudes(rng))
