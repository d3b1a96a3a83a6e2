"""Plays a curve or a map through time, on a scale that stays fixed."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._extras import require
from .._input.numbers import as_positive
from .._solution_data import SolutionData
from .curves import draw_curve, panel_grid, point_keys, window_of
from .display import is_inline
from .frames import Scene, Spacetime, scenes_of, stage_of
from .maps import cell_keys, colour_scale, draw_colours, mark_doubts
from .view import Part, error_labels

_SECONDS = 5  # that a film lasts, if its frame rate allows
_FRAME_RATES = 2, 25
_MOST_ELONGATED = 3  # a plane up to this ratio of sides is drawn to scale

Painter = Callable[[int], None]


def animate(solution: SolutionData, fps: float | None = None, figure: Any = None) -> Any:
    """On `figure`, or on a new one of pyplot's, which ``plt.show`` plays."""
    stage = stage_of(solution.problem, solution.z, solution.t)
    rate = np.clip(stage.times.size / _SECONDS, *_FRAME_RATES) if fps is None else fps
    rate = as_positive(rate, "fps")
    if figure is None:
        pyplot = require("matplotlib.pyplot", "plot")
        figure = pyplot.figure(layout="constrained")
        if is_inline():  # or a still would appear beside the film
            pyplot.close(figure)
    from .film import Film

    scenes, is_curve = scenes_of(solution, stage), len(stage.axes) == 1
    rows, columns = panel_grid(len(scenes))
    figure.set_size_inches(1.6 + 4.4 * columns, 1 + (3 if is_curve else 3.8) * rows)
    painter = _curve_painter if is_curve else _map_painter
    keys_of = point_keys if len(stage.shape) == 2 else cell_keys
    painters = []
    keys: dict[str, Any] = {}
    for k, scene in enumerate(scenes):
        painters.append(painter(figure.add_subplot(rows, columns, k + 1), stage, scene))
        keys |= keys_of(scene.part.value, scene.reliable)
    if keys:  # for the marks of every frame
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=2, frameon=False)
    title = figure.suptitle("")
    remarks = [*stage.fixed, *[error_labels(solution)[1]] * is_curve]
    moments = _time_texts(stage.times)

    def show(frame: int) -> None:
        title.set_text(", ".join([f"t = {moments[frame]}", *remarks]))
        for paint in painters:
            paint(frame)

    # Laid out once: that is most of a frame's cost, and the panels would jitter.
    show(0)
    figure.draw_without_rendering()
    figure.set_layout_engine(None)
    return Film(figure, show, frames=stage.times.size, interval=1000 / rate)


def _time_texts(times: Any) -> list[str]:
    """With the fewest digits, from four, that tell all frames apart."""
    for digits in range(4, 18):
        texts = [f"{time:.{digits}g}" for time in times]
        if len(set(texts)) == len(texts):
            break
    return texts


def _curve_painter(ax: Any, stage: Spacetime, scene: Scene) -> Painter:
    (axis,), (label, value, radius) = stage.axes, scene.part
    window = window_of([scene.part], scene.reliable)
    ax.set(xlabel=axis.label, ylabel=label, xlim=axis.values[[0, -1]], ylim=window)

    def paint(frame: int) -> None:
        for artist in [*ax.lines, *ax.collections]:
            artist.remove()
        ax.containers.clear()
        part = Part("", value[frame], radius[frame])
        draw_curve(ax, axis, part, scene.reliable[frame], window, color="C0")

    return paint


def _map_painter(ax: Any, stage: Spacetime, scene: Scene) -> Painter:
    (x, y), (label, value, _) = stage.axes, scene.part
    image = draw_colours(ax, x, y, value[0], label, colour_scale(value, scene.reliable))
    if 1 / _MOST_ELONGATED <= np.ptp(x.values) / np.ptp(y.values) <= _MOST_ELONGATED:
        ax.set_aspect("equal")
    ax.autoscale_view()
    ax.set_autoscale_on(False)

    def paint(frame: int) -> None:
        for mark in [one for one in ax.collections if one is not image]:
            mark.remove()
        image.set_array(np.ma.masked_invalid(value[frame].T))
        mark_doubts(ax, x, y, value[frame], scene.reliable[frame])

    return paint
