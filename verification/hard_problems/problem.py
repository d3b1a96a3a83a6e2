"""A problem at each stage: where it is posed, its solution, and the call that estimates it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

import branchwave as bw

from .formulas import Code
from .oracles import Truth


@dataclass(frozen=True)
class Scenario:
    """The left side of the equation, and what is asked of its solution."""

    z: tuple[complex, ...]
    t: float
    c: complex = 1
    damping: Any = 0
    derivative: tuple[str, ...] = ()
    # The ends of a box on each axis, or nothing for all of space.
    domain: tuple[tuple[float, float], ...] = ()
    boundary: Any = "periodic"

    @property
    def dim(self) -> int:
        return len(self.z)

    @property
    def coordinates(self) -> tuple[str, ...]:
        if self.dim > 3:
            return tuple(f"x{k + 1}" for k in range(self.dim))
        return ("x", "y", "z")[: self.dim]

    @property
    def point(self) -> dict[str, complex]:
        return dict(zip(self.coordinates, self.z, strict=True))

    @property
    def radius_squared(self) -> str:
        return "(" + " + ".join(f"{x}**2" for x in self.coordinates) + ")"


@dataclass(frozen=True)
class Solved:
    scenario: Scenario
    truth: Truth
    # Formulas, or for a system mappings of them.
    f: Any = "0"
    phi: Any = "0"
    psi: Any = "0"
    # The solution as a formula, if there is one. Good guides are made from it.
    solution: str | None = None
    # The one that the truth is for.
    unknown: str = "u"

    def keywords(self) -> dict[str, Any]:
        """The arguments of `Problem` that are not at their defaults."""
        data = {"f": self.f, "phi": self.phi, "psi": self.psi}
        defaults = {"c": 1, "dim": 1, "damping": 0}
        keywords = {name: text for name, text in data.items() if text != "0"} | {
            name: getattr(self.scenario, name)
            for name, default in defaults.items()
            if getattr(self.scenario, name) != default
        }
        if self.scenario.domain:
            domain = [
                [x if np.isfinite(x) else str(x) for x in ends] for ends in self.scenario.domain
            ]
            keywords |= {"domain": domain, "boundary": self.scenario.boundary}
        return keywords


@dataclass(frozen=True)
class HardProblem:
    """Prints as a call that runs after `import numpy as np, scipy, branchwave as bw`."""

    kind: str
    seed: int
    keywords: dict[str, Any]
    z: complex | tuple[complex, ...]
    t: float
    options: dict[str, Any]
    truth: Truth
    unknown: str = "u"

    def solve(self) -> bw.Solution:
        problem = bw.Problem(**_objects(self.keywords))
        return bw.solve(problem, self.z, self.t, threads=1, **_objects(self.options))[self.unknown]

    def standard_errors_off(self, u: bw.Solution) -> float:
        """The error that the truth's own cannot explain, over the stated error."""
        if self.truth.value is None or not np.isfinite(u.value) or np.isnan(u.stderr):
            return np.inf
        excess = abs(complex(u.value) - self.truth.value) - self.truth.accuracy
        if excess <= 0:
            return 0.0
        return excess / float(u.stderr) if u.stderr else np.inf

    def __str__(self) -> str:
        problem = f"bw.Problem({_arguments(self.keywords)})"
        return (
            f"bw.solve({problem}, {self.z}, {self.t}, {_arguments(self.options)})[{self.unknown!r}]"
        )


def _arguments(keywords: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in keywords.items())


def _objects(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _objects(entry) for name, entry in value.items()}
    if isinstance(value, list):
        return list(map(_objects, value))
    return eval(value, {"np": np, "scipy": scipy, "bw": bw}) if isinstance(value, Code) else value
