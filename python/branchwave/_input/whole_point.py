"""Callables that take all coordinates in one array. What one means is its value on one point."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._errors import ProblemError
from .callables import Function, arity_error, signature_of
from .closures import snapshot
from .interpolators import takes_rows
from .points import MOST_REAL_DIMENSIONS

_Array = NDArray[Any]

_SCALES = (1, 1, 1, 1, 0.5, 0.5, 0.1, 0.01, 3, 10, 100)  # of the points that test a layout
_BEYOND_A_TABLE = re.compile("out of bounds|interpolation range")  # in SciPy's words


@dataclass(frozen=True)
class WholePoint:
    """`function(x)` or `function(x, t)`, as a callable with one argument for each coordinate."""

    function: Function
    dim: int
    shape: tuple[int, ...]  # in which it takes one point
    layout: Literal["rows", "columns"] | None = None  # in which it takes many, if it does

    def __call__(self, *columns: Any) -> Any:
        x = np.column_stack(columns[: self.dim])
        times = [np.atleast_1d(t) for t in columns[self.dim :]]
        with suppress(Exception):  # if the fault is not the batch's, it is raised again below
            if self.layout is not None:
                values = self.together(x, times)
                # A sum over the whole batch may show only far from where the layout was tested.
                sizes = np.nan_to_num(np.abs(values))
                rows = [0, int(sizes.argmin()), int(sizes.argmax()), -1]
                if _agree(values[rows], self.singly(x[rows], [t[rows] for t in times])):
                    return values
        return self.singly(x, times)

    @property
    def __name__(self) -> str:
        return str(getattr(self.function, "__name__", type(self.function).__name__))

    def at(self, x: _Array, *time: Any) -> Any:
        """The value at one point."""
        value = self.function(x.reshape(self.shape).copy(), *time)
        if isinstance(value, np.ndarray | list | tuple):
            if np.size(value) != 1:
                raise ProblemError(f"it returned shape {np.shape(value)} for one point")
            value = np.ravel(value)[0]
        return np.nan if value is np.ma.masked else value

    def singly(self, x: _Array, times: Sequence[_Array]) -> _Array:
        shaped = times if len(self.shape) == 1 else [t[:, None].copy() for t in times]
        return np.array([complex(self.at(*point)) for point in zip(x, *shaped, strict=True)])

    def together(self, x: _Array, times: Sequence[_Array]) -> _Array:
        if len(x) == self.dim:  # it may tell the layout from the shape
            rows = [*range(len(x)), 0]
            return self.together(x[rows], [t[rows] for t in times])[:-1]
        batch = x if self.layout == "rows" else x.T
        values = self.function(batch.copy(), *(t.copy() for t in times))
        return np.ma.filled(np.ma.asarray(values, np.complex128), np.nan).reshape(len(x))


def takes_whole_point(function: Function, dim: int, timed: bool) -> bool:
    """Whether a callable that cannot take each coordinate apart is one of x, or of x and t."""
    if dim < 2 or (signature := signature_of(function)) is None:
        return False
    try:
        names = list(signature.bind(*range(1 + timed)).arguments)
    except TypeError:
        return False
    # `lambda x, y` has more likely left out t than named it y.
    return not timed or dim > MOST_REAL_DIMENSIONS or names[-1] in ("t", "time")


def as_whole_point(
    function: Function, argument: str, dim: int, variables: Sequence[str]
) -> WholePoint:
    """Find the shape in which it takes one point, and then a layout that gives the same values."""
    scales = np.array([*_SCALES, 1] if len(_SCALES) == dim else _SCALES)[:, None]
    unit = np.sin(np.arange(1, 1 + scales.size * dim) ** 2).reshape(-1, dim) / np.sqrt(dim)
    x = scales * np.vstack([np.abs(unit[:3]), unit[3:]])
    times = [np.linspace(0.1, 1, len(x))] * (len(variables) - dim)
    failures = []
    for shape in (dim,), (1, dim), (dim, 1):
        whole, values = WholePoint(function, dim, shape), {}
        for row in range(len(x)):  # it may be defined on only some of them
            try:
                with _quietly():
                    values[row] = whole.singly(x[[row]], [t[[row]] for t in times])[0]
            except Exception as error:
                failures.append(error)
        if values:
            rows = list(values)
            whole = _with_layout(whole, x[rows], [t[rows] for t in times], list(values.values()))
            # These points may lie beyond a table. Each batch is checked in any case.
            is_table = whole.layout is None and any(map(takes_rows, snapshot(function).values()))
            return replace(whole, layout="rows") if is_table else whole
    if isinstance(failures[0], ValueError) and _BEYOND_A_TABLE.search(str(failures[0])):
        return WholePoint(function, dim, (dim,), "rows")
    raise ProblemError(
        f"{arity_error(function, argument, variables)}, and fails on an array of all {dim} "
        f"coordinates too: {failures[0]}"
    ) from failures[0]


def _with_layout(
    whole: WholePoint, x: _Array, times: Sequence[_Array], values: Sequence[complex]
) -> WholePoint:
    expected = np.array(values)
    if len(set(expected[np.isfinite(expected)].tolist())) < 3:
        return whole  # values so alike could agree in a wrong layout
    for batched in replace(whole, layout="rows"), replace(whole, layout="columns"):
        with suppress(Exception), _quietly():
            if _agree(batched.together(x, times), expected):
                return batched
    return whole


def _agree(values: _Array, expected: _Array) -> bool:
    rounding = 1e-14 * np.median(np.nan_to_num(np.abs(expected), posinf=0))
    return bool(np.allclose(values, expected, rtol=1e-10, atol=rounding, equal_nan=True))


@contextmanager
def _quietly() -> Iterator[None]:
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


@dataclass(frozen=True)
class GradientEntry:
    """One entry of a gradient that takes, and returns, all coordinates in one array."""

    gradient: Function
    axis: int

    def __call__(self, x: _Array) -> Any:
        result = np.asarray(self.gradient(x))
        if result.shape != x.shape:
            raise ProblemError(f"it returned shape {result.shape} for shape {x.shape}")
        return result[..., self.axis]
