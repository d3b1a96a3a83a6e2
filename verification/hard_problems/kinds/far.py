"""Smooth solutions over many periods, as far as the literature on nonlinear waves follows them."""

from dataclasses import replace

from ..families.exact import exact, manufactured, smooth_solution, soliton
from ..families.separable import amplitudes, driven_mode, fourier_mode, free_mode, uniform
from ..formulas import plus, times
from ..problem import Scenario, Solved
from ..sampler import Sampler

# By dimension. The work of a march in free space grows as t^(d + 1).
LATEST = {1: 100, 2: 10, 3: 3}
# Under these, the rounding of a manufactured source grows slowly.
RESTORING = ["-u", "-u - u**3/4", "-u - sin(u)/2"]
# Pairs whose squares add up to 1.
CIRCLE = [(0.6, 0.8), (0.8, 0.6), (0.28, 0.96)]


def far_scenario(rng: Sampler) -> Scenario:
    dim = rng.pick(1, 1, 1, 1, 2, 2, 3)
    z = tuple(rng.signed(0, 5 / dim) for _ in range(dim))
    scenario = rng.scenario(z=z, t=rng.log_between(LATEST[dim] / 10, LATEST[dim]))
    return replace(scenario, derivative=rng.derivative(scenario) if rng.chance(0.25) else ())


def solitons(rng: Sampler) -> Solved:
    scenario = replace(far_scenario(rng), damping=0)
    return rng.pick(soliton, _breather, _collision)(rng, scenario)


def _breather(rng: Sampler, scenario: Scenario) -> Solved:
    """The sine-Gordon breather, at rest or boosted to pass the origin at about the time asked."""
    k, omega = rng.choice(CIRCLE)
    v, contraction = rng.pick((0, 1), (0.28, 0.96), (0.6, 0.8))
    x = f"x/{scenario.c}"
    place = f"({x} - {v}*(t - {round(scenario.t)}))/{contraction}"
    clock = f"(t - {v}*{x})/{contraction}"
    return exact(scenario, "-sin(u)", f"4*atan({k}/{omega}*sin({omega}*{clock})/cosh({k}*{place}))")


def _collision(rng: Sampler, scenario: Scenario) -> Solved:
    """A sine-Gordon kink meets an antikink, or another kink."""
    v, contraction = rng.choice(CIRCLE)
    meeting = round(scenario.t * rng.uniform(0.5, 1.1), 1)
    x, t = f"x/{scenario.c}/{contraction}", f"{v}*(t - {meeting})/{contraction}"
    ratio = rng.pick(f"sinh({t})/({v}*cosh({x}))", f"{v}*sinh({x})/cosh({t})")
    return exact(scenario, "-sin(u)", f"4*atan({ratio})")


def far_modes(rng: Sampler) -> Solved:
    """A Fourier mode: free, damped lightly or heavily, forced, or pumped by its coefficient."""
    damping = rng.pick(0, rng.log_between(0.01, 30), complex(rng.between(0.1, 1), rng.signed(0, 1)))
    scenario = replace(far_scenario(rng), damping=damping)
    mode = fourier_mode(rng, scenario, rng.between(0.5, 3))
    if mode.wavenumber_squared < 0:  # over a long cone, an exponential spans too many digits
        scenario = replace(scenario, t=min(scenario.t, 10))
    if rng.chance(0.5):
        return free_mode(scenario, mode, rng.pick(0, rng.between(0, 2)), *amplitudes(rng))
    pump = f"-1 + {rng.between(0.05, 0.4)}*cos({rng.between(1, 3)}*t)"
    source = f"cos({rng.between(0.3, 3)}*t)"
    return driven_mode(scenario, mode, rng.pick("0", "-1", pump), source, amplitudes(rng))


def far_sources(rng: Sampler) -> Solved:
    scenario = far_scenario(rng)
    return manufactured(scenario, rng.choice(RESTORING), smooth_solution(rng, scenario))


def chaos(rng: Sampler) -> Solved:
    """Uniform states that amplify errors: driven oscillators, and escapes from an equilibrium."""
    scenario = far_scenario(rng)
    if rng.chance(0.5):
        # The oracle stalls where a small start comes to rest far away, as with damping.
        f = rng.pick("u - u**3", "u/4 - u**3", "u - u**5")
        return uniform(replace(scenario, damping=0), f, rng.log_between(1e-5, 1e-1), 0)
    # The chaotic regimes of Duffing's and Ueda's oscillators, and of the pendulum.
    force, damping, drive, rate = rng.pick(
        ("u - u**3", 0.25, 0.4, 1), ("-u**3", 0.05, 7.5, 1), ("-sin(u)", 0.5, 1.2, 0.667)
    )
    f = plus(force, times(drive, f"cos({rate}*t)"))
    return uniform(replace(scenario, damping=damping), f, *amplitudes(rng))
