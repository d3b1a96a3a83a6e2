"""The box that a problem is posed on."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._errors import ProblemError
from .constants import as_constant
from .formulas import Params
from .numbers import abridged, show

Domain = tuple[tuple[float, float], ...]

_INFINITY = ("inf", "infinity", "oo", "∞", "np.inf", "\\infty")


def as_domain(given: object, dim: int, params: Params) -> Domain | None:
    """One pair of ends for each axis. The engine checks that they make a box."""
    if given is None:
        return None
    pairs = enumerate(as_pairs(given, dim))
    is_bare = entries((entries(given) or [])[0]) is None
    return tuple(
        _ends(pair, "domain" + f"[{axis}]" * (not is_bare), params) for axis, pair in pairs
    )


def as_pairs(given: object, dim: int) -> list[list[Any]]:
    """The ends of each axis, as they were given."""
    axes = entries(given) or []
    if dim == 1 and len(axes) == 2 and all(entries(end) is None for end in axes):
        return [axes]
    pairs = [entries(axis) or [] for axis in axes]
    if [len(pair) for pair in pairs] != [2] * dim:
        example = [0, 1] if dim == 1 else f"[{abridged(['[0, 1]'] * dim)}]"
        raise ProblemError(
            f"domain must have one pair [low, high] for each axis, such as {example} with "
            f"dim={dim}, not {show(given)}"
        )
    return pairs


def _ends(pair: Sequence[object], argument: str, params: Params) -> tuple[float, float]:
    return _end(pair[0], f"{argument}[0]", params), _end(pair[1], f"{argument}[1]", params)


def _end(given: object, argument: str, params: Params) -> float:
    text = str(given).strip().lower().replace("−", "-")
    if text.lstrip("+- ") in _INFINITY:
        return -np.inf if text.count("-") % 2 else np.inf
    end = as_constant(given, argument, params)
    if end.imag:
        raise ProblemError(f"{argument} must be real, not {show(given)}")
    return end.real + 0.0  # turns −0 into 0


def entries(given: Any) -> list[Any] | None:
    """The entries of a list, a tuple or an array; None for anything else."""
    if isinstance(given, np.ndarray):
        given = given.tolist()
    is_list = isinstance(given, Sequence) and not isinstance(given, str | bytes)
    return list(given) if is_list else None


def domain_record(domain: Domain | None) -> list[list[float | str]] | None:
    """For JSON, which has no infinity."""
    if domain is None:
        return None
    return [[end if np.isfinite(end) else str(end) for end in side] for side in domain]
