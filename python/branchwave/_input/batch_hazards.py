"""Library calls inside a callable that are right for one point, but wrong for a batch.

`np.vectorize` casts all results to the type of the first, so that after max(0, -0.2) all are
integers. A bivariate spline makes a grid of its arguments. The values may not show it.
"""

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from types import FrameType
from typing import Any

import numpy as np

from .closures import substituted


def watch(call: Callable[[], Any], seen: set[str]) -> Any:
    """The result of the call. Its hazards, "cast" and "grid", are added to `seen`."""
    if sys.getprofile() is not None:  # a profiler cannot be put back, but holds only its thread
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(np.errstate(all="ignore")(_watch), call, seen).result()
    return _watch(call, seen)


def _watch(call: Callable[[], Any], seen: set[str]) -> Any:
    def look(frame: FrameType, event: str, _: object) -> None:
        if event == "call" and frame.f_code.co_name == "__call__":
            module, local = frame.f_globals.get("__name__", ""), frame.f_locals
            if _casts(local.get("self")):
                seen.add("cast")
            elif module.startswith("scipy.interpolate") and local.get("grid") is True:
                seen.add("grid")

    sys.setprofile(look)
    try:
        return call()
    finally:
        sys.setprofile(None)


def _casts(value: object) -> bool:
    return isinstance(value, np.vectorize) and value.otypes is None


def without_casts(function: Any) -> Any:
    """The function with each `np.vectorize` that it names taking its type from all results."""
    return substituted(function, lambda value: _promoting(value) if _casts(value) else value)


def _promoting(given: Any) -> Any:
    if given.signature is not None:
        return given
    as_objects = np.vectorize(given.pyfunc, otypes=[object], excluded=given.excluded)

    def promoting(*args: Any, **options: Any) -> Any:
        results = as_objects(*args, **options)
        values = np.array(results.tolist())
        if values.ndim > results.ndim and isinstance(results.flat[0], tuple):  # several outputs
            return tuple(np.moveaxis(values, -1, 0))
        return values.reshape(results.shape)

    return promoting
