"""Parts of a solution: by NumPy's indices, or by the name of an unknown."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ._errors import ProblemError
from ._input.numbers import show
from ._solution_data import SolutionData, has_unknown_axis, unknowns_of

S = TypeVar("S", bound=SolutionData)

_BY_VALUE = (
    *("value", "stderr_real", "stderr_imag", "degrees_of_freedom", "samples", "reliable"),
    *("converged", "tail_index", "guide_error", "methods"),
)
_INHERITED = (
    "These doubts are those of the whole solution that this part was taken from, so some may "
    "concern points that were left out."
)


class _NoSuchUnknown(ProblemError, KeyError):
    __str__ = ProblemError.__str__


def of_unknown(solution: S, unknown: str) -> S:
    names = unknowns_of(solution)
    if unknown not in names:
        raise _NoSuchUnknown(
            f"{show(unknown)} is not an unknown of this solution; choose from {', '.join(names)}"
        )
    if has_unknown_axis(solution):
        own = _values(solution, (..., names.index(unknown)))
        return replace(solution, **own, unknown=unknown)
    if not isinstance(solution.unknown, np.ndarray):
        return solution
    is_own = solution.unknown == unknown
    key: Any = is_own
    for axis in range(is_own.ndim):  # if the unknowns still have an axis, the others are kept
        layers = np.moveaxis(is_own, axis, 0).reshape(is_own.shape[axis], -1) if is_own.size else []
        if [layer.all() for layer in layers if layer.any()] == [True]:
            key = (*[slice(None)] * axis, int(np.argmax(np.asarray(layers)[:, 0])))
    return replace(select(solution, key), unknown=unknown)


def select(solution: S, key: Any) -> S:
    """The values ``solution.value[key]``, with all that belongs to them."""
    key = key if isinstance(key, tuple) else (key,)
    own = _values(solution, key)
    names: Any = solution.unknown
    # Each value's point, by its number. Views keep a thin slice of a large field cheap.
    points = np.arange(solution.t.size).reshape(solution.t.shape)
    if has_unknown_axis(solution):
        every, shape = np.array(solution.problem.unknowns), solution.value.shape
        names = np.asarray(np.broadcast_to(every, shape)[key])
        points = np.asarray(np.broadcast_to(points[..., None], shape)[key])
        is_whole = names.shape[-1:] == every.shape and (names == every).all()
        if is_whole and (points == points[..., :1]).all():
            names, points = None, points[..., 0]
    else:
        points = np.asarray(points[key])
        names = np.asarray(names[key]) if isinstance(names, np.ndarray) else names
    if isinstance(names, np.ndarray) and names.size and (names == names.flat[0]).all():
        names = str(names.flat[0])
    z = solution.z.reshape(solution.t.size, *solution.z.shape[solution.t.ndim :])
    t = solution.t.reshape(-1)
    return replace(solution, **own, z=np.asarray(z[points]), t=np.asarray(t[points]), unknown=names)


def _values(solution: SolutionData, key: tuple[Any, ...]) -> dict[str, Any]:
    own: dict[str, Any] = {name: np.asarray(getattr(solution, name)[key]) for name in _BY_VALUE}
    methods = own["methods"]
    is_uniform = methods.size and (methods == methods.flat[0]).all()
    own["method"] = str(methods.flat[0]) if is_uniform else solution.method
    own["doubts"] = () if own["reliable"].all() else solution.doubts
    if own["doubts"] and _INHERITED not in own["doubts"]:
        # A doubt names one example of its kind, and does not record the other points.
        left_out = np.array(~solution.reliable)
        left_out[key] = False
        own["doubts"] += (_INHERITED,) * bool(left_out.any())
    return own
