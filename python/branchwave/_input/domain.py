"""The box that a problem is posed on, and the conditions at its ends."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from .._errors import ProblemError
from .formulas import Params, as_constant
from .numbers import show, to_complex

Domain = tuple[tuple[float, float], ...]
Boundary = Literal["periodic"]

_WALLS = ("dirichlet", "neumann")


def as_domain(given: object, dim: int, params: Params) -> Domain | None:
    """One pair of ends for each axis. The engine checks that they make a box."""
    if given is None:
        return None
    axes = _entries(given) or []
    if dim == 1 and len(axes) == 2 and all(_entries(end) is None for end in axes):
        return (_ends(axes, "domain", params),)
    pairs = [_entries(axis) or [] for axis in axes]
    if [len(pair) for pair in pairs] != [2] * dim:
        example = [0, 1] if dim == 1 else [[0, 1]] * dim
        raise ProblemError(
            f"domain must have one pair [low, high] for each axis, such as {example} with "
            f"dim={dim}, not {show(given)}"
        )
    return tuple(_ends(pair, f"domain[{axis}]", params) for axis, pair in enumerate(pairs))


def _ends(pair: Sequence[object], argument: str, params: Params) -> tuple[float, float]:
    return _end(pair[0], f"{argument}[0]", params), _end(pair[1], f"{argument}[1]", params)


def _end(given: object, argument: str, params: Params) -> float:
    end = to_complex(given)
    if end not in (np.inf, -np.inf):  # whether an axis may be infinite depends on its condition
        end = as_constant(given, argument, params)
    if end is None or end.imag:
        raise ProblemError(f"{argument} must be real, not {show(given)}")
    return end.real + 0.0  # turns −0 into 0


def as_boundary(given: object, dim: int) -> Boundary | None:
    """The condition that every end has."""
    if given is None:
        return None
    for condition in _conditions(given, dim):
        _check_condition(condition)
    return "periodic"


def _conditions(given: object, dim: int) -> list[object]:
    axes = _entries(given)
    if axes is None:
        return [given]
    if dim == 1 and len(axes) == 2:
        axes = [axes]
    pairs = [[axis, axis] if (ends := _entries(axis)) is None else ends for axis in axes]
    if [len(pair) for pair in pairs] != [2] * dim:
        raise ProblemError(
            "boundary must be one condition, or a list with one entry for each axis "
            f"(dim={dim}): a condition, or a pair of them [low, high]; not {show(given)}"
        )
    return [condition for pair in pairs for condition in pair]


def _check_condition(condition: object) -> None:
    if isinstance(condition, str) and condition.lower() == "periodic":
        return
    names = list(condition) if isinstance(condition, Mapping) else [condition]
    if any(isinstance(name, str) and name.lower() in _WALLS for name in names):
        raise ProblemError(
            f"the boundary condition {show(condition)} is not supported; only 'periodic' is"
        )
    raise ProblemError(f"each condition in boundary must be 'periodic', not {show(condition)}")


def _entries(given: Any) -> list[Any] | None:
    """The entries of a list, a tuple or an array; None for anything else."""
    if isinstance(given, np.ndarray):
        given = given.tolist()
    is_list = isinstance(given, Sequence) and not isinstance(given, str | bytes)
    return list(given) if is_list else None
