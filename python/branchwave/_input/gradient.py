"""`grad_phi`: the gradient of a callable phi, checked and split into its components."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._errors import ProblemError
from .callables import Function, arity_error
from .interpolators import by_variable
from .numbers import show
from .opaque import Batched
from .points import MOST_REAL_DIMENSIONS, coordinate_names
from .whole_point import GradientEntry, as_whole_point, takes_whole_point


def as_grad_phi(given: Any, dim: int) -> Function | tuple[Function, ...] | None:
    """None above 3 dimensions, where the engine takes one difference along each mark instead."""
    variables = coordinate_names(dim)
    given = by_variable(given, "grad_phi", variables)
    is_whole = callable(given) and arity_error(given, "grad_phi", variables)
    if not (is_whole and takes_whole_point(given, dim, timed=False)):
        gradient = _by_coordinate(given, variables)
        return gradient if dim <= MOST_REAL_DIMENSIONS else None
    if dim > MOST_REAL_DIMENSIONS:
        return None
    entries = (GradientEntry(given, axis) for axis in range(dim))
    return tuple(as_whole_point(entry, "grad_phi", dim, variables) for entry in entries)


def _by_coordinate(given: Any, variables: Sequence[str]) -> Function | tuple[Function, ...]:
    """One callable that returns every component, or one for each."""
    if callable(given):
        return _checked(given, "grad_phi", variables)
    if isinstance(given, Sequence) and len(given) == len(variables) and all(map(callable, given)):
        return tuple(_checked(entry, "each entry of grad_phi", variables) for entry in given)
    raise ProblemError(
        f"grad_phi must be a callable that returns {len(variables)} arrays, one for each "
        f"coordinate, or a sequence of {len(variables)} callables, not {show(given)}"
    )


def _checked(function: Function, argument: str, variables: Sequence[str]) -> Function:
    function = by_variable(function, argument, variables)
    if error := arity_error(function, argument, variables):
        raise ProblemError(error)
    return function


def batched_gradient(
    gradient: Function | tuple[Function, ...], variables: Sequence[str]
) -> list[Batched]:
    """The components of a checked `grad_phi`."""
    if callable(gradient):
        gradient = tuple(_component(gradient, axis) for axis in range(len(variables)))
    return [Batched(component, "grad_phi", variables) for component in gradient]


def _component(gradient: Function, axis: int) -> Function:
    def component(*coordinates: Any) -> Any:
        dim, count = len(coordinates), np.size(coordinates[0])
        if dim == count > 1:  # one more point tells shape (dim, n) from (n, dim)
            padded = component(*(np.append(column, column[0]) for column in coordinates))
            return padded[:-1] if np.ndim(padded) else padded
        result = gradient(*coordinates)
        if not isinstance(result, list | tuple):
            result = np.asarray(result)
            if result.shape == (count, dim):
                result = result.T
            elif dim == 1 and result.ndim < 2:
                return result
        if getattr(result, "ndim", 1) == 0 or len(result) != dim:
            raise ProblemError(
                f"grad_phi must return {dim} arrays, one for each coordinate, "
                f"but returned {show(result)}"
            )
        return result[axis]

    return component
