"""Turning what users give for a function or a constant into formula text."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .. import _core
from .._errors import ProblemError
from .callables import Function, arity_error
from .interpolators import by_variable
from .names import canonical, mentioned
from .numbers import Complexes, as_complex, number_text, show, to_complex
from .opaque import Batched
from .points import coordinate_axes, coordinate_names
from .text import NoFormula
from .trace import trace
from .trace_whole import traceable
from .whole_point import as_whole_point, takes_whole_point

Params = dict[str, complex]


def as_function(
    given: Any, argument: str, dim: int, params: Params, others: Sequence[str] = ()
) -> str | Function:
    """Formula text or a checked callable, in the coordinates and the `others` variables."""
    variables = (*coordinate_names(dim), *others)
    if isinstance(given, str):
        return as_text(given, argument)
    if is_sympy(given):
        from .symbolic import from_sympy

        spellings = {name: variables[axis] for name, axis in coordinate_axes(dim).items()}
        spellings |= {name: name for name in others}
        unknowns = [name for name in others if name != "t"] if dim else []
        slopes = (f"{name}_{along}" for name in unknowns for along in ("t", *coordinate_axes(dim)))
        printed = mentioned(given) if unknowns else set()
        spellings |= {slope: slope for slope in slopes if printed and canonical(slope) in printed}
        return from_sympy(given, argument, dim, variables, spellings, params)
    if callable(given):
        return _as_callable(given, argument, dim, variables)
    if to_complex(given) is None:
        raise ProblemError(
            f"{argument} must be a formula, a number, a SymPy expression or a callable, "
            f"not {show(given)}; to use values on a grid, pass a function that interpolates them"
        )
    return number_text(as_complex(given, argument))


def _as_callable(given: Function, argument: str, dim: int, variables: Sequence[str]) -> Function:
    """One argument for each coordinate comes first, where it could be called in both ways."""
    given = by_variable(given, argument, variables)
    if (error := arity_error(given, argument, variables)) is None:
        return given
    timed = len(variables) > dim
    if takes_whole_point(given, dim, timed):
        return as_whole_point(given, argument, dim, variables)
    whole = f"; for all coordinates in one array, write lambda x{', t' * timed}: ..."
    raise ProblemError(error + whole * (dim > 1))


def as_text(given: str, argument: str) -> str:
    try:
        return given.encode().decode()
    except UnicodeError:
        raise ProblemError(f"{argument} is not valid text: {show(given)}; retype it") from None


def is_sympy(given: object) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(given, sympy.Basic | sympy.FunctionClass)


def as_data(given: Any, argument: str, dim: int, params: Params) -> str | Function:
    """The text of phi or psi, or the callable if it cannot be traced."""

    def evaluate(text: str, z: Complexes) -> Complexes:
        zeros = np.zeros(len(z), np.complex128)
        return compile_parts(dim, params, psi=text).evaluate("psi", z, np.zeros(len(z)), zeros)

    function = as_function(given, argument, dim, params)
    if callable(function):
        with suppress(NoFormula):
            return trace(traceable(function), coordinate_names(dim), evaluate, params)
    return function


def as_field(given: Any, argument: str, dim: int, params: Params) -> str | Function:
    """The same for a function of the coordinates and t."""

    def evaluate(text: str, rows: Complexes) -> Complexes:
        z, t = np.ascontiguousarray(rows[:, :-1]), rows[:, -1].real.copy()
        return compile_parts(dim, params, f=text).evaluate(
            "f", z, t, np.zeros(len(t), np.complex128)
        )

    function = as_function(given, argument, dim, params, ["t"])
    if callable(function):
        with suppress(NoFormula):
            return trace(traceable(function), (*coordinate_names(dim), "t"), evaluate, params)
    return function


def compile_parts(
    dim: int, params: Params, *, f: str = "0", psi: str = "0", unknowns: Sequence[str] = ("u",)
) -> _core.Problem:
    """A problem that serves only to evaluate or inspect these formulas."""
    each = [(name, f) for name in unknowns]
    return _core.Problem(f=each, phi="0", psi=psi, c=1, dim=dim, damping=0, params=params)


def compile_function(
    function: str | Function,
    argument: str,
    variables: Sequence[str],
    gradient: Sequence[Batched] | None = None,
) -> str | _core.Opaque:
    """What the engine takes for a result of `as_function`."""
    if isinstance(function, str):
        return function
    return _core.Opaque(Batched(function, argument, variables), gradient)
