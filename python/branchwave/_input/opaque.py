"""Calling a user's Python function on the engine's batches of points."""

import dis
import operator
import textwrap
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.exceptions import ComplexWarning
from numpy.typing import NDArray

from .._errors import ProblemError
from .batch_hazards import watch, without_casts
from .callables import Function
from .closures import is_users
from .numbers import Complexes, abridged, show
from .wrappers import is_from_numba

_Columns = Sequence[NDArray[Any]]

_WARNING_FILTERS = threading.RLock()  # they belong to the whole process
# An array of one passes for a scalar, and [x, y] of two for two points.
_FEWEST_ROWS = 4


class Batched:
    """A function of the named variables, with one complex array in for each and one out.

    How a row is evaluated never depends on the rest of its batch, so neither do its bits.
    """

    def __init__(self, function: Function, argument: str, variables: Sequence[str]) -> None:
        self._function = function
        self._argument = argument
        self._variables = variables
        self._takes_complex = False
        self._is_pointwise = False
        # How it is called, by the types of the columns, once that is known.
        self._ways: dict[str, Callable[[_Columns], Complexes]] = {}

    def __call__(self, *columns: Complexes) -> Complexes:
        try:
            return self._by_type(columns)
        except (ProblemError, MemoryError, Warning):
            raise
        except Exception as error:
            if _is_deliberate(error):
                raise
            raise ProblemError(self._failure(error, columns)) from error

    def _failure(self, error: Exception, columns: _Columns) -> str:
        ranges = abridged(
            f"{name} from {column.real.min():.6g} to {column.real.max():.6g}"
            for name, column in zip(self._variables, columns, strict=True)
        )
        return (
            f"{self._argument} failed on points with {ranges} ({_summary(error)}); it must give "
            "a number everywhere in the light cones, for arrays or for single numbers"
        )

    def _by_type(self, columns: _Columns) -> Complexes:
        off_axis = reduce(operator.or_, [column.imag != 0 for column in columns])
        count = np.count_nonzero(off_axis)
        with np.errstate(all="ignore"):  # the engine reports values that are not finite
            if count == 0:
                return self._on_real(columns)
            if count == len(off_axis):
                return self._on_complex(columns)
            values = np.empty(len(off_axis), np.complex128)
            values[~off_axis] = self._on_real([column[~off_axis] for column in columns])
            values[off_axis] = self._on_complex([column[off_axis] for column in columns])
            return values

    def _on_real(self, columns: _Columns) -> Complexes:
        values = self.as_given([column.real for column in columns])
        undefined = np.isnan(values)
        if np.count_nonzero(undefined):
            # sqrt(-1) is i, as in a formula. A function of real numbers only keeps its NaN.
            with suppress(Exception), _forbid_dropping_imaginary_parts():
                retried = self._with_real_time([column[undefined] for column in columns])
                values[undefined] = self.as_given(retried)
        return values

    def _on_complex(self, columns: _Columns) -> Complexes:
        columns = self._with_real_time(columns)
        try:
            if self._takes_complex:
                return self.as_given(columns)
            with _forbid_dropping_imaginary_parts():
                values = self.as_given(columns)
        except Exception as error:
            if not self._is_due_to_complex(error, columns):
                raise
            point = abridged(f"{column[0]:.6g}" for column in columns)
            raise ProblemError(
                f"{self._argument} cannot take complex arguments such as ({point}), which it must "
                f"when c or z is not real, or dim is above 3 ({_summary(error)}); give a "
                "formula, or a function that extends to complex numbers, such as a fitted "
                "np.polynomial.Chebyshev"
            ) from error
        self._takes_complex = True
        return values

    def _with_real_time(self, columns: _Columns) -> _Columns:
        named = zip(self._variables, columns, strict=True)
        return [column.real if name == "t" else column for name, column in named]

    def _is_due_to_complex(self, error: Exception, columns: _Columns) -> bool:
        if isinstance(error, ComplexWarning):
            return True
        if not isinstance(error, TypeError) and "complex" not in str(error):
            return False
        try:
            self.as_given([column.real for column in columns])
        except Exception as on_real:
            return type(on_real) is not type(error)
        return True

    def as_given(self, columns: _Columns) -> Complexes:
        """The values on these real or complex columns, with no change of their type."""
        count = len(columns[0])
        types = "".join(column.dtype.char for column in columns)
        if (way := self._ways.get(types)) is None:
            way, values = self._first_batch(columns)
            self._ways[types] = way
        else:
            values = way(columns)
        if count > 2 and not self._is_pointwise:
            self._check_pointwise(columns, values)
        return values

    def _first_batch(self, columns: _Columns) -> tuple[Callable[[_Columns], Complexes], Complexes]:
        """The fastest way to call it that is right, and the values."""
        may_cast = without_casts(self._function) is not self._function
        on_arrays = self._without_casts if may_cast else self._on_arrays
        way, hazards = partial(self._or_on_scalars, on_arrays), set[str]()
        try:
            values = watch(partial(on_arrays, columns), hazards)
        except Exception as error:
            if is_from_numba(error):  # which would try to compile again for each batch
                return self._on_scalars, self._on_scalars(columns)
            if not hazards:
                return way, self._on_scalars_after(error, columns)
        if hazards:
            way = partial(self._or_on_scalars, self._on_single_rows)
            values = way(columns)
        return way, values

    def _on_arrays(self, columns: _Columns, function: Function | None = None) -> Complexes:
        count = len(columns[0])
        size = max(count, _FEWEST_ROWS)
        size += size == len(columns)
        padded = (column.copy() if size == count else np.resize(column, size) for column in columns)
        values = self._as_values((self._function if function is None else function)(*padded))
        if values.ndim == 0:  # a constant, or a sum like np.linalg.norm([x, y]) of all rows
            return self._on_single_rows(columns)
        return self._with_length(values, size)[:count]

    def _without_casts(self, columns: _Columns) -> Complexes:
        return self._on_arrays(columns, without_casts(self._function))

    def _on_single_rows(self, columns: _Columns) -> Complexes:
        return self._row_by_row([column[:, None].copy() for column in columns])

    def _on_scalars(self, columns: _Columns) -> Complexes:
        return self._row_by_row([column.tolist() for column in columns])

    def _or_on_scalars(self, way: Callable[[_Columns], Complexes], columns: _Columns) -> Complexes:
        try:
            return way(columns)
        except Exception as error:
            return self._on_scalars_after(error, columns)

    def _on_scalars_after(self, error: Exception, columns: _Columns) -> Complexes:
        if isinstance(error, ProblemError | MemoryError | Warning):
            raise error
        # How Python, NumPy and mpmath refuse an array where they need one number.
        is_refusal = isinstance(error, TypeError | ValueError | AttributeError)
        if is_refusal and "array" in str(error).lower():
            return self._on_scalars(columns)
        if not _is_deliberate(error):
            with suppress(Exception):
                return self._on_scalars(columns)
        raise error

    def _row_by_row(self, columns: Sequence[Any]) -> Complexes:
        values = self._as_values(list(map(self._function, *columns)))
        count = len(columns[0])
        return self._with_length(values.ravel() if values.size == count else values, count)

    def _check_pointwise(self, columns: _Columns, values: Complexes) -> None:
        finite = np.isfinite(values)
        sizes = np.where(finite, np.abs(values), 0)
        row = int(np.argmax(sizes))
        alone = self.as_given([column[row : row + 1] for column in columns])[0]
        # Loose enough for single precision, whose rounding varies with the size of the batch.
        if abs(alone - values[row]) > 1e-3 * sizes[row] + 1e-12:
            raise ProblemError(
                f"{self._argument} gave {values[row]:.6g} and then {alone:.6g} at the same point; "
                "each value must depend on its own point alone: look for a sum, mean or norm "
                "over the whole array, or for random numbers"
            )
        self._is_pointwise = bool(sizes[row])

    def _as_values(self, result: object) -> Complexes:
        with suppress(TypeError, ValueError):
            values = np.asarray(result)
            if values.dtype.kind == "O":
                return np.array([complex(entry) for entry in values.flat]).reshape(values.shape)
            if values.dtype.kind in "biufc":
                values = values.astype(np.complex128)
                if isinstance(result, np.ma.MaskedArray):
                    values[np.ma.getmaskarray(result)] = np.nan
                return values
        raise ProblemError(f"{self._argument} must return numbers, but returned {show(result)}")

    def _with_length(self, values: Complexes, count: int) -> Complexes:
        if values.shape not in ((count,), (count, 1)):
            raise ProblemError(
                f"{self._argument} returned shape {values.shape} for {count} points; "
                f"it must return one number for each point, shape ({count},)"
            )
        return values.reshape(count)


def _is_deliberate(error: Exception) -> bool:
    """Whether it comes from a `raise` in the user's own code, who may be waiting to catch it."""
    last = error.__traceback__
    while last is not None and last.tb_next is not None:
        last = last.tb_next
    if last is None or not is_users(code := last.tb_frame.f_code) or last.tb_lasti < 0:
        return False
    step = code.co_code[last.tb_lasti : last.tb_lasti + 1]  # compiled frames have no code
    return step == bytes([dis.opmap["RAISE_VARARGS"]])


def _summary(error: Exception) -> str:
    """Numba's messages run over many lines."""
    return textwrap.shorten(f"{type(error).__name__}: {error}", 300)


@contextmanager
def _forbid_dropping_imaginary_parts() -> Iterator[None]:
    with _WARNING_FILTERS, warnings.catch_warnings():
        warnings.simplefilter("error", ComplexWarning)
        yield
