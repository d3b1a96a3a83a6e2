"""Turning what users give for a function or a constant into formula text."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .. import _core
from .._errors import ProblemError
from .numbers import Complexes, as_complex, as_integer, number_text, show, to_complex
from .opaque import Batched, Function, check_arity, describe
from .points import coordinate_axes, coordinate_names
from .text import NoFormula, Text, number
from .trace import Symbol, trace

Params = dict[str, complex]


def as_params(given: object) -> Params:
    """Named constants; a formula among them may use those before it."""
    params: Params = {}
    if given is None:
        return params
    if not isinstance(given, Mapping):
        raise ProblemError(f"params must be a mapping such as {{'m': 2}}, not {show(given)}")
    for key, value in given.items():
        name = key.name if getattr(key, "is_Symbol", False) else key
        if not isinstance(name, str) or not name.isidentifier():
            raise ProblemError(f"each key of params must be a name such as 'm', not {show(key)}")
        params[str(name)] = as_constant(value, f"params[{name!r}]", params)
    return params


def as_constant(given: object, argument: str, params: Params) -> complex:
    if isinstance(given, str) or _is_sympy(given):
        formula = as_function(given, argument, 0, params)
        given = formula() if callable(formula) else _core.constant(formula, argument, params)
    return as_complex(given, argument)


def as_function(
    given: Any, argument: str, dim: int, params: Params, others: Sequence[str] = ()
) -> str | Function:
    """Formula text or a checked callable, in the coordinates and the `others` variables."""
    variables = (*coordinate_names(dim), *others)
    if isinstance(given, str):
        try:
            return given.encode().decode()
        except UnicodeError:
            raise ProblemError(f"{argument} is not valid text: {show(given)}; retype it") from None
    if _is_sympy(given):
        from .symbolic import from_sympy

        spellings = {name: variables[axis] for name, axis in coordinate_axes(dim).items()}
        spellings |= {name: name for name in others}
        return from_sympy(given, argument, variables, spellings, params)
    if callable(given):
        check_arity(given, argument, variables)
        return given  # type: ignore[no-any-return]
    if to_complex(given) is None:
        raise ProblemError(
            f"{argument} must be a formula, a number, a SymPy expression or a callable, "
            f"not {show(given)}; to use values on a grid, pass a function that interpolates them"
        )
    return number_text(as_complex(given, argument))


def _is_sympy(given: object) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(given, sympy.Basic | sympy.FunctionClass)


def as_data(given: Any, argument: str, dim: int, params: Params) -> str | Function:
    """The text of phi or psi, or the callable if it cannot be traced."""

    def evaluate(text: str, z: Complexes) -> Complexes:
        zeros = np.zeros(len(z), np.complex128)
        return _compile(dim, params, psi=text).evaluate("psi", z, np.zeros(len(z)), zeros)

    function = as_function(given, argument, dim, params)
    if callable(function):
        with suppress(NoFormula):
            return trace(function, coordinate_names(dim), evaluate)
    return function


def as_field(given: Any, argument: str, dim: int, params: Params) -> str | Function:
    """The same for a function of the coordinates and t."""

    def evaluate(text: str, rows: Complexes) -> Complexes:
        z, t = np.ascontiguousarray(rows[:, :-1]), rows[:, -1].real.copy()
        return _compile(dim, params, f=text).evaluate("f", z, t, np.zeros(len(t), np.complex128))

    function = as_function(given, argument, dim, params, ["t"])
    if not callable(function):
        return function

    def at_real_time(*point: Any) -> Any:  # tracing compares at complex points too
        return function(
            *point[:-1], point[-1] if isinstance(point[-1], Symbol) else np.real(point[-1])
        )

    with suppress(NoFormula):
        return trace(at_real_time, (*coordinate_names(dim), "t"), evaluate)
    return function


def as_nonlinearity(given: Any, dim: int, params: Params) -> str:
    """The text of f."""
    if callable(given) and not getattr(given, "is_Poly", False):
        return _traced_nonlinearity(given, params)
    if np.iterable(given) and hasattr(given, "__array__") and not isinstance(given, Mapping):
        given = np.asanyarray(given).tolist()
    if isinstance(given, Sequence) and not isinstance(given, str | bytes):
        given = dict(enumerate(given))
    if isinstance(given, Mapping):
        return _polynomial(given, dim, params)
    return _formula_of_f(given, "f", dim, params)


def _formula_of_f(given: Any, argument: str, dim: int, params: Params) -> str:
    if not (isinstance(given, str) or _is_sympy(given) or to_complex(given) is not None):
        kinds = ", coefficients [a0, ..., aN] or {k: a_k}," if argument == "f" else ""
        raise ProblemError(f"{argument} must be a formula{kinds} or a number, not {show(given)}")
    formula = as_function(given, argument, dim, params, ["t", "u"])
    if callable(formula):
        raise ProblemError(
            f"{argument} = {show(given)} needs a function that formulas lack; "
            "write it with elementary functions"
        )
    return formula


def _traced_nonlinearity(given: Function, params: Params) -> str:
    def evaluate(text: str, u: Complexes) -> Complexes:
        return _compile(1, params, f=text).evaluate("f", 0 * u, np.zeros(len(u)), u.ravel())

    function = as_function(given, "f", 0, params, ["u"])
    try:
        return trace(function, ["u"], evaluate) if callable(function) else function
    except NoFormula as reason:
        raise ProblemError(
            f"f must be a formula, or a callable made of arithmetic and NumPy functions that is "
            f"entire in u, but {describe(given)} is not: {reason}"
        ) from reason.__cause__


def _polynomial(coefficients: Mapping[Any, Any], dim: int, params: Params) -> str:
    by_power = {as_integer(k, "each power in f", 0): a for k, a in coefficients.items()}
    terms = []
    try:
        for power, given in sorted(by_power.items()):
            term = _coefficient(given, f"f[{power}]", dim, params)
            if term.text != "0":
                terms.append(term * Text(f"u^{power}".removesuffix("^1")) if power else term)
        return sum(terms[1:], terms[0]).text if terms else "0"
    except NoFormula as reason:
        raise ProblemError(f"f has too many terms: as a formula {reason}") from None


def _coefficient(given: Any, argument: str, dim: int, params: Params) -> Text:
    text = _formula_of_f(given, argument, dim, params)
    if to_complex(given) is not None:
        return number(given)
    try:
        degree = _compile(dim, params, f=text).degree
    except ProblemError as error:
        raise ProblemError(f"in {argument}: {error}") from None
    if degree != 0:
        raise ProblemError(
            f"{argument} = {show(given)} is a coefficient and must not contain u; "
            "or give the whole of f as one formula"
        )
    return Text(f"({text})")


def _compile(dim: int, params: Params, *, f: str = "0", psi: str = "0") -> _core.Problem:
    return _core.Problem(f=f, phi="0", psi=psi, c=1, dim=dim, damping=0, params=params)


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
