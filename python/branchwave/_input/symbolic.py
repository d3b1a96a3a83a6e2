"""SymPy expressions as formula text, or as callables. Imported only when one is given."""

import cmath
import operator
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np
import sympy
from sympy.codegen import cfunctions

from .. import _core
from .._errors import ProblemError
from . import text as _text
from .numbers import abridged, show
from .opaque import Function
from .points import MOST_REAL_DIMENSIONS
from .text import ONE, NoFormula, Text, call, compare, number

_ROUNDING = 1e-14  # the relative error that a few operations on doubles explain
_CIRCULAR = [name + h for name in ("sin", "cos", "tan", "cot", "sec", "csc") for h in ("", "h")]
_SAME_NAME = [*_CIRCULAR, *(f"a{name}" for name in _CIRCULAR), "exp", "log", "sign", "re", "im"]
_FUNCTIONS: dict[Any, Callable[..., Text]] = {
    **{getattr(sympy, name): partial(call, name) for name in _SAME_NAME},
    sympy.Abs: partial(call, "abs"),
    sympy.conjugate: partial(call, "conj"),
    sympy.Heaviside: partial(call, "heaviside"),
    sympy.sinc: _text.sinc,
    cfunctions.expm1: partial(call, "expm1"),
    cfunctions.log1p: partial(call, "log1p"),
    sympy.Min: lambda *args: reduce(partial(call, "min"), args),
    sympy.Max: lambda *args: reduce(partial(call, "max"), args),
    sympy.And: lambda *args: reduce(_text.both, args),
    sympy.Or: lambda *args: reduce(_text.either, args),
    sympy.Not: _text.negation,
    sympy.ITE: _text.where,
}


def from_sympy(
    given: Any,
    argument: str,
    dim: int,
    variables: Sequence[str],
    spellings: Mapping[str, str],
    params: Mapping[str, complex],
) -> str | Function:
    """Text, or a callable of `variables` if formulas lack a function that is needed.

    `spellings` maps the names that symbols may have to `variables`.
    """
    expression = _as_expression(given, argument, variables)
    of_space = _of_space(variables[:dim]) if dim else {}
    names = {name: name for name in of_space} | dict(spellings) | {name: name for name in params}
    usable = ", ".join(spellings) if dim <= MOST_REAL_DIMENSIONS else abridged(["r", *variables])
    for symbol in sorted(map(str, expression.free_symbols)):
        if symbol not in names:
            raise ProblemError(
                f"{argument} has the unknown symbol {symbol}; give it a value in params"
                + (f", or use {usable}" if spellings else "")
            )
    try:
        return print_formula(expression, names).text
    except (NoFormula, RecursionError):
        pass
    values = of_space | {name: sympy.Symbol(variable) for name, variable in spellings.items()}
    values |= {name: value if value.imag else value.real for name, value in params.items()}
    expression = expression.xreplace({s: values[str(s)] for s in expression.free_symbols})
    function = Lambdified(expression, tuple(variables))
    try:
        with np.errstate(all="ignore"):
            if not np.isfinite(complex(function(*np.full(len(variables), 0.5)))):
                _refuse_infinities(expression)
    except Exception as error:
        raise ProblemError(
            f"{argument} = {show(given)} cannot be evaluated with NumPy and SciPy ({error}); "
            "rewrite it with other functions"
        ) from error
    return function


def _of_space(coordinates: Sequence[str]) -> dict[str, Any]:
    squares = sympy.Add(*(sympy.Symbol(name) ** 2 for name in coordinates))
    return {"r": sympy.sqrt(squares), "dim": sympy.Integer(len(coordinates))}


def _refuse_infinities(expression: Any) -> None:
    if expression.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
        raise ValueError("it is not finite")


def _as_expression(given: Any, argument: str, variables: Sequence[str]) -> Any:
    if isinstance(given, sympy.Lambda | sympy.FunctionClass):
        try:
            given = given(*map(sympy.Symbol, variables))
        except TypeError:
            raise ProblemError(
                f"{argument} must be a function of ({abridged(variables)}), not {show(given)}"
            ) from None
    if isinstance(given, sympy.Poly):
        given = given.as_expr()
    if not isinstance(given, sympy.Expr) or given.is_Matrix:
        raise ProblemError(f"{argument} must be one scalar expression, not {show(given)}")
    return given.doit() if given.has(sympy.Derivative) else given


def print_formula(node: Any, names: Mapping[str, str]) -> Text:
    if not (node.args and isinstance(node, sympy.Expr) and node.is_number):
        return _spell(node, names)
    # SymPy's constants are exact, and in doubles 1 − cos(10⁻⁹) is 0.
    value = node.evalf(20)
    with suppress(NoFormula, ProblemError, TypeError):
        text = _spell(node, names)
        if cmath.isclose(_core.constant(text.text, "it", {}), complex(value), rel_tol=_ROUNDING):
            return text
    return number(value)


def _spell(node: Any, names: Mapping[str, str]) -> Text:
    show_node = partial(print_formula, names=names)
    if node.is_Symbol:
        return Text(names[str(node)])
    if node is sympy.pi and "pi" not in names:
        return Text("pi")
    if node.is_Rational and node.q != 1 and max(abs(node.p), node.q) < 2**53:
        return number(node.p) / number(node.q)
    if node.is_Add:
        return reduce(operator.add, map(show_node, node.as_ordered_terms()))
    if node.is_Mul or (node.is_Pow and node.exp.is_Rational and node.exp < 0):
        return _print_product(node, show_node)
    if node.is_Pow:
        base = show_node(node.base)
        return call("sqrt", base) if node.exp is sympy.S.Half else base ** show_node(node.exp)
    if node.is_Relational:
        return compare(node.rel_op, show_node(node.lhs), show_node(node.rhs))
    if isinstance(node, sympy.Piecewise):
        # Where no piece applies the value is undefined, and the engine should say so.
        text = call("log", number(0))
        for piece, test in reversed(node.args):
            chosen = show_node(piece)
            text = chosen if test is sympy.true else _text.where(show_node(test), chosen, text)
        return text
    if node.func in _FUNCTIONS:
        return _FUNCTIONS[node.func](*map(show_node, node.args))
    if node.is_number:
        return number(node.evalf(20))
    raise NoFormula(f"formulas have no {node.func}")


def _print_product(node: Any, show_node: Callable[[Any], Text]) -> Text:
    above, below = [ONE], []
    for factor in node.as_ordered_factors():
        if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
            below.append(show_node(factor.base**-factor.exp))
        else:
            above.append(show_node(factor))
    return reduce(operator.truediv, below, reduce(operator.mul, above))


@dataclass(frozen=True)
class Lambdified:
    """An expression as a callable that, unlike `lambdify`'s, can be compared and pickled."""

    expression: Any
    variables: tuple[str, ...]

    def __call__(self, *args: Any) -> Any:
        return self._function(*args)

    def __reduce__(self) -> tuple[Any, ...]:
        return Lambdified, (self.expression, self.variables)

    @property
    def __name__(self) -> str:
        return str(self.expression)

    @cached_property
    def _function(self) -> Any:
        # `lambdify` would print 15 digits of each number.
        precise = {x: sympy.Float(x, 20) for x in self.expression.atoms(sympy.Float)}
        symbols = list(map(sympy.Symbol, self.variables))
        return sympy.lambdify(symbols, self.expression.xreplace(precise), ["scipy", "numpy"])
