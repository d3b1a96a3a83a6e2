"""Pictures of a solution: curves with error bands, or maps."""

from .figure import draw, new_figure, plot_solution

__all__ = ["draw", "new_figure", "plot_solution"]
