"""Enclosures of Bessel and Jacobi functions, and of their derivatives.

Arb's own are far too wide unless the ball is tiny. So they are taken at its centre, and the
differential equation bounds the change from there.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from typing import Any

from flint import acb, arb, ctx

UNDEFINED = acb(arb("nan"), arb("nan"))
BESSEL = ("besselj", "bessely", "besseli", "besselk")
JACOBI = ("sn", "cn", "dn")

_PRECISION = threading.RLock()  # it belongs to the whole process
_BITS = 256  # enough for the cancellation in a series, before an asymptotic one takes over
# Twice the derivative is this combination of the orders below and above.
_NEIGHBOURS = {"besselj": (1, -1), "bessely": (1, -1), "besseli": (1, 1), "besselk": (-1, -1)}


def tightest(*balls: Any) -> Any:
    """The intersection of those that are finite."""
    finite = [ball for ball in balls if ball.is_finite()]
    return reduce(_intersection, finite) if finite else UNDEFINED


def _intersection(first: Any, second: Any) -> Any:
    return acb(first.real.intersection(second.real), first.imag.intersection(second.imag))


def off_the_cut(x: Any) -> bool:
    return bool(x.real > 0 or x.imag != 0)


def is_entire(name: str, order: Any) -> bool:
    return name in ("besselj", "besseli") and order.real.unique_fmpz() is not None


@contextmanager
def _precisely() -> Iterator[None]:
    with _PRECISION:
        before, ctx.prec = ctx.prec, max(ctx.prec, _BITS)
        try:
            yield
        finally:
            ctx.prec = before


def _square(radius: Any) -> Any:
    side = arb(0, radius.abs_upper())
    return acb(side, side)


def _centre(x: Any) -> tuple[Any, Any]:
    """The centre of a ball, and the offsets from it."""
    return acb(x.real.mid(), x.imag.mid()), acb(arb(0, x.real.rad()), arb(0, x.imag.rad()))


def bessel(name: str, x: Any, order: Any) -> Any:
    if not x.is_finite():
        return UNDEFINED
    entire, (centre, offset) = is_entire(name, order), _centre(x)
    function = getattr(acb, f"bessel_{name[-1]}")
    balls = []
    if name in ("besselj", "besseli"):
        growth = abs(x.imag if name == "besselj" else x.real).upper().exp()
        if entire:
            balls.append(_square(growth))
        elif order.real > 0:  # |J_ν(x)| ≤ |x/2|^ν·exp|Im x| / Γ(ν + 1)
            power = (x.abs_upper() / 2) ** order.real
            balls.append(_square(power * growth * (order.real + 1).rgamma()))
    if x.abs_upper() < 2 + abs(order.real) / 2:  # where the series hardly cancels
        balls.append(function(x, order))
    if entire or off_the_cut(x) or (x.imag.is_zero() and x.real < 0):
        with _precisely():
            below, value, above = (function(centre, order + k) for k in (-1, 0, 1))
        slope, radius = _slope(name, below, above), offset.abs_upper()
        # |y″| ≤ rate·max(|y|, |y′|) by Bessel's equation, and Grönwall's lemma bounds that maximum.
        nearest = x.abs_lower()
        rate = 1 + 1 / nearest + (order.real / nearest) ** 2
        bends = [rate * (abs(value) + abs(slope)) * (rate * radius).exp()]
        if entire:
            bends.append(growth)
        balls += [value + slope * offset + _square(bend * radius * radius / 2) for bend in bends]
    ball = tightest(*balls)
    is_real = x.imag.is_zero() and (entire or x.real > 0)
    return acb(ball.real) if is_real and ball.is_finite() else ball


def _slope(name: str, below: Any, above: Any) -> Any:
    first, second = _NEIGHBOURS[name]
    return (first * below + second * above) / 2


def bessel_slope(name: str, x: Any, order: Any) -> Any:
    with _precisely():  # so that the orders are exact
        orders = order - 1, order + 1
    return _slope(name, *(bessel(name, x, one) for one in orders))


def jacobi(name: str, x: Any, m: Any) -> tuple[Any, Any]:
    """The value and the derivative."""
    if not x.is_finite():
        return UNDEFINED, UNDEFINED
    centre, offset = _centre(x)
    with _precisely():
        start = _jacobi_at(centre, m)
    if x.imag.is_zero():
        start = [acb(value.real) for value in start]
        highest = (1 - m.real).sqrt().upper() if m.real < 0 else 1
        balls = [acb(arb(0, 1)), acb(arb(0, 1)), acb(arb(0, highest))]
    else:
        # The largest of the three moduli grows no faster than a solution of y′ = max(1, |m|)·y².
        size = max(value.abs_upper() for value in start)
        room = 1 - max(arb(1), m.abs_upper()) * size * offset.abs_upper()
        if not (room > 0 and all(value.is_finite() for value in start)):
            return UNDEFINED, UNDEFINED
        balls = [_square(size / room)] * 3
    for _ in range(3):  # the mean value theorem
        steps = zip(balls, start, _jacobi_slopes(balls, m), strict=True)
        balls = [tightest(ball, value + slope * offset) for ball, value, slope in steps]
    index = JACOBI.index(name)
    return balls[index], _jacobi_slopes(balls, m)[index]


def _jacobi_slopes(values: list[Any], m: Any) -> list[Any]:
    sn, cn, dn = values
    return [cn * dn, -sn * dn, -m * sn * cn]


def _jacobi_at(x: Any, m: Any) -> list[Any]:
    if m == 0:
        return [x.sin(), x.cos(), acb(1)]
    if m == 1:
        return [x.tanh(), x.sech(), x.sech()]
    tau = acb(0, 1) * (1 - m).elliptic_k() / m.elliptic_k()
    origin: Any = acb(0)
    _, b, c, d = origin.modular_theta(tau)
    first, second, third, fourth = (x / (acb.pi() * c * c)).modular_theta(tau)
    return [c * first / (b * fourth), d * second / (b * fourth), d * third / (c * fourth)]
