"""Gauss–Lobatto rules from mpmath, and the raising of their order until the results agree."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from .._input.numbers import Reals

_SINGLE_ORDERS = (3, 4, 6, 8, 11, 16, 23)
_PANEL_ORDER = 16
_INSET = 1e-14  # keeps the end nodes off a singularity that lies exactly on the cone


@dataclass(frozen=True)
class Term:
    """A term of an identity, with its errors."""

    value: complex
    size: float  # the value it would have if nothing cancelled
    error: float = 0.0  # of quadrature
    stderr: float = 0.0
    bias: float = 0.0

    def __add__(self, other: "Term") -> "Term":
        return Term(
            self.value + other.value,
            self.size + other.size,
            self.error + other.error,
            math.hypot(self.stderr, other.stderr),
            self.bias + other.bias,
        )


def weighted_sum(weights: Reals, values: np.ndarray) -> Term:
    terms = weights * values
    return Term(complex(terms.sum()), float(np.abs(terms).sum()))


def unit_rule(order: int) -> tuple[Reals, Reals]:
    """Nodes and weights on [0, 1]. Unlike Gauss's, they notice a jump close to either end."""
    if order in _SINGLE_ORDERS:
        return _lobatto(order)
    panels = order // _PANEL_ORDER
    nodes, weights = _lobatto(_PANEL_ORDER)
    return (np.arange(panels)[:, None] + nodes).ravel() / panels, np.tile(weights, panels) / panels


@cache
def _lobatto(order: int) -> tuple[Reals, Reals]:
    import mpmath

    context = mpmath.mp.clone()
    context.dps = 25
    inner, jacobi = context.gauss_quadrature(order - 2, "jacobi", 1, 1)
    end = 1 / (order * (order - 1))
    nodes = [_INSET, *((1 + x) / 2 for x in inner), 1 - _INSET]
    weights = [end, *(w / (2 - 2 * x * x) for x, w in zip(inner, jacobi, strict=True)), end]
    return np.array(nodes, float), np.array(weights, float)


def _orders() -> Iterator[int]:
    yield from _SINGLE_ORDERS
    panels = 2
    while True:
        yield panels * _PANEL_ORDER
        panels = math.ceil(1.4 * panels)


def refine(
    integral: Callable[[int], Term], orders: range, *, rtol: float, atol: float = 0.0
) -> Term:
    """The integral at the first order that agrees with the two before it, or else at the last."""

    def agree(fine: Term, coarse: Term) -> bool:
        noise = 3 * math.hypot(fine.stderr, coarse.stderr)
        return abs(fine.value - coarse.value) <= atol + rtol * fine.size + noise

    def last_with_error(compared: int, safety: float = 1.0) -> Term:
        spread = max(abs(terms[-1].value - term.value) for term in terms[-1 - compared :])
        return replace(terms[-1], error=safety * spread)

    terms: list[Term] = []
    for order in _orders():
        if order >= orders.stop:
            break
        if order < orders.start:
            continue
        terms.append(integral(order))
        if not math.isfinite(terms[-1].size):
            return replace(terms[-1], error=math.inf)
        if len(terms) > 2 and agree(terms[-1], terms[-2]) and agree(terms[-1], terms[-3]):
            return last_with_error(2)
    if agree(terms[-1], terms[-2]) and not agree(terms[-2], terms[-3]):
        return last_with_error(1, safety=2)  # converging fast, and only just in time
    # On rough integrands the errors are erratic, and a few orders can agree by chance.
    return last_with_error(max(3, len(terms) // 4), safety=2)
