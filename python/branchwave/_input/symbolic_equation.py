"""A SymPy equation as text. Imported only when one is given."""

from collections.abc import Mapping
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from .._errors import ProblemError
from .names import name_of
from .numbers import abridged, show
from .points import MOST_REAL_DIMENSIONS
from .symbolic import find_name, print_formula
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
    derivatives = set().union(*(side.atoms(sympy.Derivative) for side in sides))
    known = {name: name for name in params}
    symbols = {function: sympy.Symbol(_spelled(function)) for function in functions}
    for function in sorted(functions - {one.expr for one in derivatives}, key=str):
        if "t" not in map(name_of, function.args) or find_name(function, known):
            raise ProblemError(
                f"{argument} has {show(function)}, which is no unknown, and of which SymPy has no "
                "definition; put an expression in its place"
            )
        # Another equation's unknown. With its arguments it could be read as a function.
        symbols[function] = sympy.Symbol(name_of(function))
    for derivative in derivatives:
        if derivative.expr not in functions:
            raise ProblemError(
                f"{argument} has the derivative {derivative}, which SymPy cannot work out"
            )
        along = list(map(name_of, derivative.variables))
        unknown = _spelled(derivative.expr, whole=along == ["t", "t"])
        symbols[derivative] = sympy.Symbol(f"diff({unknown}, {', '.join(along)})")
    sides = [side.xreplace(symbols) for side in sides]
    names = {
        str(symbol): find_name(symbol, known) or name_of(symbol)
        for side in sides
        for symbol in side.free_symbols - set(symbols.values())
    } | {str(symbol): str(symbol) for symbol in symbols.values()}
    for name in sorted(set(names.values()) - params.keys()):
        if name in ("e", "E", "i", "I", "j", "pi"):  # in text these would be constants
            raise ProblemError(
                f"{argument} has the unknown symbol {name}; give it a value in params"
            )
    try:
        return " = ".join(print_formula(side, known | names, params).text for side in sides)
    except NoFormula as reason:
        raise ProblemError(f"{argument} cannot be written as a formula: {reason}") from None


def _spelled(unknown: Any, whole: bool = False) -> str:
    """With its arguments, which show the dimension. In high dimension only u_tt keeps them, or the
    text would grow as dim²."""
    if whole or len(unknown.args) <= MOST_REAL_DIMENSIONS + 1:
        return f"{name_of(unknown)}({', '.join(map(name_of, unknown.args))})"
    return name_of(unknown)
