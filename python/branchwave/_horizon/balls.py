"""Ball arithmetic on expression graphs, with derivatives in real directions."""

import operator
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from flint import acb, acb_poly, arb

from .._features import Graph
from .special_balls import (
    BESSEL,
    JACOBI,
    UNDEFINED,
    bessel,
    bessel_slope,
    is_entire,
    jacobi,
    off_the_cut,
    tightest,
)

Jet = tuple[Any, list[Any]]  # a value, and its derivative in each direction

_ZERO, _ONE = acb(0), acb(1)
_SERIES_RADIUS, _SERIES_TERMS = 9, 10  # which leave less than 1e-8 of cos √x


def _bounded_on_reals(function: Callable[[Any], Any], values: Any) -> Callable[[Any], Any]:
    """Arb gives up on wide balls, although on the real line these functions have a known range."""

    def enclose(x: Any) -> Any:
        value = function(x)
        return values if not value.is_finite() and x.imag.is_zero() else value

    return enclose


def _of_root(x: Any, order: int) -> Any:
    """The entire functions cos r, sin(r)/r and 3(sin r − r·cos r)/r³ of x = r², by their order."""
    if not x.is_finite():
        return UNDEFINED
    # Each is a mean of cos(s·r) over s ≤ 1, and (Im r)² = (|x| − Re x)/2 is largest at a corner.
    corner = acb(x.real.lower(), x.imag.abs_upper())
    bound = arb(0, ((abs(corner) - corner.real) / 2).abs_upper().sqrt().cosh().upper())
    balls = [acb(bound, bound)]
    if x.abs_upper() <= _SERIES_RADIUS:  # Arb's own series is far wider on wide balls
        total = acb(arb(0, 2), arb(0, 2))  # holds the rest, whose terms at least halve
        for n in range(_SERIES_TERMS, 0, -1):
            total = 1 - total * x / (2 * n * (2 * n + 2 * order - 1))
        balls.append(total)
    if not x.contains(_ZERO):
        r = x.sqrt() if x.real.mid() > 0 else acb(0, 1) * (-x).sqrt()  # away from the cut
        cos, sinc = r.cos(), r.sin() / r
        balls.append((cos, sinc, 3 * (sinc - cos) / x)[order])
    return tightest(*balls)


def _erf(x: Any) -> Any:
    return tightest(x.erf(), acb(arb(0, 1)) if x.imag.is_zero() else UNDEFINED)


def _erfc(x: Any) -> Any:
    return tightest(x.erfc(), 1 - _erf(x))


def _erf_slope(x: Any) -> Any:
    # Through the moduli of the parts, since x·x on a wide ball would reach far below 0.
    least, most = x.real.abs_lower(), x.imag.abs_upper()
    bound = arb(0, (most * most - least * least).exp().upper())
    gaussian = tightest((-x * x).exp(), acb(bound, 0 if x.imag.is_zero() else bound))
    return 2 * gaussian / arb.pi().sqrt()


def _floor(x: Any) -> Any:
    if not x.is_finite():
        return UNDEFINED
    parts = (part.lower().floor().union(part.upper().floor()) for part in (x.real, x.imag))
    return acb(*parts)


