"""A SymPy equation as text. Imported only when one is given."""

from collections.abc import Mapping
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from .._errors import ProblemError
from .numbers import abridged, show
from .points import MOST_REAL_DIMENSIONS
from .symbolic import print_formula
from .text import NoFormula


def equation_text(given: Any, argument: str, params: Mapping[str, complex]) -> str:
    """An expression stands for its equation with 0, as it does in SymPy."""
    if not isinstance(given, sympy.Eq | sympy.Expr) or given.is_Matrix:
        raise ProblemError(f"{argument} must be a SymPy Eq between scalars, not {show(given)}")
    sides = (
        [side.doit() for side in given.args]
        if given.is_Relational
        else [given.doit(), sympy.S.Zero]
    )
    functions = set().union(*(side.atoms(AppliedUndef) for side in sides))
    for function in sorted(functions, key=lambda one: all(arg.is_Symbol for arg in one.args)):
        is_plain = all(arg.is_Symbol for arg in function.args)
        if not is_plain or any(f.name == function.name and f != function for f in functions):
            raise ProblemError(
                f"{argument} cannot be solved, because of the term "
                f"{abridged(str(function).split(', '))}: an unknown must "
                "have the coordinates and t as its arguments, and the same ones throughout"
            )
    # With its arguments, an unknown shows the dimension.
    symbols = {function: sympy.Symbol(_spelled(function)) for function in functions}
    for derivative in set().union(*(side.atoms(sympy.Derivative) for side in sides)):
        if derivative.expr not in functions:
            raise ProblemError(
                f"{argument} has the derivative {derivative}, which SymPy cannot work out"
            )
        along = list(map(str, derivative.variables))
        unknown = derivative.expr if along == ["t", "t"] else _spelled(derivative.expr)
        symbols[derivative] = sympy.Symbol(f"diff({unknown}, {', '.join(along)})")
    sides = [side.xreplace(symbols) for side in sides]
    names = {str(symbol): str(symbol) for side in sides for symbol in side.free_symbols}
    for name in sorted(names.keys() - params.keys()):
        if name in ("e", "E", "i", "I", "j", "pi"):  # in text these would be constants
            raise ProblemError(
                f"{argument} has the unknown symbol {name}; give it a value in params"
            )
    try:
        return " = ".join(
            print_formula(side, names | {name: name for name in params}).text for side in sides
        )
    except NoFormula as reason:
        raise ProblemError(f"{argument} cannot be written as a formula: {reason}") from None


def _spelled(unknown: Any) -> str:
    """In high dimension only u_tt keeps its arguments, or the text would grow as dim²."""
    return str(unknown if len(unknown.args) <= MOST_REAL_DIMENSIONS + 1 else unknown.name)
