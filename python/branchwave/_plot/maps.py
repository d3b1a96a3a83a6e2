"""Heat maps of a solution and of its error."""

from typing import Any

import numpy as np

from .._extras import require
from .._input.numbers import Reals
from .curves import point_keys, point_marks
from .display import resize
from .view import UNRELIABLE, Axis, Flags, View, limits

_MAX_SLICES = 4
_NO_VALUE = "mistyrose"


def draw_maps(view: View, figure: Any, ax: Any) -> None:
    """Maps over the two longest axes: columns for the parts and the error, a row a slice."""
    plane, slices = ([0, 1], [((), [])]) if view.scattered else _slices(view)
    fields = [(part.label, part.value) for part in view.parts] + [(view.error_label, view.stderr)]
    if ax is None:
        resize(figure, 4.4 * len(fields), 0.8 + 2.9 * len(slices))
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
    colours: dict[str, Any]
    if is_error and values.ndim == 2 and 0 < values.min() == values.max() < np.inf:
        # A march has one error bar for each time, which would otherwise be a black square.
        colours = {"cmap": "Greys", "vmin": 0, "vmax": 5 * values.max()}
        ax.text(0.5, 0.5, f"{values.max():.1e} everywhere", ha="center", transform=ax.transAxes)
    elif is_error:
        colours = {"cmap": "Greys", "vmin": 0, "vmax": limits(values, reliable)[1] or 1}
    else:
        colours = colour_scale(values, reliable)
    draw_colours(ax, x, y, values, label, colours)
    mark_doubts(ax, x, y, values, reliable)
    if keys := (point_keys if values.ndim == 1 else cell_keys)(values, reliable):
        ax.legend(keys.values(), keys, loc="lower right", fontsize="small", framealpha=1)


def colour_scale(values: Reals, reliable: Flags) -> dict[str, Any]:
    """Centred on zero if the values have both signs."""
    low, high = limits(values, reliable)
    if min(-low, high) > 0.05 * (high - low):
        return {"cmap": "PuOr_r", "vmin": -max(-low, high), "vmax": max(-low, high)}
    return {"cmap": "viridis", "vmin": low, "vmax": high}


def draw_colours(
    ax: Any, x: Axis, y: Axis, values: Reals, label: str, colours: dict[str, Any]
) -> Any:
    if values.ndim == 1:
        dots = {"edgecolors": "0.5", "lw": 0.3, "plotnonfinite": True}
        image = ax.scatter(x.values, y.values, c=values, **dots, **colours)
    else:
        image = ax.pcolormesh(x.values, y.values, values.T, rasterized=True, **colours)
    bar = ax.figure.colorbar(image, ax=ax, label=label)
    bar.formatter.set_powerlimits((-2, 4))
    ax.set(xlabel=x.label, ylabel=y.label)
    return image


def mark_doubts(ax: Any, x: Axis, y: Axis, values: Reals, reliable: Flags) -> None:
    """Scattered points are marked as on a curve. Cells are hatched, or tinted if they are empty."""
    if values.ndim == 1:
        for marked, mark in point_marks(values, reliable):
            ax.scatter(x.values[marked], y.values[marked], marker=mark["marker"], color=UNRELIABLE)
        return
    missing = np.isnan(values) & ~reliable
    if (hatched := ~reliable & ~missing).any():
        with require("matplotlib", "plot").rc_context({"hatch.color": UNRELIABLE}):
            ax.contourf(x.values, y.values, hatched.T, [0.5, 2], colors="none", hatches=["xxx"])
    if missing.any():
        tint = require("matplotlib.colors", "plot").ListedColormap([_NO_VALUE])
        cells = np.where(missing, 1, np.nan).T
        ax.pcolormesh(x.values, y.values, cells, cmap=tint, rasterized=True)


def cell_keys(values: Reals, reliable: Flags) -> dict[str, Any]:
    """The legend's entries for the marks on a grid."""
    patch = require("matplotlib.patches", "plot").Patch
    keys = {
        "unreliable": patch(facecolor="white", edgecolor=UNRELIABLE, hatch="xxx"),
        "no value": patch(facecolor=_NO_VALUE, edgecolor="0.5"),
    }
    return {mark["label"]: keys[mark["label"]] for _, mark in point_marks(values, reliable)}
