"""A SymPy equation as text. Imported only when one is given."""

from collections.abc import Mapping
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from .._errors import ProblemError
from .numbers import show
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
                f"{argument} cannot be solved, because of the term {function}: an unknown must "
                "have the coordinates and t as its arguments, and the same ones throughout"
            )
    # With its arguments, an unknown shows the dimension.
    symbols = {function: sympy.Symbol(str(function)) for function in functions}
    for derivative in set().union(*(side.atoms(sympy.Derivative) for side in sides)):
        if derivative.expr not in functions:
            raise ProblemError(
                f"{argument} has the derivative {derivative}, which SymPy cannot work out"
            )
        symbols[derivative] = sympy.Symbol(
            f"diff({derivative.expr}, {', '.join(map(str, derivative.variables))})"
        )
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
