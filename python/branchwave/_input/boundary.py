"""The conditions on the walls of a box."""

from collections.abc import Callable, Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np

from .._errors import ProblemError
from .domain import Domain, entries
from .numbers import show
from .unknowns import as_by_unknown, mapped

# A name, whose data are then zero, or {name: data}. A system has its data by unknown.
Condition = str | Mapping[str, Any]
# One for all walls, or (low, high) for each axis.
Boundary = Condition | tuple[tuple[Condition, Condition], ...]
# Reads the data of one unknown, given what messages call them.
ReadData = Callable[[Any, str], Any]

_NAMES = ("periodic", "dirichlet", "neumann")
_KINDS = "'periodic', 'dirichlet', 'neumann', {'dirichlet': data} or {'neumann': data}"


def as_boundary(
    given: object, domain: Domain | None, dim: int, read: ReadData, only: str | None
) -> Boundary | None:
    """In its shortest form. The engine checks that the conditions suit the box.

    `only` is the unknown, unless there is a system.
    """
    if given is None:
        return None
    axes = entries(given)
    if axes is None:
        return _condition(given, "boundary", read, only)
    if dim == 1 and len(axes) == 2:
        axes = [axes]
    pairs = [[axis, axis] if (ends := entries(axis)) is None else ends for axis in axes]
    if [len(pair) for pair in pairs] != [2] * dim:
        raise ProblemError(
            "boundary must be one condition, or a list with one entry for each axis "
            f"(dim={dim}): a condition, or a pair of them [low, high]; not {show(given)}"
        )

    def at(axis: int, end: int) -> Condition:
        if pairs[axis][end] is None and domain is not None and np.isinf(domain[axis][end]):
            return "neumann"  # an infinite end has no wall, so any condition will do
        return _condition(pairs[axis][end], f"boundary at {wall_name(dim, axis, end)}", read, only)

    conditions = tuple((at(axis, 0), at(axis, 1)) for axis in range(dim))
    first = conditions[0][0]
    return first if conditions == ((first, first),) * dim else conditions


def _condition(given: object, argument: str, read: ReadData, only: str | None) -> Condition:
    items = list(given.items()) if isinstance(given, Mapping) else [(given, 0)]
    if len(items) != 1 or not isinstance(items[0][0], str):
        raise ProblemError(
            f"{argument} must be {_KINDS}, not {show(given)}; for different conditions at the two "
            "ends of an axis, give a pair [low, high]"
            + ("" if only else ". Unknowns share the condition: write {'dirichlet': {'u': data}}")
        )
    [(typed, data)] = items
    name = str(typed).strip().lower()
    if name not in _NAMES:
        close = get_close_matches(name, _NAMES, 1)
        hint = f"; did you mean {close[0]!r}?" if close else ""
        raise ProblemError(f"{argument} must be {_KINDS}, not {show(given)}{hint}")
    if name == "periodic" and isinstance(given, Mapping):
        raise ProblemError(f"{argument} is periodic, and so takes no data; write 'periodic' alone")
    function = as_by_unknown(data, f"the data of the {argument}", read, only)
    return name if function == "0" else {name: function}


def wall_name(dim: int, axis: int, end: int) -> str:
    return f"the {('low', 'high')[end]} wall" + (f" of axis {axis + 1}" if dim > 1 else "")


def by_wall(boundary: Boundary, dim: int) -> list[list[tuple[str, Any]]]:
    """The name and the data of the condition at each end of each axis."""
    pairs = boundary if isinstance(boundary, tuple) else ((boundary, boundary),) * dim
    return [
        [(one, "0") if isinstance(one, str) else next(iter(one.items())) for one in pair]
        for pair in pairs
    ]


def rebuilt(
    boundary: Any,
    data: Callable[[Any], Any] = lambda data: data,
    *,
    mapping: Callable[[dict[str, Any]], Any] = dict,
    sequence: Callable[[Any], Any] = tuple,
) -> Any:
    """The same conditions with other data, or in other containers."""
    if isinstance(boundary, Mapping):
        return mapping({name: mapped(own, data, mapping) for name, own in boundary.items()})
    if isinstance(boundary, list | tuple):
        return sequence(rebuilt(one, data, mapping=mapping, sequence=sequence) for one in boundary)
    return boundary
