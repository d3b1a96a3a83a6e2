"""Turning what users give for a function or a constant into formula text."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _core
from ._errors import ProblemError
from ._numbers import as_complex, as_integer, number_text, show, to_complex
from ._opaque import Batched, Function, check_arity
from ._points import coordinate_names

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
    if isinstance(given, str):
        given = _core.constant(_as_text(given, argument), argument, params)
    return as_complex(given, argument)


def as_function(
    given: Any, argument: str, dim: int, params: Params, others: Sequence[str] = ()
) -> str | Function:
    """Formula text or a checked callable, in the coordinates and the `others` variables."""
    if isinstance(given, str):
        return _as_text(given, argument)
    if callable(given):
        check_arity(given, argument, (*coordinate_names(dim), *others))
        return given  # type: ignore[no-any-return]
    if to_complex(given) is None:
        raise ProblemError(
            f"{argument} must be a formula, a number, a SymPy expression or a callable, "
            f"not {show(given)}; to use values on a grid, pass a function that interpolates them"
        )
    return number_text(as_complex(given, argument))


def as_nonlinearity(given: Any, dim: int, params: Params) -> str:
    """The text of f."""
    if isinstance(given, np.ndarray) and given.ndim:
        given = given.tolist()
    if isinstance(given, Sequence) and not isinstance(given, str | bytes):
        given = dict(enumerate(given))
    if isinstance(given, Mapping):
        return _polynomial(given, dim, params)
    return _formula_of_f(given, "f", dim, params)


def _formula_of_f(given: Any, argument: str, dim: int, params: Params) -> str:
    if isinstance(given, str):
        return _as_text(given, argument)
    return number_text(as_complex(given, argument))


def _polynomial(coefficients: Mapping[Any, Any], dim: int, params: Params) -> str:
    by_power = {as_integer(k, "each power in f", 0): a for k, a in coefficients.items()}
    terms = []
    for power, given in sorted(by_power.items()):
        text = _formula_of_f(given, f"f[{power}]", dim, params)
        if text != "0":
            terms.append(f"({text})*u^{power}")
    return " + ".join(terms) or "0"


def _as_text(given: str, argument: str) -> str:
    try:
        return given.encode().decode()
    except UnicodeError:
        raise ProblemError(f"{argument} is not valid Unicode: {show(given)}; retype it") from None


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
