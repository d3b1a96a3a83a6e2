"""Tracing a callable f: of the unknowns, or of the unknowns, the coordinates and t."""

import inspect
from contextlib import suppress
from typing import Any

import numpy as np

from .._errors import ProblemError
from .callables import Function, arity_error, describe, signature_of
from .formulas import Params, as_function, compile_parts, is_sympy
from .numbers import Complexes, abridged
from .points import coordinate_axes, coordinate_names
from .text import NoFormula
from .trace import trace
from .trace_whole import traceable
from .whole_point import as_whole_point
from .wrappers import unwrapped

_TIME = ("t", "time")


def traced_nonlinearity(
    given: Function, argument: str, dim: int, params: Params, unknowns: list[str]
) -> str:
    """The unknowns alone come first, where it could be called in both ways."""
    try:
        if is_sympy(given) or (error := arity_error(given, argument, unknowns)) is None:
            function = as_function(given, argument, 0, params, unknowns)
            if not callable(function):
                return function
            try:
                return _traced(function, 0, params, unknowns)
            except NoFormula:
                if not any(one.kind is one.VAR_POSITIONAL for one in _parameters(function)):
                    raise
                with suppress(NoFormula, ProblemError):  # as in lambda u, *point: ...
                    return _traced(_of_point(given, "", dim, unknowns), dim, params, unknowns)
                raise
        return _traced(_of_point(given, error, dim, unknowns), dim, params, unknowns)
    except NoFormula as reason:
        raise ProblemError(
            f"{argument} must be a formula, or a callable made of arithmetic and NumPy functions, "
            f"but {describe(given)} is not: {reason}"
        ) from reason.__cause__


def _traced(function: Function, dim: int, params: Params, unknowns: list[str]) -> str:
    """`function` takes the coordinates, the unknowns and t; with dim = 0, only the unknowns."""

    def evaluate(text: str, rows: Complexes) -> Complexes:
        problem = compile_parts(dim or 1, params, f=text, unknowns=unknowns)
        z = rows[:, :dim].copy() if dim else np.zeros((len(rows), 1), np.complex128)
        u = rows[:, dim : dim + len(unknowns)].copy()
        return problem.evaluate("f", z, rows[:, -1].real.copy(), u)

    variables = (*coordinate_names(dim), *unknowns, "t") if dim else unknowns
    return trace(traceable(function), variables, evaluate, params)


def _of_point(given: Function, refusal: str, dim: int, unknowns: list[str]) -> Function:
    """With the coordinates first, as for data."""
    count, coordinates = len(unknowns), coordinate_names(dim)
    variables = (*unknowns, *coordinates, "t")
    if _fits(given, variables, dim):
        return _reordered(given, dim)
    if dim > 1 and _fits(given, (*unknowns, "", "t"), dim):
        order = (*coordinates, *unknowns, "t")
        with suppress(ProblemError):
            return as_whole_point(_reordered(given, 1), "f", dim, order)
    raise ProblemError(
        f"{refusal}; to read the coordinates and the time too, it must take all {count + dim + 1} "
        f"in this order: lambda {abridged(variables)}: ..."
    )


def _reordered(given: Function, leading: int) -> Function:
    plain = unwrapped(given)

    def reordered(*args: Any) -> Any:
        is_numeric = np.asarray(args[-1]).dtype != object
        return (given if is_numeric else plain)(*args[leading:-1], *args[:leading], args[-1])

    return reordered


def _parameters(function: Function) -> list[inspect.Parameter]:
    signature = signature_of(function)
    return [] if signature is None else list(signature.parameters.values())


def _fits(given: Function, variables: tuple[str, ...], dim: int) -> bool:
    """Whether it takes these, with no name that says otherwise. "" stands for all coordinates."""
    if arity_error(given, "f", variables):
        return False
    meanings = dict.fromkeys("xyz", "another axis") | dict.fromkeys(_TIME, "t")
    meanings |= {name: coordinate_names(dim)[axis] for name, axis in coordinate_axes(dim).items()}
    if dim == 1:
        meanings["y"] = coordinate_names(1)[0]
    meanings |= {name: name for name in variables}
    for parameter, variable in zip(_parameters(given), variables, strict=False):
        if parameter.kind is parameter.VAR_POSITIONAL:
            break
        name, meaning = parameter.name, meanings.get(parameter.name)
        if meaning is None:
            stem, _, along = name.rpartition("_")
            is_slope = stem in variables and along in meanings
            if is_slope or parameter.default is not parameter.empty:  # such as a mass, m=1
                return False
        elif meaning != variable and (variable or meaning in ("t", *variables)):
            return False
    return True
