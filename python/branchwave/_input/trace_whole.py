"""Tracing a callable that takes all coordinates in one array."""

from dataclasses import replace
from typing import Any

import numpy as np

from .callables import Function
from .trace import Symbol
from .whole_point import WholePoint
from .wrappers import unwrapped


def traceable(function: Function) -> Function:
    """The function as `trace` calls it: on one symbol, or one array, for each variable."""
    if not isinstance(function, WholePoint):
        inner = unwrapped(function)
        return lambda *columns: (inner if isinstance(columns[0], Symbol) else function)(*columns)
    plain = replace(function, function=unwrapped(function.function))

    def spread(*columns: Any) -> Any:
        coordinates, times = columns[: function.dim], columns[function.dim :]
        if isinstance(columns[0], Symbol):
            return plain.at(_objects(coordinates).view(_Continued), *times)
        x = np.column_stack(coordinates)
        x = x.view(_Continued) if np.iscomplexobj(x) else x
        return function.singly(x, [np.atleast_1d(t) for t in times])

    return spread


class _Continued(np.ndarray):
    """Symbols or complex numbers, whose Euclidean norm is the r of formulas: sqrt(Σx²).

    NumPy's own norm is not holomorphic. The trace is compared with that one on real points.
    """

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function is np.linalg.norm:
            return _norm(*args, **options)
        return super().__array_function__(function, types, args, options)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        operation = getattr(ufunc, method)
        if self.dtype == object and method == "__call__" and not (options or ufunc.signature):
            # NumPy's loops over objects would ask each comparison for its truth.
            operation = np.frompyfunc(lambda *entries: ufunc(*entries), ufunc.nin, 1)
        result = operation(*map(_plain, args), **options)
        return result.view(_Continued) if isinstance(result, np.ndarray) else result


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    if ord not in (None, 2):
        return np.linalg.norm(np.asarray(x), ord, axis, keepdims)
    return np.sqrt(np.sum(x**2, axis=axis, keepdims=keepdims))


def _plain(value: Any) -> Any:
    if isinstance(value, Symbol):
        return _objects([value]).reshape(())
    return np.asarray(value) if isinstance(value, _Continued) else value


def _objects(symbols: Any) -> Any:
    return np.fromiter(symbols, object, len(symbols))
