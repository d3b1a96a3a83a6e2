"""Several unknowns, conjugates, derivatives in f, and an f that is not entire."""

import math
from dataclasses import replace

from ..families.exact import exact, smooth_solution
from ..families.systems import manufactured_system
from ..formulas import plus, substitute, times
from ..oracles import NO_FINITE_VALUE
from ..oracles.ode import Oscillator
from ..problem import Scenario, Solved
from ..sampler import Sampler, short

NAMES = ("u", "v", "w", "p", "q", "a", "b", "g")


def _scenario(rng: Sampler, complex_speed: bool) -> Scenario:
    """Now and then in a box, with a derivative, or at a longer time."""
    scenario = rng.scenario()
    if rng.chance(0.2):
        scenario = replace(scenario, derivative=rng.derivative(scenario))
    if scenario.dim < 3 and rng.chance(0.25):
        sides = [
            (short(x - rng.between(0.1, 1)), short(x + rng.between(0.1, 1))) for x in scenario.z
        ]
        walls = [[rng.pick("dirichlet", "neumann") for _ in range(2)] for _ in sides]
        return replace(scenario, domain=tuple(sides), boundary=walls)
    if complex_speed and rng.chance(0.25):
        return replace(scenario, c=rng.pick(1j, rng.rotated(1)), t=rng.between(0.1, 0.7))
    return (
        replace(scenario, t=rng.between(1, 4))
        if scenario.dim == 1 and rng.chance(0.2)
        else scenario
    )


def _coupling(rng: Sampler, fields: list[str]) -> str:
    a, b, c = (rng.choice(fields) for _ in range(3))
    shapes = a, f"{a}*{b}", f"{a}*{b}*{c}", f"{a}**2*{b}", f"sin({a} - {b}/2)", f"{a}*cos({b})"
    return times(rng.signed(0.2, 1), rng.pick(*shapes), rng.pick("1", "1", "cos(x + t)"))


def _posed(
    rng: Sampler, scenario: Scenario, forces: dict[str, str], solutions: dict[str, str]
) -> Solved:
    dampings = (
        {name: rng.pick(0, rng.between(0.1, 2)) for name in forces} if rng.chance(0.3) else None
    )
    return manufactured_system(
        scenario, forces, solutions, rng.choice(list(forces)), dampings=dampings
    )


def coupled(rng: Sampler) -> Solved:
    scenario = _scenario(rng, complex_speed=True)
    names = list(NAMES[: rng.pick(2, 2, 3, 4, 8 if scenario.dim == 1 else 2)])
    forces = {name: plus(*(_coupling(rng, names) for _ in range(rng.pick(1, 2)))) for name in names}
    return _posed(rng, scenario, forces, {name: smooth_solution(rng, scenario) for name in names})


def unequal(rng: Sampler) -> Solved:
    """Two unknowns in very different units, so that the small one steers the large one."""
    scenario = _scenario(rng, complex_speed=False)
    units = {"u": 1, "v": rng.pick(rng.log_between(1e-12, 1e-2), rng.log_between(1e2, 1e12))}
    forces = {
        name: times(unit, substitute(_coupling(rng, list(units)), v=f"v/{units['v']}"))
        for name, unit in units.items()
    }
    solutions = {name: times(unit, smooth_solution(rng, scenario)) for name, unit in units.items()}
    name = rng.choice(list(units))
    return manufactured_system(scenario, forces, solutions, name, size=units[name])


def conjugates(rng: Sampler) -> Solved:
    scenario = _scenario(rng, complex_speed=False)
    if rng.chance(0.2):
        scenario = replace(scenario, damping=rng.rotated(rng.between(0.2, 1.5), math.pi / 2))
    names = list(NAMES[: rng.pick(1, 1, 2)])

    def force() -> str:
        a, b = rng.choice(names), rng.choice(names)
        shapes = f"abs({a})**2*{b}", f"conj({a})", f"conj({a})*{b}", f"re({a})*{b}", f"im({a}*{b})"
        return times(rng.rotated(rng.between(0.2, 1)), rng.pick(*shapes, f"conj({a})*{b}_t"))

    def solution() -> str:
        one, other = (smooth_solution(rng, scenario) for _ in range(2))
        return plus(times(0.7, one), times("0.7*sqrt(-1)", other))

    return _posed(
        rng, scenario, {name: force() for name in names}, {name: solution() for name in names}
    )


