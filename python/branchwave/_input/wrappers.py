"""The Python functions behind Numba's `njit` and `vectorize`, and behind `np.vectorize`."""

import cmath
import math
import sys
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from .closures import substituted

_INVERSES = {f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")}
_IN_NUMPY = {**_INVERSES, "atan2": "arctan2", "pow": "power", "remainder": None}


def python_function(function: Any) -> Any:
    """What a wrapper was made from, which has its signature. Anything else is left as it is."""
    if isinstance(function, np.vectorize):
        return python_function(function.pyfunc)
    if type(function) is partial and (inner := python_function(function.func)) is not function.func:
        return partial(inner, *function.args, **function.keywords)
    if is_from_numba(function):
        return getattr(getattr(function, "_dispatcher", function), "py_func", function)
    return function


def is_from_numba(value: object) -> bool:
    return any(str(kind.__module__).startswith("numba.") for kind in type(value).__mro__)


def unwrapped(function: Any) -> Any:
    """A stand-in that can take symbols. Its trace must be compared with the original."""

    def change(value: Any) -> Any:
        inner = python_function(value)
        if inner is value or isinstance(value, partial):
            return value
        return substituted(inner, _without_math)  # functions of scalars are written with math

    return substituted(function, change)


def _without_math(value: Any) -> Any:
    if value is math or value is cmath:
        return SimpleNamespace(**{name: _ufunc(entry) for name, entry in vars(value).items()})
    return _ufunc(value)


def _ufunc(value: Any) -> Any:
    if not isinstance(value, type(math.sin)) or value.__module__ not in ("math", "cmath"):
        return value
    name = _IN_NUMPY.get(value.__name__, value.__name__) or ""
    special = sys.modules.get("scipy.special") if name.startswith("erf") else None
    return ufunc if isinstance(ufunc := getattr(special or np, name, None), np.ufunc) else value
