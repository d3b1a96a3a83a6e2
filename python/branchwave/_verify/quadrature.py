"""Gauss–Lobatto rules from mpmath, and the raising of their order until the results agree."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import takewhile

import numpy as np

from .._input.numbers import Reals

_SINGLE_ORDERS = (3, 4, 6, 8, 11, 16, 23)
_PANEL_ORDER = 16
_FEWEST_ORDERS = 5  # from which the error of a rough integrand can be judged
_GRADING = 4  # the ratio of neighbouring panels, towards a peak
_SAME_CUT = 13  # decimals to which two cuts are one
_INSET = 1e-14  # keeps the end nodes off a singularity that lies exactly on the cone


@dataclass(frozen=True)
class Term:
    """A term of an identity, with its errors."""

    value: complex
    size: float  # the value it would have if nothing cancelled
    error: float = 0.0  # of quadrature
    stderr: float = 0.0
    bias: float = 0.0
    largest: float | None = None  # |u| at the nodes, if it has any

    def __add__(self, other: "Term") -> "Term":
        return Term(
            self.value + other.value,
            self.size + other.size,
            self.error + other.error,
            math.hypot(self.stderr, other.stderr),
            self.bias + other.bias,
            max((x for x in (self.largest, other.largest) if x is not None), default=None),
        )


@dataclass(frozen=True)
class Mesh:
    """What a rule on [0, 1] needs so that it misses no narrow feature."""

    cuts: tuple[float, ...] = ()  # where its panels must end
    least_order: float = 0.0


def graded(peaks: Iterable[tuple[float, float]]) -> tuple[float, ...]:
    """Cuts at each centre, and from its width outwards at growing distances."""
    cuts: set[float] = set()
    kept: list[tuple[float, float]] = []
    for centre, width in sorted(peaks, key=lambda peak: peak[1]):
        cuts.add(centre)
        if all(abs(centre - other) > narrower for other, narrower in kept):
            kept.append((centre, width))
            distances = width * _GRADING ** np.arange(-math.log(width, _GRADING))
            cuts.update((centre + np.outer([-1, 1], distances)).ravel().tolist())
    return merged(cuts)


def merged(cuts: Iterable[float]) -> tuple[float, ...]:
    """The cuts inside (0, 1) in order, without those that only rounding tells apart."""
    distinct = {round(cut, _SAME_CUT): cut for cut in sorted(cuts)}
    return tuple(cut for rounded, cut in distinct.items() if 0 < rounded < 1)


def weighted_sum(weights: Reals, values: np.ndarray) -> Term:
    terms = weights * values
    return Term(complex(terms.sum()), float(np.abs(terms).sum()))


def unit_rule(order: int, cuts: tuple[float, ...] = ()) -> tuple[Reals, Reals]:
    """Nodes and weights on [0, 1]. Unlike Gauss's, they notice a jump close to either end."""
    if cuts:
        ends, (nodes, weights) = np.array([0, *cuts, 1]), unit_rule(order)
        lengths = np.diff(ends)[:, None]
        # A cut may be a jump, and each panel must keep to its own side of it.
        inset = np.minimum(_INSET / lengths, nodes[1] / 2)
        inner = np.clip(nodes, inset, 1 - inset)
        return (ends[:-1, None] + lengths * inner).ravel(), (lengths * weights).ravel()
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
    integral: Callable[[int], Term],
    orders: range,
    mesh: Mesh,
    *,
    axes: int = 1,
    rtol: float,
    atol: float = 0.0,
) -> Term:
    """The integral at the first order that agrees with the two before it, or else at the last.

    The rule has `axes` axes of that order. Its error is infinite if no order suits the mesh.
    """

    def agree(fine: Term, coarse: Term) -> bool:
        noise = 3 * math.hypot(fine.stderr, coarse.stderr)
        return abs(fine.value - coarse.value) <= atol + rtol * fine.size + noise

    def last_with_error(compared: int, safety: float = 1.0) -> Term:
        spread = max(abs(terms[-1].value - term.value) for term in terms[-1 - compared :])
        return replace(terms[-1], error=safety * spread)

    tried = [n for n in takewhile(lambda n: n < orders.stop, _orders()) if n >= orders.start]
    if tried[-1] < mesh.least_order:
        return replace(integral(tried[0]), error=math.inf)
    # Cuts multiply the nodes, so the highest orders go.
    affordable = orders.stop / (1 + len(mesh.cuts)) ** (1 / axes)
    count = max(
        _FEWEST_ORDERS, sum(order <= max(affordable, 2 * mesh.least_order) for order in tried)
    )
    terms: list[Term] = []
    for order in tried[:count]:
        terms.append(integral(order))
        if not math.isfinite(terms[-1].size):
            return replace(terms[-1], error=math.inf)
        sees_all = len(terms) > 2 and order >= mesh.least_order
        if sees_all and agree(terms[-1], terms[-2]) and agree(terms[-1], terms[-3]):
            return last_with_error(2)
    if agree(terms[-1], terms[-2]) and not agree(terms[-2], terms[-3]):
        return last_with_error(1, safety=2)  # converging fast, and only just in time
    # On rough integrands the errors are erratic, and a few orders can agree by chance.
    return last_with_error(max(3, len(terms) // 4), safety=2)
