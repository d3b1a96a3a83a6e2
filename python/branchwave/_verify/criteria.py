"""From the checks of the identity to a verdict. A pass must be earned by every one of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from .._input.numbers import Complexes
from .._one_point import point_text
from .checks import Check
from .quadrature import Term

FALSE_ALARM_RATE = 1e-6
_DEGREES_OF_FREEDOM = 31  # the fewest behind an error bar
_ROUNDING = 1e-10  # of the size of the terms; differentiating the mean of φ costs five digits
_CANCELLATION = 1e-13  # of |u| nearby: what rounding leaves of it where u is nearly 0
_NOTABLE_GROWTH = 10  # from which it is named as the cause of a doubt
# The largest error, relative to the size of u, that may go unnoticed in a pass.
SAMPLED_RESOLUTION = 2e-2
CANDIDATE_RESOLUTION = 5e-3

Verdict = Literal["passed", "failed", "inconclusive"]

LATE = "The check was not finished in time; raise max_time, or try a shorter t."
SINGULAR = "The data, u or f(u) are singular in the light cone; try a shorter time."


@dataclass(frozen=True)
class Outcome:
    """A verdict, and the check that is shown with it."""

    verdict: Verdict
    check: Check
    tolerance: float
    doubts: Sequence[str]
    slabs: int = 1

    @classmethod
    def unknown(cls, z: Complexes, t: float, doubt: str) -> "Outcome":
        """No check could be made."""
        side = Term(math.nan, math.nan, math.nan, math.nan)
        return cls("inconclusive", Check(z, t, side, side), math.nan, [doubt])


def standard_errors(checks: int) -> float:
    """How many of them noise exceeds, in any of these checks, at the false-alarm rate."""
    from scipy.special import stdtrit

    return float(-stdtrit(_DEGREES_OF_FREEDOM, FALSE_ALARM_RATE / (2 * checks)))


@dataclass(frozen=True)
class Criteria:
    """The standards for one call of `verify`."""

    damping: complex
    resolution: float
    largest: float  # |u| in the cone
    standard_errors: float = 0.0
    marched: bool = False  # whether the error bars are the spectral method's

    def tolerance(self, check: Check) -> float:
        """The largest residual that the known errors explain."""
        both = check.both
        return self.standard_errors * both.stderr + both.error + both.bias + _ROUNDING * check.size

    def fails(self, check: Check) -> bool:
        return check.gap > self.tolerance(check) + _CANCELLATION * check.nearby

    def doubts(self, check: Check, growth: float, *, apex: bool) -> list[str]:
        """Why agreement here is no evidence. `growth` carries an error from here to the apex."""
        doubts = [f"The estimate is not reliable. {doubt}" for doubt in check.doubts]
        if cause := self._weakness(check, growth, apex):
            doubts.append(cause)
        return doubts if apex else [f"At {place(check)}: {doubt}" for doubt in doubts]

    def _weakness(self, check: Check, growth: float, apex: bool) -> str | None:
        if check.singular:
            return SINGULAR
        if not math.isfinite(check.both.size + check.both.stderr + check.both.bias):
            return "The data, u or f(u) are not finite in the light cone; try a shorter time."
        if math.isinf(check.both.error):
            return (
                "The data, u or f have a feature that is too narrow for the quadrature; try a "
                "shorter time, or a point whose light cone does not hold it."
            )
        if self.fails(check):
            return None
        # Damping leaves the identity a memory of 2/γ, so residuals add up γt/2 times.
        repeats = max(1.0, self.damping.real * check.t / 2)
        unnoticed = max(self.tolerance(check), check.gap) * repeats
        # Terms far larger than u cancel, and must not excuse an error as large as u.
        size = min(check.size, self.largest) if apex else max(self.largest, check.left.size)
        if not unnoticed or unnoticed * growth <= self.resolution * size:
            return None
        return self.unnoticed(check, unnoticed * growth / size if size else math.inf, growth)

    def unnoticed(self, check: Check, share: float, growth: float) -> str:
        """Why an error of this share of u, after that growth, would not show in a check."""
        if growth > _NOTABLE_GROWTH and not share / growth > self.resolution:
            cause = f"errors grow about {growth:.0e}-fold from there on; try a shorter time"
        else:
            cause = self._largest_error(check)
        return f"An error of {min(share, 1):.1%} would go unnoticed, because {cause}."

    def _largest_error(self, check: Check) -> str:
        both = check.both
        noise = self.standard_errors * both.stderr
        if both.error > max(2 * noise, _ROUNDING * check.size, both.bias):
            return (
                "the quadrature has not converged; the data or u are rough, singular or very wavy "
                "in the light cone, so try a shorter time"
            )
        if noise and self.marched:
            return "the error bars of the spectral method are too wide; try a shorter time"
        if noise:
            return (
                "the estimates are too noisy; raise samples, or try another method or a shorter "
                "time"
            )
        return "rounding hides it; try a shorter time, or a point nearer to the origin"


def failure(check: Check, criteria: Criteria) -> Outcome:
    """The outcome of a check that fails at an earlier point."""
    where = f"The identity fails at {place(check)}; the sides shown are those there."
    return Outcome("failed", check, criteria.tolerance(check), [where])


def place(check: Check) -> str:
    return f"{point_text(check.z)}, t = {check.t:g}"
