"""Turning what users give for f into formula text."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._errors import ProblemError
from .formulas import Params, as_function, compile_parts, is_sympy
from .numbers import as_integer, show, to_complex
from .text import NoFormula, Text, number
from .trace_f import traced_nonlinearity
from .unknowns import as_by_unknown, is_by_unknown


def as_nonlinearity(given: Any, dim: int, params: Params) -> str | dict[str, str]:
    """The text of f, or for a system that of each unknown."""
    if is_by_unknown(given):
        unknowns = list(as_by_unknown(given, "f", lambda *_: ""))

        def text(one: Any, argument: str) -> str:
            if callable(one) and not is_sympy(one):
                return traced_nonlinearity(one, argument, dim, params, unknowns)
            return _formula_of_f(one, argument, dim, params, unknowns)

        return as_by_unknown(given, "f", text)
    if callable(given) and not getattr(given, "is_Poly", False):
        return traced_nonlinearity(given, "f", dim, params, ["u"])
    if np.iterable(given) and hasattr(given, "__array__") and not isinstance(given, Mapping):
        given = np.asanyarray(given).tolist()
    if isinstance(given, Sequence) and not isinstance(given, str | bytes):
        given = dict(enumerate(given))
    if isinstance(given, Mapping):
        return _polynomial(given, dim, params)
    return _formula_of_f(given, "f", dim, params)


def _formula_of_f(
    given: Any, argument: str, dim: int, params: Params, unknowns: Sequence[str] = ("u",)
) -> str:
    if not (isinstance(given, str) or is_sympy(given) or to_complex(given) is not None):
        kinds = ", coefficients [a0, ..., aN] or {k: a_k}," if argument == "f" else ""
        raise ProblemError(f"{argument} must be a formula{kinds} or a number, not {show(given)}")
    formula = as_function(given, argument, dim, params, ["t", *unknowns])
    if callable(formula):
        raise ProblemError(
            f"{argument} = {show(given)} needs a function that formulas lack; "
            "write it with elementary functions"
        )
    return formula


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
        degree = compile_parts(dim, params, f=text).degree
    except ProblemError as error:
        raise ProblemError(f"in {argument}: {error}") from None
    if degree != 0:
        raise ProblemError(
            f"{argument} = {show(given)} is a coefficient and must not contain u; "
            "or give the whole of f as one formula"
        )
    return Text(f"({text})")
