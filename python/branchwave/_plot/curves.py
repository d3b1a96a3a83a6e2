"""Curves with their error bands."""

import math
from typing import Any

import numpy as np

from .._extras import require
from .._input.numbers import Reals
from .display import resize
from .view import UNRELIABLE, Axis, Flags, Part, View, limits

_FEW_POINTS = 12
_MOST_COLUMNS = 3  # that stay legible on a page


def draw_curves(view: View, figure: Any, ax: Any) -> None:
    """A panel for each part, with a curve for each value of the shorter axis, if there are two."""
    if ax is not None:
        _draw_panel(ax, view, view.parts)
        return
    rows, columns = panel_grid(len(view.parts))
    resize(figure, 2.4 + 4 * columns, 1 + 3 * rows)
    for k, part in enumerate(view.parts):
        _draw_panel(figure.add_subplot(rows, columns, k + 1), view, [part])


def panel_grid(count: int) -> tuple[int, int]:
    rows = math.ceil(count / _MOST_COLUMNS)
    return rows, math.ceil(count / rows)


def _draw_panel(ax: Any, view: View, parts: list[Part]) -> None:
    along = int(np.argmax(view.value.shape))
    axis = view.axes[along]
    names = [""]
    if len(view.axes) == 2:
        across = view.axes[1 - along]
        names = [f"{across.label} = {value:.6g}" for value in across.values]

    def curve(array: Any, k: int) -> Any:
        return array.take(k, 1 - along) if len(view.axes) == 2 else array

    window = window_of(parts, view.reliable)
    earlier = ax.get_ylim() if ax.has_data() else ()
    for label, value, radius in parts:
        for k, name in enumerate(names):
            title = f"{label} {name}".strip() if len(parts) > 1 else name
            part = Part(title, curve(value, k), curve(radius, k))
            draw_curve(ax, axis, part, curve(view.reliable, k), window)
    ax.set_ylim(min(*window, *earlier), max(*window, *earlier))
    ax.set(xlabel=axis.label, ylabel=", ".join(part.label for part in parts))
    ax.set_title(", ".join([*view.fixed, view.band_label]) if view.value.size else "no points")
    handles, labels = ax.get_legend_handles_labels()
    if entries := dict(zip(labels, handles, strict=True)):
        ax.legend(entries.values(), entries)


def window_of(parts: list[Part], reliable: Flags) -> tuple[float, float]:
    ends = np.array(
        [
            value + sign * np.where(reliable, radius, 0)
            for _, value, radius in parts
            for sign in (-1, 1)
        ]
    )
    low, high = limits(ends, np.broadcast_to(reliable, ends.shape))
    margin = 0.05 * (high - low or abs(high) or 1)
    return low - margin, high + margin


def draw_curve(
    ax: Any, axis: Axis, part: Part, reliable: Flags, window: tuple[float, float], **style: Any
) -> None:
    """Unreliable points get a cross and no band; those outside `window` stand on its edge.

    Points with no value get a tick on the lower edge.
    """
    x, value = axis.values, np.where(reliable, part.value, np.nan)
    is_line = axis.continuous and x.size > 1
    few = x.size <= _FEW_POINTS or not is_line
    # A reliable point between two unreliable ones has no line to show it.
    neighbours = np.pad(reliable, 1)
    dots = reliable & (few | ~(neighbours[:-2] | neighbours[2:]))
    linestyle = "-" if is_line else "none"
    (line,) = ax.plot(x, value, linestyle=linestyle, label=part.label or None, **style)
    colour = line.get_color()
    if dots.any():
        ax.errorbar(x[dots], value[dots], part.radius[dots], fmt="o", ms=4, capsize=3, color=colour)
    if is_line:
        ax.fill_between(x, value - part.radius, value + part.radius, color=colour, alpha=0.25, lw=0)
    shown = np.where(np.isnan(part.value), window[0], np.clip(part.value, *window))
    for marked, mark in point_marks(part.value, reliable):
        ax.plot(x[marked], shown[marked], clip_on=False, **mark)


def point_marks(values: Reals, reliable: Flags) -> list[tuple[Flags, dict[str, Any]]]:
    """The doubtful points of each kind that occurs, and the style of their mark."""
    missing = np.isnan(values)
    kinds = (~reliable & ~missing, "x", "unreliable"), (~reliable & missing, "|", "no value")
    style = {"color": UNRELIABLE, "ms": 5, "linestyle": "none"}
    return [
        (marked, style | {"marker": marker, "label": label})
        for marked, marker, label in kinds
        if marked.any()
    ]


def point_keys(values: Reals, reliable: Flags) -> dict[str, Any]:
    """The legend's entries for `point_marks`."""
    line = require("matplotlib.lines", "plot").Line2D
    return {mark["label"]: line([], [], **mark) for _, mark in point_marks(values, reliable)}
