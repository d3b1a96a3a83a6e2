"""Formulas are text in Python's syntax, which the engine, NumPy, mpmath and SymPy each read."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import numpy as np
import scipy
import sympy

ELEMENTARY = ["sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "expm1", "log", "sqrt", "sign"]
NUMPY = {name: getattr(np, name) for name in ELEMENTARY} | {
    "atan": np.arctan,
    "sech": lambda x: 1 / np.cosh(x),
    "Abs": np.abs,
    "Heaviside": lambda x: np.heaviside(x, 0.5),
    "where": np.where,
    "besselj": scipy.special.jv,
    "erf": scipy.special.erf,
    "airyai": lambda x: scipy.special.airy(x)[0],
    "airyaiprime": lambda x: scipy.special.airy(x)[1],
    "pi": np.pi,
    "np": np,
    "scipy": scipy,
}
MPMATH = {name: getattr(mpmath, name) for name in [*ELEMENTARY, "atan", "sech", "besselj", "pi"]}
SYMBOLS = {name: sympy.Symbol(name, real=True) for name in "xyzst"}


class Code(str):
    """Python source for an argument that is not a formula, such as a callable."""

    def __repr__(self) -> str:
        return str(self)


def function(formula: str, variables: Sequence[str], library: dict[str, Any]) -> Callable[..., Any]:
    return eval(f"lambda {', '.join(variables)}: {formula}", dict(library))


def substitute(formula: str, **values: object) -> str:
    def bracketed(name: re.Match[str]) -> str:
        value = str(values[name[0]])
        return value if value.isalnum() else f"({value})"

    return re.sub(rf"\b({'|'.join(values)})\b", bracketed, formula)


def differentiate(formula: str, *variables: str) -> str:
    if formula == "0":
        return formula
    expression = sympy.sympify(formula, SYMBOLS, rational=True)
    for variable in variables:
        expression = expression.diff(SYMBOLS[variable])
    return str(expression)


def times(*factors: object) -> str:
    """A product, without factors of one."""
    if any(factor in (0, "0") for factor in factors):
        return "0"
    kept = [str(factor) for factor in factors if factor not in (1, "1")] or ["1"]
    return "*".join(f"({text})" if " " in text and len(kept) > 1 else text for text in kept)


def plus(*terms: str) -> str:
    """A sum, without terms of zero."""
    return " + ".join(term for term in terms if term != "0").replace("+ -", "- ") or "0"


def dot(vector: Sequence[float], coordinates: Sequence[str]) -> str:
    return plus(*map(times, vector, coordinates))


def as_lambda(formula: str, variables: Sequence[str]) -> Code:
    """A formula as a callable on NumPy arrays."""
    body = re.sub(rf"\b({'|'.join(ELEMENTARY)})\(", r"np.\1(", formula)
    body = re.sub(r"\bpi\b", "np.pi", body)
    body = body.replace("atan(", "np.arctan(").replace("sech(", "(lambda a: 1/np.cosh(a))(")
    return Code(f"lambda {', '.join(variables)}: {body}")
