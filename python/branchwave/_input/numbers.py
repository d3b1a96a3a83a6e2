"""Checked conversion of whatever users hold numbers in."""

import cmath
import operator
import reprlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import ProblemError

Complexes = NDArray[np.complex128]
Reals = NDArray[np.float64]


class _Short(reprlib.Repr):
    def repr_int(self, x: int, level: int) -> str:
        if x.bit_length() > 1000:  # `repr` refuses the longest
            return f"an integer of {x.bit_length()} bits"
        return super().repr_int(x, level)


_LISTED = 10
_SHORT = _Short()
_SHORT.maxstring = _SHORT.maxother = 70


def show(value: object) -> str:
    """A value for a message, cut short if it is long."""
    if isinstance(value, np.number | np.bool_):
        return str(value)
    return _SHORT.repr(value)


def abridged(items: Iterable[str], separator: str = ", ") -> str:
    """A list for a message, without its middle if it is long, as in high dimension."""
    every = list(items)
    return separator.join(every if len(every) <= _LISTED else [*every[:3], "...", *every[-2:]])


def to_complex(value: Any) -> complex | None:
    """The value of one number of any type, or None. Text and truth values are not numbers."""
    if isinstance(value, np.ndarray | np.generic):
        if value.ndim or value.dtype.kind not in "iufcO" or np.ma.is_masked(value):
            return None
        value = value.item()
    if isinstance(value, str | bytes | bool):
        return None
    try:
        return complex(value)
    except OverflowError:
        return complex(cmath.inf)
    except (TypeError, ValueError):
        return None


def as_complex(value: object, argument: str) -> complex:
    number = to_complex(value)
    if number is None or not cmath.isfinite(number):
        raise ProblemError(f"{argument} must be a finite number, not {show(value)}")
    return number


def as_positive(value: object, argument: str, *, or_zero: bool = False) -> float:
    number = as_complex(value, argument)
    if number.imag or number.real < 0 or not (number.real or or_zero):
        wanted = "zero or a positive number" if or_zero else "a positive number"
        raise ProblemError(f"{argument} must be {wanted}, not {show(value)}")
    return number.real


def as_integer(value: Any, argument: str, low: int, high: int = 2**63 - 1) -> int:
    """A whole number from `low` to `high`; 1e6 is one."""
    number = to_complex(value)
    if number is not None and not number.imag and number.real.is_integer():
        try:
            whole = operator.index(value)
        except TypeError:
            whole = int(number.real)
        if low <= whole <= high:
            return whole
    top = f"2**{high.bit_length()} - 1" if high > 2**32 else high
    raise ProblemError(f"{argument} must be a whole number from {low} to {top}, not {show(value)}")


def as_finite_array(values: Any, argument: str) -> Complexes:
    """An array of any shape, which may share memory with `values`."""
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise ProblemError(f"{argument} has masked entries; fill them or leave them out")
    try:
        given = np.asarray(values)
    except (TypeError, ValueError):
        raise ProblemError(
            f"{argument} must be a number or an array of numbers with rows of equal length, "
            f"not {show(values)}"
        ) from None
    if given.dtype.kind in "iufc":
        array = given.astype(np.complex128, copy=False)
    else:
        entries = [as_complex(entry, f"each entry of {argument}") for entry in _entries(given)]
        array = np.array(entries, np.complex128).reshape(given.shape)
    finite = np.isfinite(array)
    if not finite.all():
        raise ProblemError(f"{argument} must be finite, but {first_of(~finite, given, argument)}")
    return array


def _entries(array: NDArray[Any]) -> Any:
    return array.ravel().tolist() if array.dtype.kind in "US" else array.flat


def first_of(faulty: NDArray[np.bool_], values: NDArray[Any], argument: str) -> str:
    """The first faulty entry, for a message: "t[2] = -1.0"."""
    index = np.unravel_index(np.argmax(faulty), values.shape)
    subscript = f"[{', '.join(map(str, index))}]" if index else ""
    return f"{argument}{subscript} = {values[index]}"


def number_text(number: complex) -> str:
    """A literal that Python and the formula parser both read back exactly."""
    real, imag = (repr(part + 0.0).removesuffix(".0") for part in (number.real, number.imag))
    if not number.imag:
        return real
    if not number.real:
        return f"{imag}j"
    return f"{real}{'+' if number.imag > 0 else ''}{imag}j"
