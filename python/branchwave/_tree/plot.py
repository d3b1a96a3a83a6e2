"""Drawings of a tree: labelled against time, and as paths in its light cone."""

from typing import Any

import numpy as np

from .._box import Box, speed
from .._errors import ProblemError
from .._extras import require
from .._input.numbers import Reals, show
from .._input.points import MOST_REAL_DIMENSIONS
from .._one_point import complex_text, point_text
from .._plot import shown_once
from .._problem import axis_names
from .data import Node, TreeData, label_text

_MOST_LABELS = 40
_FOLDED_POINTS = 400  # along a path, so that its corners meet the walls
_INTERIOR, _BOUNDARY, _CONE = "tab:blue", "tab:orange", "0.55"


def plot_tree(tree: TreeData, view: str, ax: Any) -> Any:
    drawings = {"tree": [_draw_labelled], "cone": [_draw_cone]}
    drawings["both"] = drawings["tree"] + drawings["cone"]
    if not isinstance(view, str) or view not in drawings:
        raise ProblemError(f"view must be 'tree', 'cone' or 'both', not {show(view)}")
    if ax is not None:
        if view == "both":
            raise ProblemError("ax holds one drawing, so pass view='tree' or view='cone' with it")
        drawings[view][0](tree, ax)
        return shown_once(ax.figure)

    count = len(drawings[view])
    pyplot = require("matplotlib.pyplot", "plot")
    figure = pyplot.figure(figsize=(6 * count, 4.8), layout="constrained")
    for index, draw in enumerate(drawings[view], 1):
        solid = draw is _draw_cone and tree.problem.dim > 1
        draw(tree, figure.add_subplot(1, count, index, projection="3d" if solid else None))
    where = f"{point_text(tree.z, axis_names(tree.problem))}, t = {tree.t:g}"
    figure.suptitle(f"A {tree.method} tree at {where}: H = {complex_text(tree.value, 4)}")
    return shown_once(figure)


def _draw_labelled(tree: TreeData, ax: Any) -> None:
    """Time runs to the right, and each node is drawn where its life ends."""
    heights = _heights(tree)
    for nodes, colour, name in _kinds(tree):
        paths = []
        for node in nodes:
            birth = tree.t - node.time_left
            start = birth, heights.get(node.label[:-1], heights[node.label])
            bend, end = ((time, heights[node.label]) for time in (birth, _death(tree, node)))
            paths.append(np.array([start, bend, end]))
        _draw_paths(ax, paths, color=colour, label=name)
    if len(tree) <= _MOST_LABELS:
        for node in tree:
            rise = 4 if len(node.label) % 2 else -11  # so that a child's label clears its parent's
            offset, side = ((-3, rise), "right") if node.offspring else ((6, -3), "left")
            end = _death(tree, node), heights[node.label]
            ax.annotate(label_text(node), end, offset, textcoords="offset points", ha=side, size=8)
    ax.axvline(tree.t, color=_CONE, linestyle="--", linewidth=1, zorder=0)
    ax.set(xlabel="time since the root's birth", yticks=[])
    if tree.t:
        ax.set_xlim(-0.06 * tree.t, 1.2 * tree.t)
    ax.spines[["left", "top", "right"]].set_visible(False)
    ax.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1), ncols=2)


def _heights(tree: TreeData) -> dict[tuple[int, ...], float]:
    """Childless nodes are evenly spaced, and a parent lies midway between its outer children."""
    childless = (node.label for node in tree if not node.offspring)
    heights = {label: -float(rank) for rank, label in enumerate(childless)}
    for node in reversed(tree.nodes):
        if node.offspring:
            first, last = (heights[(*node.label, rank)] for rank in (1, node.offspring))
            heights[node.label] = (first + last) / 2
    return heights