# Each holomorphic function, with its derivative in terms of the argument x and the value v.
_HOLOMORPHIC: dict[str, tuple[Callable[[Any], Any], Callable[[Any, Any], Any]]] = {
    "sin": (acb.sin, lambda x, v: x.cos()),
    "cos": (acb.cos, lambda x, v: -x.sin()),
    "tan": (acb.tan, lambda x, v: 1 + v * v),
    "cot": (acb.cot, lambda x, v: -1 - v * v),
    "sec": (acb.sec, lambda x, v: v * x.tan()),
    "csc": (acb.csc, lambda x, v: -v * x.cot()),
    "sinh": (acb.sinh, lambda x, v: x.cosh()),
    "cosh": (acb.cosh, lambda x, v: x.sinh()),
    "tanh": (_bounded_on_reals(acb.tanh, acb(arb(0, 1))), lambda x, v: 1 - v * v),
    "coth": (acb.coth, lambda x, v: 1 - v * v),
    "sech": (_bounded_on_reals(acb.sech, acb(arb(0.5, 0.5))), lambda x, v: -v * x.tanh()),
    "csch": (acb.csch, lambda x, v: -v * x.coth()),
    "asin": (acb.asin, lambda x, v: 1 / v.cos()),
    "acos": (acb.acos, lambda x, v: -1 / v.sin()),
    "atan": (acb.atan, lambda x, v: 1 / (1 + x * x)),
    "asinh": (acb.asinh, lambda x, v: 1 / v.cosh()),
    "acosh": (acb.acosh, lambda x, v: 1 / v.sinh()),
    "atanh": (acb.atanh, lambda x, v: 1 / (1 - x * x)),
    "exp": (acb.exp, lambda x, v: v),
    "log": (acb.log, lambda x, v: 1 / x),
    "sqrt": (acb.sqrt, lambda x, v: 1 / (2 * v)),
    "erf": (_erf, lambda x, v: _erf_slope(x)),
    "erfc": (_erfc, lambda x, v: -_erf_slope(x)),
    "cosroot": (lambda x: _of_root(x, 0), lambda x, v: -_of_root(x, 1) / 2),
    "sincroot": (lambda x: _of_root(x, 1), lambda x, v: -_of_root(x, 2) / 6),
}
_LINEAR: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "neg": operator.neg,
    "re": lambda x: acb(x.real),
    "im": lambda x: acb(x.imag),
    "conj": acb.conjugate,
}
_EITHER = acb(arb(0.5, 0.5))
SWITCHES = frozenset({"less", "lessequal", "equal", "select", "heaviside", "sign", "floor"})
KINKS = SWITCHES | {"abs", "min", "max"}
# With only these, a formula is bounded on every bounded set, and so is its gradient.
_TAME = {"sin", "cos", "sinh", "cosh", "exp", "mul", "abs", "min", "max", "constant", *_LINEAR}
_TAME |= {"z1", "z2", "z3", "t", "u", "cosroot", "sincroot", "erf", "erfc", *(SWITCHES - {"sign"})}


def _bessel_is_holomorphic(name: str, x: Any, order: Any) -> bool:
    return is_entire(name, order) or off_the_cut(x)


def _apart(x: Any, y: Any) -> bool:
    return bool(x.real != y.real)


NOWHERE_HOLOMORPHIC = ("abs", "re", "im", "conj", "sign")
# The operations that are not holomorphic everywhere, and whether they surely are on these balls.
NEEDS_GUARD: dict[str, Callable[..., bool]] = {
    **dict.fromkeys(NOWHERE_HOLOMORPHIC, lambda x: False),
    **dict.fromkeys(("less", "lessequal", "min", "max"), _apart),
    **dict.fromkeys(("sqrt", "log"), off_the_cut),
    **dict.fromkeys(("asin", "acos", "atanh"), lambda x: off_the_cut(1 - x) and off_the_cut(1 + x)),
    **dict.fromkeys(("atan", "asinh"), lambda x: bool(x.real != 0 or abs(x.imag) < 1)),
    "acosh": lambda x: off_the_cut(x - 1),
    "pow": lambda x, y: off_the_cut(x),
    "heaviside": lambda x: _apart(x, _ZERO),
    "floor": lambda x: bool(_floor(x).is_exact()),
    **{name: partial(_bessel_is_holomorphic, name) for name in BESSEL},
    "equal": lambda x, y: bool(x != y),
    "select": lambda test, yes, no: bool(test != 0 or test.is_zero()),
}
GUARDED = "holomorphic "  # before such an operation: it is undefined unless it surely is


def is_locally_bounded(graph: Graph) -> bool:
    """True if the formula can have no singularity; False if it takes a search to tell."""
    return all(
        operation in _TAME
        or operation.startswith("form")
        or (operation in BESSEL and is_entire(operation, acb(graph[arguments[1]][2])))
        or (operation == "powi" and number.real >= 0)
        or (operation == "div" and graph[arguments[1]][0] == "constant")
        for operation, arguments, number in graph
    )


def enclose(graph: Graph, inputs: Mapping[str, Jet], directions: int) -> Jet:
    """The formula on a box. Across a jump, derivatives are those of the pieces on either side.

    The input u may be a polynomial, if the formula is one in u and no derivatives are asked for.
    """
    flat = [_ZERO] * directions
    jets: list[Jet] = []
    for operation, arguments, number in graph:
        if arguments:
            jets.append(_apply(operation, [jets[index] for index in arguments], number, flat))
        else:
            jets.append((acb(number), flat) if operation == "constant" else inputs[operation])
    return jets[-1]


