"""SciPy's interpolators, each of which takes its points in a way of its own."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import ProblemError
from .numbers import abridged

# By the name of a base class: how many variables one has.
_OF_ROWS: dict[str, Callable[[Any], int]] = {
    "RegularGridInterpolator": lambda table: len(table.grid),
    "RBFInterpolator": lambda table: table.y.shape[1],
    "NdBSpline": lambda table: len(table.t),
    "NdPPoly": lambda table: len(table.x),
}
_OF_COLUMNS: dict[str, Callable[[Any], int]] = {
    "NDInterpolatorBase": lambda table: table.points.shape[1],
    "Rbf": lambda table: len(table.xi),
    **dict.fromkeys(
        ("_Interpolator1D", "_PPolyBase", "PPoly", "BPoly", "BSpline", "UnivariateSpline"),
        lambda table: 1,
    ),
}
_OF_GRIDS: dict[str, Callable[[Any], int]] = {"_BivariateSplineBase": lambda table: 2}
_VARIABLES = _OF_ROWS | _OF_COLUMNS | _OF_GRIDS


@dataclass(frozen=True)
class Interpolant:
    """An interpolator, as a callable with one argument for each variable."""

    table: Any

    def __call__(self, *columns: Any) -> Any:
        if _kind(self.table) in _OF_GRIDS:
            return self.table(*columns, grid=False)
        return self.table(np.column_stack(columns))

    @property
    def __name__(self) -> str:
        return type(self.table).__name__


def _kind(given: object) -> str | None:
    if "scipy.interpolate" not in sys.modules or not callable(given):
        return None
    if not str(getattr(type(given).__call__, "__module__", "")).startswith("scipy."):
        return None  # such as a subclass that is called in its own way
    return next(
        (kind.__name__ for kind in type(given).__mro__ if kind.__name__ in _VARIABLES), None
    )


def takes_rows(given: object) -> bool:
    return _kind(given) in {*_OF_ROWS, "NDInterpolatorBase"}


def by_variable(
    given: Callable[..., Any], argument: str, variables: Sequence[str]
) -> Callable[..., Any]:
    """An interpolator as a function of these variables. Anything else is left as it is."""
    table = given.table if isinstance(given, Interpolant) else given
    if (kind := _kind(table)) is None:
        return given
    # A surplus argument would pass for an option, such as the order of a derivative.
    if (count := _VARIABLES[kind](table)) != len(variables):
        names = abridged(variables)
        raise ProblemError(
            f"{argument} must take the arguments ({names}), "
            f"but this {type(table).__name__} interpolates in {count}; check dim, or say which "
            f"variables it takes, as in lambda {names}: table(...)"
        )
    return table if kind in _OF_COLUMNS else Interpolant(table)