def _draw_cone(tree: TreeData, ax: Any) -> None:
    """The paths run from the apex (z, t) down to the data, seen along any axes that do not fit."""
    shown = 2 if ax.name == "3d" else 1

    box, c = Box(tree.problem), speed(tree.problem)
    is_folded = bool((box.arrivals(tree.z) < tree.t).any())

    def path(node: Node, move: Reals, duration: float) -> Reals:
        shares = np.linspace(0, 1, _FOLDED_POINTS if is_folded else 2)
        y = (node.position + shares[:, None] * move).real
        if is_folded:
            y = ((box.fold(tree.z + c * y) - tree.z) / c).real
            leaps = np.abs(np.diff(y, axis=0)) > 2 * np.abs(move) / _FOLDED_POINTS + 1e-9 * tree.t
            y[:-1][leaps.any(axis=1)] = np.nan  # from one end of a periodic axis to the other
        return np.column_stack(
            [np.pad(y, [(0, 0), (0, 1)])[:, :shown], node.time_left - shares * duration]
        )

    for nodes, colour, _ in _kinds(tree):
        paths = [path(node, node.mark, node.truncated_lifetime) for node in nodes]
        _draw_paths(ax, paths, color=colour)
    leaves = [
        path(node, node.leaf_mark, node.time_left)
        for node in tree.interior
        if node.leaf_mark is not None
    ]
    _draw_paths(ax, leaves, color=_BOUNDARY, linestyle=":")

    t, outline = tree.t, {"color": _CONE, "linewidth": 1, "zorder": 0}
    if ax.name == "3d":
        angles = np.linspace(0, 2 * np.pi, 97)
        ax.plot(t * np.cos(angles), t * np.sin(angles), 0, **outline)
        for angle in angles[:-1:8]:
            ax.plot([0, t * np.cos(angle)], [0, t * np.sin(angle)], [t, 0], alpha=0.4, **outline)
        ax.set(xlabel="$y_1$", ylabel="$y_2$", zlabel="time")
        ax.set_box_aspect(None, zoom=0.88)
        ax.locator_params(nbins=4)
        ax.view_init(elev=18)
    else:
        ax.fill([-t, 0, t], [0, t, 0], facecolor="0.96", edgecolor=_CONE, zorder=0)
        ax.set(xlabel="$y$" if tree.problem.dim == 1 else "$y_1$", ylabel="time")
    if is_folded:
        _draw_walls(ax, ((box.ends - tree.z[:, None].real) / c.real)[:shown], t)
    where = "folded into the box" if is_folded else "in the light cone"
    title = f"paths of $z + cy$ {where}"
    if tree.problem.dim > MOST_REAL_DIMENSIONS:
        title = "real parts of the paths $y$, and the light cone"
    ax.set_title(title + ", projected" * (tree.problem.dim > shown), size=10)


def _draw_walls(ax: Any, ends: Reals, t: float) -> None:
    """The ends of the box in y that a cone of height t meets; in three axes, on its base."""
    spans = np.clip(ends, -t, t)
    for axis, end in np.argwhere(np.abs(ends) <= t):
        if ax.name != "3d":
            ax.plot([ends[axis, end]] * 2, [0, t], color="black", linewidth=2, zorder=1)
            continue
        line = np.vstack([spans, [-t, t]])[:2]
        line[axis] = ends[axis, end]
        ax.plot(*line, 0, color="black", linewidth=2)


def _kinds(tree: TreeData) -> list[tuple[tuple[Node, ...], str, str]]:
    return [(tree.interior, _INTERIOR, "interior"), (tree.boundary, _BOUNDARY, "boundary")]


def _death(tree: TreeData, node: Node) -> float:
    return tree.t - node.time_left + node.truncated_lifetime


def _draw_paths(ax: Any, paths: list[Reals], **style: Any) -> None:
    """One line with gaps, and a dot at the end of each path."""
    if paths:
        joined = np.concatenate([[*path, path[0] * np.nan] for path in paths])
        ax.plot(*joined.T, linewidth=1.2, **style)
        ax.plot(*np.array([path[-1] for path in paths]).T, "o", markersize=4, color=style["color"])
