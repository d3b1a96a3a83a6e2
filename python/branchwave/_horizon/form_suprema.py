"""Suprema over the complex points that marks reach, at a cost that is linear in the dimension.

Let η be the coordinates of y in a real space outside which the forms depend only on w² = y⊥·y⊥.
Then |Re w| ≤ ‖Re y⊥‖ and |Im w| ≤ ‖Im y⊥‖, so (η, w) lies in the same set as y, with few axes.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import acb, arb, fmpq

from .._input.numbers import Reals
from .balls import Jet
from .forms import TIME, ZERO, Exact, Form
from .reach import Reach
from .suprema import Cover, Objectives

_MOST_AXES = 2  # complex ones; in six real dimensions subdivision gains nothing on its budget
_NEAR_VERTEX = 1e3  # times |x|; from further away the square would cancel many digits

# From the forms' jets, the number of their directions and the time, to moduli. The last of these
# are those of the derivatives.
Moduli = Callable[[dict[str, Jet], int, Any], Reals]


@dataclass(frozen=True)
class _Reduced:
    """A form's coefficients of 1, t, each c·η and its square, and (c·w)²."""

    constant: Any
    time: Any
    slopes: list[Any]
    bends: list[Any]
    radial: Any


class FormSuprema:
    """With `sloped`, the last column bounds the derivative along a mark, for each unit of time."""

    def __init__(
        self, forms: list[Form], dim: int, c: complex, moduli: Moduli, *, sloped: bool, timed: bool
    ) -> None:
        self._c, self._reach, self._moduli = acb(c), Reach.of(dim), moduli
        self._sloped, self._timed = sloped, timed
        self._extents = [_Extent.of(form, Exact.of(c)) for form in forms]
        self._whole: dict[float, Reals] = {}
        self._cover: Cover | None = None
        if (found := _reduce(forms, dim)) is not None:
            self._reduced, self._axes, self._radial = found
            axes = 2 * (self._axes + self._radial)
            self._cover = Cover(self._on_box, axes, timed, self._reach.time_to)

    @property
    def subdivides(self) -> bool:
        return self._cover is not None

    def bracket(self, t: float, objectives: Objectives) -> tuple[Reals, Reals]:
        if t not in self._whole:
            self._whole[t] = self._at_once(t)
        whole = objectives(self._whole[t][None])[0]
        if self._cover is None:
            return whole, whole
        lower, upper = self._cover.bracket(t, self._along_marks(t, objectives))
        return np.minimum(lower, whole), np.minimum(upper, whole)

    def tighten(self, t: float, objectives: Objectives) -> int:
        return self._cover.tighten(t, self._along_marks(t, objectives)) if self._cover else 0

    def _along_marks(self, t: float, objectives: Objectives) -> Objectives:
        """The gradient across η is 2·y⊥·∂/∂(w²), and ‖y⊥‖ can be large where w is 0."""
        if not self._sloped:
            return objectives
        length = self._reach.length
        scales = np.array([1.0] * self._axes + [2 * length * t] * self._radial)

        def combined(moduli: Reals) -> Reals:
            values, slopes = np.hsplit(moduli, [moduli.shape[1] - len(scales)])
            slopes = np.where(np.isinf(slopes), np.inf, slopes * scales)
            norm = np.hypot.reduce(slopes, axis=1, initial=0.0)
            return objectives(np.column_stack([values, length * norm]))

        return combined

    def _on_box(self, centre: Reals, radius: Reals) -> Reals:
        *parts, time = map(arb, centre.tolist(), radius.tolist())
        c, count, reach = self._c, len(parts) // 2, self._reach
        x = [
            c * acb(real * reach.length, imaginary * reach.height)
            for real, imaginary in zip(parts[:count], parts[count:], strict=True)
        ]
        inputs = {}
        for index, form in enumerate(self._reduced):
            value, slopes = form.constant + form.time * time, []
            for slope, bend, step in zip(form.slopes, form.bends, x, strict=False):
                value += _parabola(slope, bend, step)
                slopes.append(c * (slope + 2 * bend * step))
            if self._radial:
                value += form.radial * _square(x[-1])
                slopes.append(form.radial * c * c)
            inputs[f"form{index}"] = value, slopes if self._sloped else []
        return self._moduli(inputs, count * self._sloped, acb(time))

    def _at_once(self, t: float) -> Reals:
        """Each form over its whole range, as if they were independent."""
        length, height = arb(self._reach.length) * t, arb(self._reach.height) * t
        time = acb(arb(0).union(arb(t if self._timed else 0)))
        inputs = {}
        for index, extent in enumerate(self._extents):
            slope = self._reach.length * extent.steepest(length)
            slopes = [_rectangle(slope, slope)] if self._sloped else []
            inputs[f"form{index}"] = extent.values(length, height) + extent.time * time, slopes
        return self._moduli(inputs, int(self._sloped), time)


