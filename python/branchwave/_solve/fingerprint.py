"""What tells one run from another, in a form that JSON keeps."""

import hashlib
import itertools
import math
from functools import partial
from typing import Any

import numpy as np

from .. import _core
from .._box import Box, Wall
from .._input.boundary import rebuilt, wall_name
from .._input.domain import domain_record
from .._input.formulas import compile_parts
from .._input.gradient import batched_gradient
from .._input.numbers import Complexes, Reals, number_text, show
from .._input.opaque import Batched
from .._input.points import coordinate_names
from .._input.unknowns import labelled, mapped
from .._methods import record_settings
from .._problem import constants
from .call import Call

_PROBES = 512
_SUMS = 4
_WALL_DATA = "callable at"
_TOLERANCE = 1e-11  # another CPU may round a callable's values differently


def identify(call: Call, stored: dict[str, Any]) -> dict[str, Any]:
    """Everything that fixes the samples. Callables are known by their values in the cones.

    So is a formula that the `stored` identity knows as a callable: an older release could not trace
    or print as many.
    """
    problem = call.problem

    def as_stored(name: str, data: Any) -> Any:
        if isinstance(data, str) and isinstance(stored.get(name), dict):
            return partial(
                _values, compile_parts(problem.dim, constants(problem), f=data), problem.dim
            )
        return data

    points = hashlib.sha256((call.z + 0).astype("<c16").tobytes())
    points.update(call.t.astype("<f8").tobytes())
    identity = {
        "dim": problem.dim,
        # None for all of space, which is also how a header without these keys reads.
        "domain": domain_record(problem.domain),
        "boundary": rebuilt(problem.boundary, _text, sequence=list),
        "unknowns": None if problem.unknowns == ("u",) else list(problem.unknowns),
        **{name: mapped(getattr(problem, name), _text, _pairs) for name in ("f", "phi", "psi")},
        "c": number_text(problem.c),
        "damping": mapped(problem.damping, number_text, _pairs),
        "params": {name: number_text(value) for name, value in problem.params.items()},
        "grad_phi": None,
        "points": f"{call.t.size} with SHA-256 {points.hexdigest()}",
        **record_settings(call.settings),
        "derivative": list(call.derivative),
        "seed": call.seed,
    }
    variables = coordinate_names(problem.dim)
    for name, data in *labelled(problem.phi, "phi"), *labelled(problem.psi, "psi"):
        if callable(data := as_stored(name, data)):
            identity[name] = _fingerprint([Batched(data, name, variables)], call)
    if problem.grad_phi is not None:
        identity["grad_phi"] = _fingerprint(batched_gradient(problem.grad_phi, variables), call)
    elif isinstance(problem.phi, str):  # a formula has no use for one
        identity["grad_phi"] = stored.get("grad_phi")
    if callable(guide := as_stored("guide", call.settings["guide"])):
        identity["guide"] = _fingerprint([Batched(guide, "guide", (*variables, "t"))], call, True)
    for wall in Box(problem).walls:
        place = f"{_WALL_DATA} {wall_name(problem.dim, wall.axis, wall.end)}"
        for name, data in labelled(wall.data, place):
            if callable(data):
                function = Batched(data, "boundary", (*variables, "t"))
                identity[name] = _fingerprint([function], call, True, wall)
    return identity


def _values(formula: _core.Problem, dim: int, *columns: Any) -> Complexes:
    z = np.column_stack(columns[:dim]).astype(np.complex128)
    t = np.real(columns[dim]).copy() if columns[dim:] else np.zeros(len(z))
    return formula.evaluate("f", z, t, np.zeros(len(z), np.complex128))


def _text(data: object) -> object:
    return "a callable" if callable(data) else data


def _pairs(by_unknown: dict[str, str]) -> list[list[str]]:
    return sorted(map(list, by_unknown.items()))


def _fingerprint(
    functions: list[Batched], call: Call, takes_time: bool = False, wall: Wall | None = None
) -> dict[str, Any]:
    """A few weighted means of the values, and the scale to compare them on."""
    if not call.t.size:
        return {"size": 0.0, "means": []}
    z, t = _probes(call, takes_time)
    if wall is not None:
        z[:, wall.axis] = wall.position
    columns = [*z.T, t.astype(np.complex128)] if takes_time else list(z.T)
    values = np.concatenate([function(*columns) for function in functions]).view(np.float64)
    values = np.nan_to_num(values, posinf=0, neginf=0) / len(values)
    weights = _scattered(len(values), _SUMS)
    return {"size": float(np.abs(values).sum()), "means": (values @ weights).tolist()}


def _probes(call: Call, above_base: bool) -> tuple[Complexes, Reals]:
    """Fixed points on the bases of the run's light cones, or inside them."""
    dim = call.problem.dim
    rows = np.linspace(0, call.t.size - 1, _PROBES).round().astype(int)
    apexes, heights = call.z.reshape(-1, dim)[rows], call.t.reshape(-1)[rows]
    uniform = _scattered(_PROBES, dim + 2)
    direction = uniform[:, 2:] - 0.5
    direction /= np.linalg.norm(direction, axis=1, keepdims=True)
    times = heights * uniform[:, 0] * above_base
    radii = (heights - times) * uniform[:, 1] ** (1 / dim)
    z = apexes + call.problem.c * radii[:, None] * direction
    return Box(call.problem).fold(z), times  # a callable may be undefined outside


def _scattered(count: int, columns: int) -> Reals:
    """Evenly spread points of the unit cube, which no change to NumPy's generators can alter."""
    primes = (n for n in itertools.count(2) if all(n % k for k in range(2, math.isqrt(n) + 1)))
    steps: Reals = np.sqrt(list(itertools.islice(primes, columns)))
    return np.arange(1.0, count + 1)[:, None] * steps % 1


def first_difference(stored: dict[str, Any], wanted: dict[str, Any]) -> str | None:
    """How a stored identity differs from the one wanted, for a message."""
    for name, value in wanted.items():
        found = stored.get(name)
        is_function = name.startswith(("phi", "psi", "grad_phi", "guide", _WALL_DATA))
        if is_function and dict in (type(value), type(found)):
            if not _same_values(found, value):
                return f"its {name} has other values"
        elif found != value:
            if name == "points":
                return "its points z and t are different"
            return f"it has {name} = {show(found)}, not {show(value)}"
    return None


def _same_values(found: Any, wanted: Any) -> bool:
    try:
        gaps = np.subtract([found["size"], *found["means"]], [wanted["size"], *wanted["means"]])
    except (TypeError, ValueError, LookupError):
        return False
    return bool((np.abs(gaps) <= _TOLERANCE * wanted["size"]).all())