def slopes(rng: Sampler) -> Solved:
    scenario = _scenario(rng, complex_speed=True)
    names = list(NAMES[: rng.pick(1, 1, 2)])
    derivatives = [f"{name}_{along}" for name in names for along in ("t", *scenario.coordinates)]

    def force() -> str:
        lead = times(
            rng.signed(0.2, 1), rng.choice(derivatives), rng.pick("1", *names, *derivatives)
        )
        return plus(lead, _coupling(rng, names + derivatives) if rng.chance(0.5) else "0")

    forces = {name: force() for name in names}
    return _posed(rng, scenario, forces, {name: smooth_solution(rng, scenario) for name in names})


def null_forms(rng: Sampler) -> Solved:
    """No source: e^u is a free wave. Where that reaches 0, u and its gradient blow up."""
    scenario = replace(rng.scenario(damping=0), t=rng.between(0.1, 2.5))
    waves = [rng.between(0.3, 1.5) for _ in scenario.coordinates]
    frequency = f"{scenario.c}*sqrt({plus(*(f'{k}**2' for k in waves))})"
    shape = times(*(f"cos({k}*{x})" for k, x in zip(waves, scenario.coordinates, strict=True)))
    gradient = plus(*(f"u_{x}**2" for x in scenario.coordinates))
    f = f"{scenario.c}**2*({gradient}) - u_t**2"
    if rng.chance(0.25):  # e^u is uniform at first, and then dips to 0 below the point
        depth = rng.between(1.1, 3)
        rate = scenario.c * math.hypot(*waves)
        late = short(rng.between(1.05, 2) * math.asin(1 / depth) / rate)
        scenario = replace(scenario, z=(0,) * scenario.dim, t=late)
        return Solved(scenario, NO_FINITE_VALUE, f, "0", f"-{depth}*{frequency}*{shape}")
    return exact(scenario, f, f"log({rng.between(1.5, 4)} + {shape}*cos({frequency}*t))")


def not_entire(rng: Sampler) -> Solved:
    scenario = _scenario(rng, complex_speed=False)
    names = list(NAMES[: rng.pick(1, 1, 2)])

    def force() -> str:
        a, b = rng.choice(names), rng.choice(names)
        smooth = (
            f"{a}/(1 + {b}**2)",
            f"log(3 + {a})",
            f"sqrt(2 + {a})*{b}",
            f"tanh({a}_t)",
            f"tan({a}/2)",
        )
        rough = f"abs({a})**1.5", f"abs({a})*{b}", f"abs({a}_t)*{a}_t", f"{a}*log(abs({a}))"
        return times(rng.signed(0.2, 1), rng.pick(*smooth, *rough))

    forces = {name: force() for name in names}
    return _posed(rng, scenario, forces, {name: smooth_solution(rng, scenario) for name in names})


def singularities(rng: Sampler) -> Solved:
    """A uniform u that is thrown at a pole or a branch point of f, at u = 0."""
    force = times(
        -rng.between(0.1, 2),
        rng.pick("1/u", "1/u**2", "sqrt(u)", "u**1.5", "(-log(u))", "1/sqrt(u)"),
    )
    start, speed = rng.between(0.2, 1), rng.between(0.2, 2)
    # The force only hastens it, so it arrives before this time; and it is far off at a small share.
    latest = start / speed
    if rng.chance(0.5):
        scenario = rng.scenario(t=short(latest * rng.between(1.02, 3)), damping=0)
        return Solved(scenario, NO_FINITE_VALUE, force, str(start), str(-speed))
    scenario = rng.scenario(t=short(min(latest, start**1.5) * rng.between(0.05, 0.3)), damping=0)
    truth = Oscillator(force, start, -speed).at(scenario.t)
    return Solved(scenario, truth, force, str(start), str(-speed))
