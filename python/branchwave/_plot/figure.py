"""Chooses the picture that suits a solution's points."""

from typing import Any

import numpy as np

from .._errors import ProblemError
from .._extras import require
from .._input.numbers import show
from .._selection import of_unknown
from .._solution_data import SolutionData, unknowns_of
from .curves import draw_curves
from .display import shown_once
from .maps import draw_maps
from .view import View, view_of

_MAX_CURVES = 6


def plot_solution(solution: SolutionData, ax: Any = None) -> Any:
    """A new pyplot figure, or that of `ax`, which then holds the main panel alone."""
    if ax is None:
        figure = require("matplotlib.pyplot", "plot").figure(layout="constrained")
        return shown_once(draw(solution, figure))
    if not isinstance(ax, require("matplotlib.axes", "plot").Axes):
        raise ProblemError(f"ax must be one matplotlib Axes, not {show(ax)}")
    for view in _views(solution):
        _draw(view, ax.figure, ax)
    return shown_once(ax.figure)


def new_figure(width: float = 6.4, height: float = 4) -> Any:
    """A figure for a file: it needs no display, and pyplot does not keep it."""
    return require("matplotlib.figure", "plot").Figure((width, height), layout="constrained")


def draw(solution: SolutionData, figure: Any) -> Any:
    views = _views(solution)
    places = figure.subfigures(len(views)) if len(views) > 1 else [figure]
    for view, place in zip(views, places, strict=True):
        _draw(view, place, None)
    return figure


def _views(solution: SolutionData) -> list[View]:
    """One, unless a selection has left each unknown with points of its own."""
    if not isinstance(solution.unknown, np.ndarray):
        return [view_of(solution)]
    return [view_of(of_unknown(solution, name)) for name in unknowns_of(solution)]


def _draw(view: View, figure: Any, ax: Any) -> None:
    lengths = view.value.shape
    is_map = len(lengths) > 2 or (len(lengths) == 2 and min(lengths) > _MAX_CURVES)
    (draw_maps if is_map or view.scattered else draw_curves)(view, figure, ax)
