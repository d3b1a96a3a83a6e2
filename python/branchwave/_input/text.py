"""Building formula text, with no more brackets than it needs and within the parser's limits."""

import cmath
import re
import sys
from dataclasses import dataclass, replace
from enum import IntEnum

from .numbers import number_text, show, to_complex

MAX_LENGTH = 100_000
MAX_DEPTH = 256

# Inside this radius the series is right to rounding; outside, a derivative loses under two digits.
_SINC_RADIUS, _SINC_DEGREE = 0.25, 12
_STEEP = re.compile(r"exp|sinh|cosh|sech|csch|\^|e[+-]\d\d")


class NoFormula(Exception):
    """The function cannot be written as a formula; the message says why."""


class Binding(IntEnum):
    """How tightly the outermost operation of a text holds together."""

    SUM = 0
    PRODUCT = 1
    POWER = 2
    ATOM = 3


@dataclass(frozen=True)
class Text:
    """A formula. A condition is in brackets, and has the value 1 or 0."""

    text: str
    binding: Binding = Binding.ATOM
    depth: int = 0
    is_condition: bool = False

    def __post_init__(self) -> None:
        # Text repeats a shared subexpression, so a loop can double it at each turn.
        if len(self.text) > MAX_LENGTH or self.depth > MAX_DEPTH:
            raise NoFormula(f"it is over {MAX_LENGTH:,} characters long or {MAX_DEPTH} levels deep")

    def __add__(self, other: "Text") -> "Text":
        if "0" in (self.text, other.text):
            return ONE * (other if self.text == "0" else self)
        if other.text.startswith("-") and other.binding > Binding.SUM:
            return self - -other
        return _infix(self, " + ", other, Binding.SUM)

    def __sub__(self, other: "Text") -> "Text":
        return _infix(self, " - ", other, Binding.SUM)

    def __mul__(self, other: "Text") -> "Text":
        if self.text in ("1", "-1"):
            return replace(other, is_condition=False) if self.text == "1" else -other
        return _infix(self, "*", other, Binding.PRODUCT)

    def __truediv__(self, other: "Text") -> "Text":
        return _infix(self, "/", other, Binding.PRODUCT)

    def __pow__(self, other: "Text") -> "Text":
        base, exponent = self._held(Binding.ATOM), other._held(Binding.ATOM)
        return Text(f"{base.text}^{exponent.text}", Binding.POWER, max(base.depth, exponent.depth))

    def __neg__(self) -> "Text":
        operand = self._held(Binding.PRODUCT)
        text = operand.text[1:] if operand.text.startswith("-") else f"-{operand.text}"
        return Text(text, Binding.PRODUCT, operand.depth)

    def _held(self, binding: int) -> "Text":
        """In brackets, unless it binds at least this tightly."""
        return self if self.binding >= binding else Text(f"({self.text})", depth=self.depth + 1)


ZERO, ONE = Text("0"), Text("1")


def _infix(left: Text, sign: str, right: Text, binding: Binding) -> Text:
    left = left._held(binding)
    right = right._held(Binding.ATOM if right.text.startswith("-") else binding + 1)
    return Text(f"{left.text}{sign}{right.text}", binding, max(left.depth, right.depth))


def number(given: object) -> Text:
    value = to_complex(given)
    if value is None or not cmath.isfinite(value):
        raise NoFormula(f"{show(given)} is not a finite number")
    if value.real and value.imag:
        return Text(number_text(value), Binding.SUM)
    is_plain = not value.imag and value.real >= 0
    return Text(number_text(value), Binding.ATOM if is_plain else Binding.PRODUCT)


def call(name: str, *args: Text) -> Text:
    depth = 1 + max(arg.depth for arg in args)
    return Text(f"{name}({', '.join(arg.text for arg in args)})", depth=depth)


def compare(sign: str, left: Text, right: Text) -> Text:
    depth = 1 + max(left.depth, right.depth)
    return Text(f"({left.text} {sign} {right.text})", depth=depth, is_condition=True)


def where(test: Text, yes: Text, no: Text) -> Text:
    bare = Text(test.text[1:-1], depth=test.depth - 1) if test.is_condition else test
    return call("where", bare, yes, no)


def both(left: Text, right: Text) -> Text:
    return compare("&", _condition(left), _condition(right))


def either(left: Text, right: Text) -> Text:
    return compare("|", _condition(left), _condition(right))


def negation(test: Text) -> Text:
    return Text(f"(~{_condition(test).text})", depth=test.depth + 2, is_condition=True)


def _condition(test: Text) -> Text:
    return test if test.is_condition else compare("!=", test, ZERO)


def sinc(x: Text) -> Text:
    """sin(x)/x. Near 0 it is the series, since the quotient's derivatives cancel there."""
    square, series = x ** number(2), ONE
    for k in range(_SINC_DEGREE, 0, -2):
        series = ONE - square / number(k * (k + 1)) * series
    return where(compare("<", call("abs", x), number(_SINC_RADIUS)), series, call("sin", x) / x)


def hypot(x: Text, y: Text) -> Text:
    """Scaled if an argument can be so large or small that its square is out of range."""
    if not _STEEP.search(f"{x.text} {y.text}"):  # such as a radius, which stays fast
        return call("hypot", x, y)
    size = call("max", call("abs", x), call("abs", y), number(sys.float_info.min))
    return size * call("hypot", x / size, y / size)
