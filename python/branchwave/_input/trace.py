"""Tracing a Python callable into formula text, by calling it on symbols."""

import math
import operator
import re
import warnings
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from .._errors import ProblemError
from . import text as _text
from .callables import Function
from .numbers import Complexes
from .opaque import Batched
from .text import ONE, ZERO, NoFormula, Text, call, compare, number
from .trace_special import special_rule


def trace(
    function: Function,
    variables: Sequence[str],
    evaluate: Callable[[str, Complexes], Complexes],
    params: Collection[str] = (),
) -> str:
    """The formula that `function` computes, or `NoFormula`.

    `evaluate(text, points)` gives a formula's values on rows of the variables.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            text = _as_text(function(*(Symbol(Text(name)) for name in variables))).text
            text = _unshadowed(text, {*params, *variables})
            _check(Batched(function, "it", variables), partial(evaluate, text), len(variables))
    except Exception as error:
        raise NoFormula(str(error) or type(error).__name__) from error
    return text


def _unshadowed(text: str, names: Collection[str]) -> str:
    """In a trace, a name before a bracket is always a function."""
    return re.sub(r"\w+(?=\()", lambda name: "np." * (name[0] in names) + name[0], text)


def _check(function: Batched, formula: Callable[[Complexes], Complexes], arity: int) -> None:
    """A callable can tell a symbol from an array, and do something else with it."""
    scales = np.repeat([1, 0.01, 4, 100], [8, 4, 6, 2])[:, None]
    unit = np.sin(np.arange(1, 1 + scales.size * arity) ** 2).reshape(-1, arity)
    unit /= math.sqrt(max(1, arity / 4))  # or a Gaussian in high dimension would be 0 on all
    points = scales * unit + 0j
    with np.errstate(all="ignore"):  # NaN on real points is no evidence: a formula has a value
        expected = function.as_given(list(points.real.T))
    with suppress(ProblemError):  # it may take real numbers only
        off_axis = unit[:4] + 0.5j * unit[4:8]
        expected = np.append(expected, function(*off_axis.T))
        points = np.vstack([points, off_axis])
    defined = np.isfinite(expected)
    size = np.abs(expected[defined & (np.abs(points) <= 1).all(axis=1)]).max(initial=0)
    agree = np.isclose(formula(points), expected, rtol=1e-9, atol=1e-12 * size)
    if not (defined.any() and agree[defined].all()):
        raise NoFormula("its values differ from those of its trace")


class Symbol(NDArrayOperatorsMixin):
    """Stands in for an array, and records what is done to it."""

    def __init__(self, recorded: Text) -> None:
        self.recorded = recorded

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, *args: Any, out: Any = None, **options: Any
    ) -> Any:
        if any(isinstance(arg, np.ndarray) and arg.ndim and arg.dtype == object for arg in args):
            return NotImplemented  # an array of symbols, which takes its entries one by one
        if (
            method == "__call__"
            and ufunc.types == ["O" * ufunc.nin + "->O"]
            and not (out or options)
        ):
            return ufunc(*(np.array(arg, object) for arg in args))  # it is from np.frompyfunc
        rule = _UFUNCS.get(ufunc) or special_rule(ufunc)
        if method != "__call__" or options or rule is None or (out and ufunc.nout > 1):
            raise NoFormula(f"formulas have no {ufunc.__name__}")
        result = rule(*map(_as_text, args))
        if isinstance(result, tuple):
            return tuple(_Amplitude() if one is None else Symbol(one) for one in result)
        target: Symbol = Symbol(result) if out is None else out[0]
        target.recorded = result
        return target

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> "Symbol":
        if function not in _ARRAY_FUNCTIONS:
            raise NoFormula(f"formulas have no {function.__name__}")
        return Symbol(_ARRAY_FUNCTIONS[function](*args, **options))

    def __getattr__(self, name: str) -> Any:
        # Methods such as x.conj() and x.copy(). After np.asarray(x), np.sin calls x.sin() too.
        function = vars(np).get(name)
        if name in ("real", "imag"):
            return getattr(np, name)(self)
        if callable(function) and (function in _UFUNCS or name == "copy"):
            return partial(function, self)
        raise AttributeError(f"formulas have no .{name}")

    def clip(self, min: Any = None, max: Any = None) -> "Symbol":
        return Symbol(_clip(self, min, max))

    def astype(self, dtype: Any) -> "Symbol":
        if np.dtype(dtype) != np.complex128 and not (self.recorded.is_condition and dtype is float):
            raise NoFormula(f"formulas have no conversion to {np.dtype(dtype)}")
        return Symbol(ONE * self.recorded)

    def __bool__(self) -> bool:
        raise NoFormula("it branches on its argument; use np.where")


class _Amplitude(NDArrayOperatorsMixin):
    """The last output of ellipj, which may be unpacked but not used."""

    def __array_ufunc__(self, *args: Any, **options: Any) -> Any:
        raise NoFormula("formulas have no Jacobi amplitude")


def _as_text(value: Any) -> Text:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, Symbol):
        return value.recorded
    return number(int(value) if isinstance(value, bool | np.bool_) else value)


def _on_texts(function: Callable[..., Text]) -> Callable[..., Text]:
    return lambda *args: function(*map(_as_text, args))


def _add(left: Text, right: Text) -> Text:
    return _text.either(left, right) if left.is_condition and right.is_condition else left + right


def _multiply(left: Text, right: Text) -> Text:
    return _text.both(left, right) if left.is_condition and right.is_condition else left * right


def _on_truths(function: Callable[..., Text]) -> Callable[..., Text]:
    def bitwise(*args: Text) -> Text:
        if not all(arg.is_condition for arg in args):
            raise NoFormula("formulas have no bitwise operations")
        return function(*args)

    return bitwise


def _sign(x: Text) -> Text:
    if np.sign(1j) == 1j:
        return call("sign", x)
    real = call("re", x)  # before NumPy 2, it is the sign of the first part that is not zero
    return call("sign", _text.where(compare("!=", real, ZERO), real, call("im", x)))


def _clip(
    a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None
) -> Text:
    low, high = min if a_min is None else a_min, max if a_max is None else a_max
    clipped = _as_text(a)
    for name, bound, unbounded in ("max", low, -math.inf), ("min", high, math.inf):
        if isinstance(bound, Symbol) or bound not in (None, unbounded):
            clipped = call(name, clipped, _as_text(bound))
    return clipped


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Text:
    chosen = _as_text(default)
    for test, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        chosen = _text.where(_as_text(test), _as_text(choice), chosen)
    return chosen


def _piecewise(x: Any, condlist: Any, funclist: Any, *args: Any, **options: Any) -> Text:
    """The last condition that holds decides, and a further piece serves where none does."""
    tests = [condlist] if isinstance(condlist, Symbol) else list(condlist)
    pieces = [
        piece(Symbol(_as_text(x)), *args, **options) if callable(piece) else piece
        for piece in funclist
    ]
    otherwise = pieces.pop() if len(pieces) == len(tests) + 1 else 0
    return _select(tests[::-1], pieces[::-1], otherwise)


def _polyval(p: Any, x: Any) -> Text:
    return reduce(lambda total, a: total * _as_text(x) + a, map(_as_text, p))


_TWO = number(2)
_CIRCULAR = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
_SAME_NAME = (
    *_CIRCULAR,
    *("exp", "expm1", "log", "log1p", "log2", "log10", "sqrt", "cbrt", "arctan2"),
    *("abs", "conj", "heaviside", "floor", "ceil"),
)
_UFUNCS: dict[Any, Callable[..., Text]] = {
    **{getattr(np, name): partial(call, name) for name in _SAME_NAME},
    **{getattr(np, f"arc{name}"): partial(call, f"a{name}") for name in _CIRCULAR},
    np.add: _add,
    np.subtract: operator.sub,
    np.multiply: _multiply,
    np.divide: operator.truediv,
    np.mod: partial(call, "mod"),
    np.floor_divide: lambda x, y: call("floor", x / y),
    np.power: operator.pow,
    np.float_power: operator.pow,
    np.negative: operator.neg,
    np.positive: lambda x: x,
    np.reciprocal: lambda x: ONE / x,
    np.square: lambda x: x**_TWO,
    np.exp2: lambda x: _TWO**x,
    np.hypot: _text.hypot,
    np.sign: _sign,
    np.deg2rad: lambda x: x * number(math.pi / 180),
    np.radians: lambda x: x * number(math.pi / 180),
    np.fabs: partial(call, "abs"),
    np.minimum: partial(call, "min"),
    np.maximum: partial(call, "max"),
    np.less: partial(compare, "<"),
    np.less_equal: partial(compare, "<="),
    np.greater: partial(compare, ">"),
    np.greater_equal: partial(compare, ">="),
    np.equal: partial(compare, "=="),
    np.not_equal: partial(compare, "!="),
    np.logical_and: _text.both,
    np.logical_or: _text.either,
    np.logical_not: _text.negation,
    np.bitwise_and: _on_truths(_text.both),
    np.bitwise_or: _on_truths(_text.either),
    np.invert: _on_truths(_text.negation),
}
_ARRAY_FUNCTIONS: dict[Any, Callable[..., Text]] = {
    np.where: _on_texts(_text.where),
    np.real: _on_texts(partial(call, "re")),
    np.imag: _on_texts(partial(call, "im")),
    np.angle: _on_texts(partial(call, "arg")),
    np.sinc: _on_texts(lambda x: _text.sinc(number(math.pi) * x)),
    np.copy: _as_text,
    np.clip: _clip,
    np.select: _select,
    np.piecewise: _piecewise,
    np.i0: _on_texts(partial(call, "besseli", ZERO)),
    np.polyval: _polyval,
    np.zeros_like: lambda x, dtype=None: ZERO,
    np.ones_like: lambda x, dtype=None: ONE,
    np.full_like: lambda x, fill_value, dtype=None: _as_text(fill_value),
}
