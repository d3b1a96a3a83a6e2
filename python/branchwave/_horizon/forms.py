"""The sums through which the coordinates enter a formula, such as x1 + 2·x2 − t or r².

A formula in 200 coordinates is mostly one in a few such *forms*. Their coefficients are exact.
"""

import cmath
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from flint import acb, arb, fmpq

from .._features import Graph


@dataclass(frozen=True)
class Exact:
    """A complex rational."""

    real: Any
    imag: Any

    @classmethod
    def of(cls, number: complex) -> "Exact":
        return cls(*(fmpq(*float(x).as_integer_ratio()) for x in (number.real, number.imag)))

    def __add__(self, other: "Exact") -> "Exact":
        return Exact(self.real + other.real, self.imag + other.imag)

    def __mul__(self, other: "Exact") -> "Exact":
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return Exact(a * c - b * d, a * d + b * c)

    def __bool__(self) -> bool:
        return bool(self.real != 0 or self.imag != 0)

    def inverse(self) -> "Exact":
        square = self.real**2 + self.imag**2
        return Exact(self.real / square, -self.imag / square)

    def ball(self) -> Any:
        return acb(arb(self.real), arb(self.imag))


ZERO, _ONE, _MINUS = Exact.of(0), Exact.of(1), Exact.of(-1)
TIME = -1  # as an axis
# Coefficients, none of them 0, by monomial: () for 1, (k,) for x_k and (k, k) for its square.
Form = dict[tuple[int, ...], Exact]


def in_forms(graph: Graph, z: Iterable[complex], known: list[Form]) -> Graph:
    """The formula with inputs "form0", … for functions of x − z, which are added to `known`."""
    start = [Exact.of(x) for x in z]
    forms: dict[int, Form] = {}
    nodes: list[tuple[str, list[int], complex]] = []
    places: dict[int, int] = {}

    def place(index: int) -> int:
        if index not in places:
            operation, arguments, number = graph[index]
            if any(axis != TIME for monomial in forms.get(index, ()) for axis in monomial):
                if forms[index] not in known:
                    known.append(forms[index])
                operation, arguments = f"form{known.index(forms[index])}", []
            nodes.append((operation, list(map(place, arguments)), number))
            places[index] = len(nodes) - 1
        return places[index]

    for index, (operation, arguments, number) in enumerate(graph):
        form = None
        if operation[0] == "z":
            axis = int(operation[1:]) - 1
            form = _plus({(axis,): _ONE}, {(): start[axis]})
        elif all(argument in forms for argument in arguments):
            form = _combined(operation, [forms[argument] for argument in arguments], number)
        # One whose coordinates have cancelled stays as it is written.
        if form is None or (arguments and not any(form.keys() - {(), (TIME,)})):
            place(index)
        if form is not None:
            forms[index] = form
    place(len(graph) - 1)
    return nodes


def _combined(operation: str, parts: list[Form], number: complex) -> Form | None:
    match operation:
        case "constant" if cmath.isfinite(number):
            return _plus({}, {(): Exact.of(number)})
        case "t":
            return {(TIME,): _ONE}
        case "add":
            return _plus(parts[0], parts[1])
        case "sub":
            return _plus(parts[0], parts[1], _MINUS)
        case "neg":
            return _plus({}, parts[0], _MINUS)
        case "div" if set(parts[1]) == {()}:
            return _plus({}, parts[0], parts[1][()].inverse())
        case "mul":
            return _times(parts[0], parts[1])
        case "powi" if number == 2:
            return _times(parts[0], parts[0])
    return None


def _plus(form: Form, other: Form, factor: Exact = _ONE) -> Form:
    total = dict(form)
    for monomial, coefficient in other.items():
        total[monomial] = total.get(monomial, ZERO) + coefficient * factor
        if not total[monomial]:
            del total[monomial]
    return total


def _times(form: Form, other: Form) -> Form | None:
    product: Form = {}
    for first, factor in form.items():
        terms = {first + second: coefficient for second, coefficient in other.items()}
        if any(len(axes) > 1 and (axes != (axes[0],) * 2 or TIME in axes) for axes in terms):
            return None
        product = _plus(product, terms, factor)
    return product
