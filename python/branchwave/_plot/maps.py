"""Heat maps of a solution and of its error."""

from typing import Any

import numpy as np

from .._extras import require
from .._input.numbers import Reals
from .view import UNRELIABLE, Axis, Flags, View, limits

_MAX_SLICES = 4


def draw_maps(view: View, figure: Any, ax: Any) -> None:
    """Maps over the two longest axes: columns for the parts and the error, a row a slice."""
    plane, slices = ([0, 1], [((), [])]) if view.scattered else _slices(view)
    fields = [(part.label, part.value) for part in view.parts] + [(view.error_label, view.stderr)]
    if ax is None:
        figure.set_size_inches(4.4 * len(fields), 0.8 + 2.9 * len(slices))
        panels = figure.subplots(
            len(slices), len(fields), squeeze=False, gridspec_kw={"wspace": 0.1}
        )
    else:
        panels, slices, fields = np.array([[ax]]), slices[-1:], fields[:1]
    x, y = (view.axes[k] for k in plane)
    for row, (index, where) in zip(panels, slices, strict=True):
        reliable = view.reliable[index]
        for panel, (label, values) in zip(row, fields, strict=True):
            shown, is_error = values[index], values is view.stderr
            draw_map(panel, x, y, shown, label, reliable=reliable, is_error=is_error)
            panel.set_title(", ".join([*where, *view.fixed]), fontsize="medium")


def _slices(view: View) -> tuple[list[int], list[tuple[Any, list[str]]]]:
    """A few slices along the third longest axis, at the last value of any further one."""
    shape = view.value.shape
    by_length = sorted(range(len(shape)), key=lambda k: -shape[k])
    plane, others = sorted(by_length[:2]), by_length[2:]
    count = shape[others[0]] if others else 1
    slices = []
    for position in np.linspace(0, count - 1, min(count, _MAX_SLICES)).round().astype(int):
        chosen = {k: position if k == others[0] else -1 for k in sorted(others)}
        index = tuple(chosen.get(k, slice(None)) for k in range(len(shape)))
        where = [f"{view.axes[k].label} = {view.axes[k].values[i]:.6g}" for k, i in chosen.items()]
        slices.append((index, where))
    return plane, slices


def draw_map(
    ax: Any,
    x: Axis,
    y: Axis,
    values: Reals,
    label: str,
    *,
    reliable: Flags | None = None,
    is_error: bool = False,
) -> None:
    """`values[i, j]` at (x[i], y[j]), or `values[i]` at (x[i], y[i])."""
    reliable = np.ones(values.shape, bool) if reliable is None else reliable
    low, high = limits(values, reliable)
    if is_error and values.ndim == 2 and 0 < values.min() == values.max() < np.inf:
        # A march has one error bar for each time, which would otherwise be a black square.
        colours = {"cmap": "Greys", "vmin": 0, "vmax": 5 * values.max()}
        ax.text(0.5, 0.5, f"{values.max():.1e} everywhere", ha="center", transform=ax.transAxes)
    elif is_error:
        colours = {"cmap": "Greys", "vmin": 0, "vmax": high or 1}
    elif min(-low, high) > 0.05 * (high - low):
        colours = {"cmap": "PuOr_r", "vmin": -max(-low, high), "vmax": max(-low, high)}
    else:
        colours = {"cmap": "viridis", "vmin": low, "vmax": high}
    if values.ndim == 1:
        image = ax.scatter(x.values, y.values, c=values, edgecolors="0.5", lw=0.3, **colours)
    else:
        image = ax.pcolormesh(x.values, y.values, values.T, rasterized=True, **colours)
    if not reliable.all():
        _mark_unreliable(ax, x, y, ~reliable)
    bar = ax.figure.colorbar(image, ax=ax, label=label)
    bar.formatter.set_powerlimits((-2, 4))
    ax.set(xlabel=x.label, ylabel=y.label)


def _mark_unreliable(ax: Any, x: Axis, y: Axis, unreliable: Flags) -> None:
    if unreliable.ndim == 1:
        key = ax.scatter(x.values[unreliable], y.values[unreliable], marker="x", color=UNRELIABLE)
    else:
        with require("matplotlib", "plot").rc_context({"hatch.color": UNRELIABLE}):
            ax.contourf(x.values, y.values, unreliable.T, [0.5, 2], colors="none", hatches=["xxx"])
        patch = require("matplotlib.patches", "plot").Patch
        key = patch(facecolor="white", edgecolor=UNRELIABLE, hatch="xxx")
    ax.legend([key], ["unreliable"], loc="lower right", fontsize="small")
