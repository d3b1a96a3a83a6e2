"""The real directions in which formulas can vary, so that a plane wave needs only one axis."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, fmpq

from .._features import Graph

# An affine function of z has two rows of exact coefficients: their real and imaginary parts.
_Form = np.ndarray


def varying_directions(graphs: Iterable[Graph], dim: int, *, slanted: bool) -> list[list[Any]]:
    """Orthonormal vectors of balls. The formulas are exactly constant across their span.

    Unless they may be `slanted`, they are axes.
    """
    basis: list[np.ndarray] = []
    for graph in graphs:
        for form in _outermost_forms(graph, dim):
            for vector in form:
                for known in basis:
                    vector = vector - known * (vector @ known) / (known @ known)
                if vector.any():
                    basis.append(vector)
    if len(basis) == dim or not slanted:
        basis = [axis for axis in _exact(np.eye(dim)) if any(axis @ vector for vector in basis)]
    return [[_ball(x) / _ball(vector @ vector).sqrt() for x in vector] for vector in basis]


def _outermost_forms(graph: Graph, dim: int) -> list[_Form]:
    """The affine parts of a formula through which z enters it."""
    forms: dict[int, _Form] = {}
    outermost = []
    for index, (operation, arguments, _) in enumerate(graph):
        known = [forms[argument] for argument in arguments if argument in forms]
        constants = [graph[k][2] if graph[k][0] == "constant" else None for k in arguments]
        if operation in ("constant", "z1", "z2", "z3"):
            forms[index] = _exact([[operation == f"z{k + 1}" for k in range(dim)], [0] * dim])
        elif operation in ("add", "sub", "neg") and len(known) == len(arguments):
            sign = 1 if operation == "add" else -1
            forms[index] = sum(known[:-1]) + sign * known[-1]
        elif operation in ("mul", "div") and len(known) == 2 and _is_factor(constants[1]):
            forms[index] = _scaled(known[0], constants[1], invert=operation == "div")
        elif operation == "mul" and len(known) == 2 and _is_factor(constants[0]):
            forms[index] = _scaled(known[1], constants[0], invert=False)
        else:
            outermost += known
    return outermost + [form for index, form in forms.items() if index == len(graph) - 1]


def _is_factor(constant: complex | None) -> bool:
    return bool(constant and np.isfinite(constant))


def _scaled(form: _Form, factor: Any, *, invert: bool) -> _Form:
    a, b = Fraction(factor.real), Fraction(factor.imag)
    if invert:
        a, b = a / (a * a + b * b), -b / (a * a + b * b)
    return np.array([a * form[0] - b * form[1], a * form[1] + b * form[0]])


def _exact(rows: Any) -> np.ndarray:
    return np.array([[Fraction(int(entry)) for entry in row] for row in rows])


def _ball(number: Fraction) -> Any:
    return arb(fmpq(number.numerator, number.denominator))
