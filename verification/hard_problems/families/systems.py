"""Systems, conjugates and derivatives in f, with any functions at all as their solution."""

import re
from dataclasses import replace
from typing import Any

from ..formulas import differentiate, plus, substitute, times
from ..oracles.closed_form import evaluate
from ..problem import Scenario, Solved
from .exact import wave_operator


def manufactured_system(
    scenario: Scenario,
    forces: dict[str, str],
    solutions: dict[str, str],
    unknown: str,
    *,
    dampings: dict[str, complex] | None = None,
    size: float = 1,
) -> Solved:
    """Each f is its force plus the source that makes `solutions` solve the system.

    The truth is that of `unknown`, which has about this `size`. One unknown is no system.
    """
    dampings = dampings or dict.fromkeys(forces, scenario.damping)
    fields = dict(solutions)
    for name, along in re.findall(r"\b(\w+)_([txyz])\b", " ".join(forces.values())):
        fields[f"{name}_{along}"] = differentiate(solutions[name], along)

    def f(name: str) -> str:
        operator = wave_operator(replace(scenario, damping=dampings[name]), solutions[name])
        return plus(forces[name], operator, times(-1, substitute(forces[name], **fields)))

    def each(of: Any) -> Any:
        return {name: of(name) for name in forces} if len(forces) > 1 else of(unknown)

    def wall(condition: str, axis: int, end: int) -> Any:
        outward = lambda u: times(2 * end - 1, differentiate(u, scenario.coordinates[axis]))  # noqa: E731
        data = outward if condition == "neumann" else str
        return {condition: each(lambda name: data(solutions[name]))}

    point = scenario.point | {"t": scenario.t}
    truth = evaluate(solutions[unknown], point, scenario.derivative, size * (1 + scenario.t) ** 2)
    if scenario.domain:
        pairs = enumerate(scenario.boundary)
        walls = [[wall(one, axis, end) for end, one in enumerate(pair)] for axis, pair in pairs]
        scenario = replace(scenario, boundary=walls)
    return Solved(
        replace(scenario, damping=each(dampings.get) if any(dampings.values()) else 0),
        truth,
        each(f),
        each(lambda name: substitute(solutions[name], t=0)),
        each(lambda name: substitute(differentiate(solutions[name], "t"), t=0)),
        unknown=unknown,
    )
