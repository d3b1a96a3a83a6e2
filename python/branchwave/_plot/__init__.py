"""Pictures of a solution: curves with error bands, maps, and animations of both."""

from .animation import animate
from .display import shown_once
from .figure import draw, new_figure, plot_solution
from .frames import stage_of

__all__ = ["animate", "draw", "new_figure", "plot_solution", "shown_once", "stage_of"]
