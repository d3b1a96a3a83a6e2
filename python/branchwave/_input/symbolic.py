"""SymPy expressions as formula text, or as callables. Imported only when one is given."""

import cmath
import operator
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial, reduce
from typing import Any

import numpy as np
import sympy
from sympy.codegen import cfunctions
from sympy.core.function import AppliedUndef

from .. import _core
from .._errors import ProblemError
from . import text as _text
from .callables import Function
from .lambdified import Lambdified
from .names import canonical, is_greek, name_of
from .numbers import abridged, show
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
# Formulas let a parameter or an unknown take one of these names.
_SPECIAL = {
    **{getattr(sympy, name): name for name in ("erf", "erfc", "erfi", "floor")},
    **{getattr(sympy, f"bessel{kind}"): f"bessel{kind}" for kind in "jyik"},
    sympy.ceiling: "ceil",
    sympy.Mod: "mod",
    sympy.elliptic_k: "ellipk",
}
_MOST_WHOLE = 1000  # SymPy would work out powers of larger integers to the last digit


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
    known = {name: name for name in of_space} | dict(spellings) | {name: name for name in params}
    expression, names = _without_unknowns(expression, dim, variables, known)
    _refuse_undefined(expression, argument)
    usable = ", ".join(spellings) if dim <= MOST_REAL_DIMENSIONS else abridged(["r", *variables])
    for symbol in sorted(expression.free_symbols, key=str):
        if (name := names.get(str(symbol)) or find_name(symbol, known)) is None:
            raise ProblemError(
                f"{argument} has the unknown symbol {symbol}; give it a value in params"
                + (f", or use {usable}" if spellings else "")
            )
        names[str(symbol)] = name
    try:
        return print_formula(expression, known | names, params).text
    except (NoFormula, RecursionError):
        pass
    values = of_space | {name: sympy.Symbol(name) for name in variables}
    values |= {name: _as_number(value) for name, value in params.items()}
    try:
        at = {s: values.get(names[str(s)], s) for s in expression.free_symbols}
        function = Lambdified(expression.xreplace(at), tuple(variables))
        _try(function)
    except Exception as error:
        raise ProblemError(
            f"{argument} = {show(given)} cannot be evaluated with NumPy and SciPy ({error}); "
            "rewrite it with other functions"
        ) from error
    return function


def find_name(symbol: Any, known: Mapping[str, str]) -> str | None:
    """What formulas call a symbol, by its own spelling or else by any that they take for it."""
    name = name_of(symbol)
    if name in known:
        return known[name]
    return {canonical(one): text for one, text in known.items()}.get(canonical(name))


def _as_number(value: complex) -> Any:
    """An order, a degree or the limit of a sum must be an integer to SymPy."""
    is_whole = not value.imag and value.real.is_integer() and abs(value) <= _MOST_WHOLE
    return sympy.sympify(int(value.real) if is_whole else value if value.imag else value.real)


def _without_unknowns(
    expression: Any, dim: int, variables: Sequence[str], known: Mapping[str, str]
) -> tuple[Any, dict[str, str]]:
    """With symbols for u(x, t) and its first derivatives in f; and the names of those symbols."""
    symbols, unknowns = {}, set(variables[dim:]) - {"t"}
    for call_ in expression.atoms(AppliedUndef):
        places = [find_name(arg, known) if arg.is_Symbol else None for arg in call_.args]
        space = [place for place in places if place != "t"]
        is_here = space in ([], list(variables[:dim])) and places.count("t") <= 1
        if (name := find_name(call_, known)) in unknowns and is_here:
            symbols[call_] = sympy.Symbol(name)
            for arg, place in zip(call_.args, places, strict=True):
                along = "x" if dim == 1 and place != "t" else str(place).replace("z", "x")
                symbols[sympy.Derivative(call_, arg)] = sympy.Symbol(f"{name}_{along}")
    if not expression.atoms(sympy.Derivative) <= symbols.keys():
        return expression, {}
    return expression.xreplace(symbols), {str(one): str(one) for one in symbols.values()}


def _refuse_undefined(expression: Any, argument: str) -> None:
    """`lambdify` would take Function("gamma") for SciPy's function of that name."""
    for one in sorted(expression.atoms(AppliedUndef), key=str):
        if not (hasattr(one, "_imp_") or _is_from_numpy(one.name)):
            raise ProblemError(
                f"{argument} cannot be evaluated: SymPy has no definition of {show(one)}. Put an "
                "expression in its place, or give the formula as text. Only in f may an unknown "
                "stand so, at the coordinates and t, or its first derivatives"
            )


def _is_from_numpy(name: str) -> bool:
    """Whether `sympify` left a function such as arctan undefined, which can mean nothing else."""
    is_common = is_greek(name) or (len(name) <= 2 and name not in ("j0", "j1", "jv"))
    if is_common or hasattr(sympy, name):
        return False
    from scipy import special

    return any(isinstance(getattr(module, name, None), np.ufunc) for module in (np, special))


def _try(function: Lambdified) -> None:
    expression, count = function.expression, len(function.variables)
    spikes = [one for one in expression.atoms(sympy.SingularityFunction) if one.args[2].is_negative]
    if spikes or expression.has(sympy.DiracDelta):  # its value is 0 wherever one looks
        raise ValueError("DiracDelta is not a function")
    if not np.isfinite(function(*np.full(count, 0.5))):
        _refuse_infinities(expression)
        if all(np.isnan(function(*np.full(count, x))) for x in (0.5, -0.7, 3.1)):
            function.with_numpy(*np.full(count, 0.5))  # for its error, if it has one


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


def print_formula(node: Any, names: Mapping[str, str], params: Mapping[str, complex]) -> Text:
    if not (node.args and isinstance(node, sympy.Expr) and node.is_number):
        return _spell(node, names, params)
    # SymPy's constants are exact, and in doubles 1 − cos(10⁻⁹) is 0.
    value = node.evalf(20)
    with suppress(NoFormula, ProblemError, TypeError):
        text = _spell(node, names, params)
        if cmath.isclose(_core.constant(text.text, "it", {}), complex(value), rel_tol=_ROUNDING):
            return text
    return number(value)


def _spell(node: Any, names: Mapping[str, str], params: Mapping[str, complex]) -> Text:
    show_node = partial(print_formula, names=names, params=params)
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
    if node.func in _SPECIAL:
        name, args = _SPECIAL[node.func], list(map(show_node, node.args))
        if _is_in_range(name, args[0], params):
            spellings = (name, name.capitalize(), name.upper())
            for free in (one for one in spellings if one not in names.values()):
                return call(free, *args)
    if node.is_number:
        return number(node.evalf(20))
    raise NoFormula(f"formulas have no {node.func}")


def _is_in_range(name: str, first: Text, params: Mapping[str, complex]) -> bool:
    """Formulas take only some constants as the order of a Bessel function, and as m in ellipk."""
    if name != "ellipk" and not name.startswith("bessel"):
        return True
    try:
        arguments = first.text if name == "ellipk" else f"{first.text}, 1"
        _core.constant(f"sympy.{name}({arguments})", "it", dict(params))
    except ProblemError:
        return False
    return True


def _print_product(node: Any, show_node: Callable[[Any], Text]) -> Text:
    above, below = [ONE], []
    for factor in node.as_ordered_factors():
        if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
            below.append(show_node(factor.base**-factor.exp))
        else:
            above.append(show_node(factor))
    return reduce(operator.truediv, below, reduce(operator.mul, above))
