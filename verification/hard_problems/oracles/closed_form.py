"""A formula and its derivatives, in high precision."""

import sys
from collections.abc import Callable, Sequence
from typing import Any

import mpmath

from ..formulas import MPMATH, function
from . import NO_FINITE_VALUE, ROUNDING, Truth

# A point is moved by this much, to be off any removable singularity.
OFFSET = 1e-25
# Enough for a quotient that cancels to the fifth power of the offset.
DIGITS = 160


def evaluate(
    formula: str | Callable[..., Any],
    point: dict[str, complex],
    derivative: Sequence[str] = (),
    size: float = 0,
) -> Truth:
    """The accuracy allows for rounding the point, and terms of the given `size`."""
    u = function(formula, list(point), MPMATH) if isinstance(formula, str) else formula
    orders = [derivative.count(name) for name in point]
    with mpmath.workdps(DIGITS):
        place = [mpmath.mpmathify(x) + OFFSET * (k + 1) for k, x in enumerate(point.values())]
        value = mpmath.diff(u, place, orders)
        if abs(value) > sys.float_info.max:
            return NO_FINITE_VALUE
        # The coordinates move one at a time, lest their effects cancel.
        moved = ([*place[:k], x * (1 + ROUNDING), *place[k + 1 :]] for k, x in enumerate(place))
        change = sum(abs(mpmath.diff(u, other, orders) - value) for other in moved)
        offset = abs(mpmath.diff(u, [x + 4 * OFFSET for x in place], orders) - value)
        return Truth(complex(value), float(change + offset + ROUNDING * (abs(value) + size)))
