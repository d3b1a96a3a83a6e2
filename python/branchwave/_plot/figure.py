"""Chooses the picture that suits a solution's points."""

from typing import Any

from .._errors import ProblemError
from .._extras import require
from .._input.numbers import show
from .._solution_data import SolutionData
from .curves import draw_curves
from .maps import draw_maps
from .view import View, view_of

_MAX_CURVES = 6


def plot_solution(solution: SolutionData, ax: Any = None) -> Any:
    """A new pyplot figure, or that of `ax`, which then holds the main panel alone."""
    if ax is None:
        return draw(solution, require("matplotlib.pyplot", "plot").figure(layout="constrained"))
    if not isinstance(ax, require("matplotlib.axes", "plot").Axes):
        raise ProblemError(f"ax must be one matplotlib Axes, not {show(ax)}")
    _draw(view_of(solution), ax.figure, ax)
    return ax.figure


def new_figure(width: float = 6.4, height: float = 4) -> Any:
    """A figure for a file: it needs no display, and pyplot does not keep it."""
    return require("matplotlib.figure", "plot").Figure((width, height), layout="constrained")


def draw(solution: SolutionData, figure: Any) -> Any:
    _draw(view_of(solution), figure, None)
    return figure


def _draw(view: View, figure: Any, ax: Any) -> None:
    lengths = view.value.shape
    is_map = len(lengths) > 2 or (len(lengths) == 2 and min(lengths) > _MAX_CURVES)
    (draw_maps if is_map or view.scattered else draw_curves)(view, figure, ax)
