"""A warning for kept callables whose outer variables have changed, as they do in a loop."""

import warnings
from collections.abc import Iterable
from numbers import Number
from typing import Any

from .closures import changes, snapshot
from .whole_point import GradientEntry, WholePoint


class Bindings:
    """What the callables of a problem read from outside, at the time when it was made."""

    def __init__(self, data: Iterable[tuple[str, Any]]) -> None:
        inner = ((label, _as_given(one)) for label, one in data if callable(one))
        distinct = {id(function): (label, function) for label, function in inner}.values()
        self._kept = [(label, function, snapshot(function)) for label, function in distinct]

    def warn_of_changes(self, stacklevel: int) -> None:
        for label, function, before in self._kept:
            for name, old, new in changes(function, before):
                how = f" from {old} to {new}" if isinstance(old, Number) else ""
                warnings.warn(
                    f"{label} reads the outer variable {name}, which has changed{how} since the "
                    "problem was made, and the new value is used; bind the value in the callable, "
                    "as in lambda x, k=k: ... or with functools.partial, or make the problem anew",
                    stacklevel=stacklevel + 1,
                )
                break


def _as_given(function: Any) -> Any:
    function = function.function if isinstance(function, WholePoint) else function
    return function.gradient if isinstance(function, GradientEntry) else function
