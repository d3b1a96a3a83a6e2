"""SymPy expressions as JSON. Reading builds only SymPy's mathematical classes, and runs no text."""

from functools import cache
from typing import Any

import sympy
from sympy.codegen import cfunctions
from sympy.core.relational import Relational
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.functions.special.hyper import TupleArg

from .._input.names import is_name, name_of

_STRUCTURES = (
    *(sympy.Add, sympy.Mul, sympy.Pow, sympy.Min, sympy.Max, sympy.And, sympy.Or, sympy.Not),
    *(sympy.ITE, sympy.Tuple, sympy.Lambda, sympy.Sum, sympy.Product, sympy.Integral),
    *(sympy.Derivative, ExprCondPair, TupleArg),
)
_CONSTANTS = (
    *(sympy.pi, sympy.E, sympy.I, sympy.oo, -sympy.oo, sympy.nan, sympy.true, sympy.false),
    *(sympy.EulerGamma, sympy.Catalan, sympy.GoldenRatio),
)


@cache
def _classes() -> dict[str, Any]:
    found = [*vars(sympy.functions).values(), *vars(cfunctions).values()]
    found += Relational.ValidRelationOperator.values()
    kinds = (sympy.Function, Relational)
    functions = [one for one in found if isinstance(one, type) and issubclass(one, kinds)]
    return {one.__name__: one for one in (*functions, *_STRUCTURES) if one is not sympy.Function}


def to_tree(node: Any) -> list[Any]:
    """[head, *arguments]. Raises KeyError for what is not SymPy's own."""
    if isinstance(node, sympy.FunctionClass):
        return ["Class", _head(node)]
    if node.is_Poly:
        return to_tree(node.as_expr())
    if node.is_Symbol:
        name = name_of(node) + (f"_{node.dummy_index}" if node.is_Dummy else "")
        return ["Symbol", name, node.assumptions0]
    if node.is_Rational:
        return ["Rational", hex(node.p), hex(node.q)]
    if node.is_Float:
        sign, mantissa, exponent, _ = node._mpf_
        return ["Float", hex(-mantissa if sign else mantissa), exponent, node._prec]
    if node in _CONSTANTS:
        return ["Constant", str(node)]
    return [_head(type(node)), *map(to_tree, node.args)]


def _head(kind: type) -> str:
    if _classes()[kind.__name__] is not kind:
        raise KeyError(kind.__name__)
    return str(kind.__name__)


def from_tree(tree: list[Any]) -> Any:
    match tree:
        case ["Class", str(head)]:
            return _classes()[head]
        case ["Symbol", str(name), dict(assumptions)] if is_name(name):
            return sympy.Symbol(name, **assumptions)
        case ["Rational", str(p), str(q)]:
            return sympy.Rational(int(p, 16), int(q, 16))
        case ["Float", str(digits), int(exponent), int(precision)]:
            mantissa = sympy.Float(sympy.Integer(int(digits, 16)), precision=precision)
            return mantissa * sympy.Float(2, precision=precision) ** exponent
        case ["Constant", str(name)]:
            return {str(one): one for one in _CONSTANTS}[name]
        case [str(head), *arguments]:
            return _classes()[head](*map(from_tree, arguments))
    raise ValueError("it is no expression")
