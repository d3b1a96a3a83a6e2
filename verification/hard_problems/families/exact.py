"""Solutions in closed form: travelling waves, and any function at all, given the right source."""

import math
from dataclasses import replace

from ..formulas import differentiate, dot, plus, substitute, times
from ..oracles.closed_form import evaluate
from ..problem import Scenario, Solved
from ..sampler import Sampler


def exact(scenario: Scenario, f: str, solution: str) -> Solved:
    """The problem whose data are those of a solution of size about 1."""
    point = scenario.point | {"t": scenario.t}
    # Rounding the constants of f acts as a source, whose effect grows as t².
    truth = evaluate(solution, point, scenario.derivative, size=(1 + scenario.t) ** 2)
    phi, psi = (substitute(u, t=0) for u in (solution, differentiate(solution, "t")))
    return Solved(scenario, truth, f, phi, psi, solution)


def wave_operator(scenario: Scenario, u: str) -> str:
    """u_tt + γu_t − c²Δu."""
    laplacian = plus(*(differentiate(u, x, x) for x in scenario.coordinates))
    return plus(
        differentiate(u, "t", "t"),
        times(scenario.damping, differentiate(u, "t")),
        times(f"-({scenario.c})**2", laplacian),
    )


def manufactured(scenario: Scenario, force: str, solution: str) -> Solved:
    """f is `force` plus the source that makes `solution` solve the equation."""
    source = plus(wave_operator(scenario, solution), times(-1, substitute(force, u=solution)))
    return exact(scenario, plus(force, source), solution)


def smooth_solution(rng: Sampler, scenario: Scenario) -> str:
    """An entire function of size about 1."""
    one, other = (dot(rng.direction(scenario.dim), scenario.coordinates) for _ in range(2))
    rate = rng.between(0.3, 1.8)
    return rng.pick(
        substitute(rng.background(), s=f"{one} - {rate}*t"),
        times(substitute(rng.background(), s=one), f"cos({rate}*t + {other})"),
        f"{rng.signed(0.3, 1)}*exp(-{scenario.radius_squared}/2)*cos({rate}*t)",
    )


def soliton(rng: Sampler, scenario: Scenario) -> Solved:
    """A stable plane wave U(n·x − vt), where (v² − c²n²)·U″ = f(U). It passes near the point."""
    scenario = replace(scenario, damping=0)
    n = rng.direction(scenario.dim)
    speed = abs(scenario.c) * math.hypot(*n)
    v = rng.pick(0, round(rng.uniform(-0.8, 0.8) * speed, 2))
    stiffness = f"(({scenario.c})**2*({' + '.join(f'({k})**2' for k in n)}) - ({v})**2)"
    profile, force = rng.pick(("tanh(s)", "2*(u - u**3)"), ("4*atan(exp(s))", "-sin(u)"))
    delay = round(v * scenario.t + rng.uniform(-1, 1), 2)
    phase = plus(dot(n, scenario.coordinates), times(-v, "t"), str(delay))
    return exact(scenario, f"{stiffness}*({force})", substitute(profile, s=phase))