def _apply(operation: str, jets: list[Jet], number: complex, flat: list[Any]) -> Jet:
    (x, dx), (y, dy) = jets[0], jets[-1]
    if operation.startswith(GUARDED):
        operation = operation.removeprefix(GUARDED)
        if not NEEDS_GUARD[operation](*(jet[0] for jet in jets)):
            return UNDEFINED, [UNDEFINED] * len(flat)
    if operation in _LINEAR:
        linear = _LINEAR[operation]
        return linear(*(jet[0] for jet in jets)), list(map(linear, *(jet[1] for jet in jets)))
    if operation in _HOLOMORPHIC:
        function, derivative = _HOLOMORPHIC[operation]
        value = function(x)
        return value, _chain(derivative(x, value), dx) if flat else flat
    if operation in BESSEL:
        return bessel(operation, x, y), _chain(bessel_slope(operation, x, y), dx) if flat else flat
    if operation in JACOBI:
        value, slope = jacobi(operation, x, y)
        return value, _chain(slope, dx)
    match operation:
        case "floor":
            return _floor(x), flat
        case "mul":
            return x * y, [a * y + x * b for a, b in zip(dx, dy, strict=True)]
        case "div":
            value = x * (1 / y)
            return value, [(a - value * b) / y for a, b in zip(dx, dy, strict=True)]
        case "powi":
            power = int(number.real)
            return x**power, _chain(power * x ** (power - 1), dx) if flat else flat
        case "pow":
            value = _power(x, y)
            slopes = _chain(y * _power(x, y - 1), dx), _chain(value * x.log(), dy)
            return value, list(map(operator.add, *slopes))
        case "abs":
            phase = _sign(x).conjugate()
            return acb(abs(x)), [acb((phase * a).real) for a in dx]
        case "sign":
            value = _sign(x)
            if x.imag.is_zero() and all(a.imag.is_zero() for a in dx):
                return value, flat
            return value, [value * acb(0, (a / x).imag) for a in dx]
        case "heaviside":
            return _indicator(x.real > 0, x.real < 0), flat
        case "less":
            return _indicator(x.real < y.real, x.real >= y.real), flat
        case "lessequal":
            return _indicator(x.real <= y.real, x.real > y.real), flat
        case "equal":
            return _indicator(x == y, x != y), flat
        case "min":
            return _choose(x.real < y.real, x.real > y.real, *jets)
        case "max":
            return _choose(x.real > y.real, x.real < y.real, *jets)
        case "select":
            return _choose(x != 0, x.is_zero(), *jets[1:])
    raise NotImplementedError(f"no ball arithmetic for {operation}")


def _chain(slope: Any, derivatives: list[Any]) -> list[Any]:
    return [a if a.is_zero() else slope * a for a in derivatives]


def _power(x: Any, y: Any) -> Any:
    if x.contains(_ZERO) and y.imag.is_zero() and y.real > 0:  # |x^y| = |x|^y, which Arb overlooks
        radius = (x.abs_upper() ** y.real).upper()
        return acb(arb(0, radius), arb(0, radius))
    return x**y


def _sign(x: Any) -> Any:
    if x.contains(_ZERO):
        return acb(arb(0, 1), 0 if x.imag.is_zero() else arb(0, 1))
    return x.sgn()


def _indicator(surely: bool, surely_not: bool) -> Any:
    return _ONE if surely else _ZERO if surely_not else _EITHER


def _choose(surely: bool, surely_not: bool, yes: Jet, no: Jet) -> Jet:
    if surely or surely_not:
        return yes if surely else no
    return _union(yes[0], no[0]), list(map(_union, yes[1], no[1]))


def _union(first: Any, second: Any) -> Any:
    if isinstance(first, acb) and isinstance(second, acb):
        return acb(first.real.union(second.real), first.imag.union(second.imag))
    first, second = acb_poly(first), acb_poly(second)
    return acb_poly([_union(first[k], second[k]) for k in range(max(len(first), len(second)))])
