"""Figures on the screen: their size, and showing them once in a notebook."""

from functools import partial
from typing import Any

from .._extras import require


def resize(figure: Any, width: float, height: float) -> None:
    """In inches. Subfigures stand one above the other, and enlarge the figure that holds them."""
    whole = figure.canvas.figure
    if whole is not figure:
        width, height = max(width, whole.get_figwidth()), height * len(whole.subfigs)
        height = max(height, whole.get_figheight())
    whole.set_size_inches(width, height)


def is_inline() -> bool:
    """Whether pyplot's open figures are shown as pictures when a notebook's cell ends."""
    return "inline" in require("matplotlib", "plot").get_backend()


def shown_once(figure: Any) -> Any:
    """A notebook shows a cell's result, and then every open figure, so the first closes it.

    Until then pyplot keeps the figure, and ``plt.title`` or ``plt.show`` work as usual.
    """
    if getattr(figure.canvas, "manager", None) is not None and is_inline():
        figure._repr_html_ = partial(_close, figure.canvas.figure)
    return figure


def _close(figure: Any) -> None:
    require("matplotlib.pyplot", "plot").close(figure)