@dataclass(frozen=True)
class _Extent:
    """A form in y: the norms of its slopes' real and imaginary parts, and the hull of its bends."""

    constant: Any
    time: Any
    real: Any
    imaginary: Any
    bend: Any

    @classmethod
    def of(cls, form: Form, c: Exact) -> "_Extent":
        slopes = [a * c for axes, a in form.items() if len(axes) == 1 and TIME not in axes]
        real = arb(sum((a.real**2 for a in slopes), fmpq(0))).sqrt()
        imaginary = arb(sum((a.imag**2 for a in slopes), fmpq(0))).sqrt()
        bend = acb(0)
        for q in {q for axes, q in form.items() if len(axes) == 2}:
            other = (q * c * c).ball()
            bend = acb(bend.real.union(other.real), bend.imag.union(other.imag))
        return cls(form.get((), ZERO).ball(), form.get((TIME,), ZERO).ball(), real, imaginary, bend)

    def values(self, length: Any, height: Any) -> Any:
        a, b = self.real, self.imaginary
        linear = _rectangle(a * length + b * height, a * height + b * length)
        # Σ q_k·y_k², with y = p + i·q, is a mean of the q_k for each of p², −q² and 2i·p·q.
        squares = self.bend * length**2 - self.bend * height**2
        return self.constant + linear + squares + self.bend * _rectangle(0, 2 * length * height)

    def steepest(self, length: Any) -> Any:
        slope = acb(self.real, self.imaginary).abs_upper()
        return slope + 2 * self.bend.abs_upper() * length


def _parabola(slope: Any, bend: Any, x: Any) -> Any:
    """slope·x + bend·x². Near its vertex a completed square is tighter, in which x occurs once."""
    if not abs(slope.mid()) < _NEAR_VERTEX * bend.abs_upper() * x.abs_upper():
        return (slope + bend * x) * x
    vertex = slope / (2 * bend)
    return bend * (_square(x + vertex) - vertex * vertex)


def _square(x: Any) -> Any:
    """Unlike x·x, it knows that the square of a real number is not negative."""
    real, imaginary = ((p.abs_lower() ** 2).union(p.abs_upper() ** 2) for p in (x.real, x.imag))
    return acb(real - imaginary, 2 * x.real * x.imag)


def _rectangle(real: Any, imaginary: Any) -> Any:
    return acb(arb(0, arb(real).abs_upper()), arb(0, arb(imaginary).abs_upper()))


def _reduce(forms: list[Form], dim: int) -> tuple[list[_Reduced], int, bool] | None:
    """The forms in η and w, the length of η, and whether w matters. None if they are too many."""
    usual, special = [], set()
    for form in forms:
        bends = [form.get((k, k), ZERO) for k in range(dim)]
        usual.append(Counter([ZERO, *bends]).most_common(1)[0][0])
        special |= {k for k, bend in enumerate(bends) if bend != usual[-1]}
        if len(special) > _MOST_AXES:
            return None
    is_radial, axes = any(usual), sorted(special)
    basis = [np.array([fmpq(int(k == axis)) for k in range(dim)]) for axis in axes]
    gradients = []
    for form in forms:
        slopes = [form.get((k,), ZERO) for k in range(dim)]
        gradients.append(np.array([[a.real for a in slopes], [a.imag for a in slopes]]))
        for vector in gradients[-1]:
            for known in basis:
                vector = vector - known * ((vector @ known) / (known @ known))
            if vector @ vector != 0:
                basis.append(vector)
        if len(basis) + is_radial > _MOST_AXES:
            return None
    reduced = [
        _Reduced(
            form.get((), ZERO).ball(),
            form.get((TIME,), ZERO).ball(),
            [Exact(*(gradient @ axis)).ball() / arb(axis @ axis).sqrt() for axis in basis],
            [form.get((k, k), ZERO).ball() for k in axes]
            + [bend.ball()] * (len(basis) - len(axes)),
            bend.ball(),
        )
        for form, gradient, bend in zip(forms, gradients, usual, strict=True)
    ]
    return reduced, len(basis), is_radial
