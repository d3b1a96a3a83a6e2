"""A solution arranged for drawing: real, sorted axes, and a scale that outliers cannot wreck."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._grid import Coordinate, coordinates, fixed_texts, point_arrays
from .._input.numbers import Complexes, Reals, abridged
from .._problem import axis_names
from .._selection import of_unknown
from .._solution_data import SolutionData, quantities, unknowns_of

Flags = NDArray[np.bool_]

UNRELIABLE = "crimson"
_HUGE = 1e150  # past this, matplotlib's own arithmetic overflows


class Axis(NamedTuple):
    label: str
    values: NDArray[Any]
    continuous: bool = True


class Part(NamedTuple):
    """The real or the imaginary part, with the half-width of its 95% interval."""

    label: str
    value: Reals
    radius: Reals


@dataclass(frozen=True)
class View:
    """The arrays have one dimension for each axis, unless the points are scattered in a plane."""

    axes: list[Axis]
    scattered: bool
    fixed: list[str]  # "t = 0.5", for each coordinate that does not vary
    value: Complexes
    parts: list[Part]
    stderr: Reals
    reliable: Flags
    error_label: str
    band_label: str


def view_of(solution: SolutionData) -> View:
    """A system has the parts of each unknown, the largest of their errors, and all their marks."""
    error_label, band_label = error_labels(solution)
    views = [
        _view_of_one(of_unknown(solution, name), error_label, band_label)
        for name in unknowns_of(solution)
    ]
    return replace(
        views[0],
        parts=[part for view in views for part in view.parts],
        stderr=np.max([view.stderr for view in views], axis=0),
        reliable=np.all([view.reliable for view in views], axis=0),
        error_label=error_label if len(views) == 1 else f"largest {error_label}",
    )


def _view_of_one(solution: SolutionData, error_label: str, band_label: str) -> View:
    arrays = real_coordinates(point_arrays(solution, axis_names(solution.problem)))
    rows = np.arange(solution.t.size).reshape(solution.t.shape).squeeze()
    found = coordinates({name: array.reshape(rows.shape) for name, array in arrays.items()})
    if rows.size <= 1 or any(len(coordinate.axes) > 1 for coordinate in found):
        rows = rows.ravel()
        found = coordinates({name: array.ravel() for name, array in arrays.items()})
    varying = [coordinate for coordinate in found if coordinate.axes]
    scattered = rows.ndim == 1 and rows.size > 0 and len(varying) == 2 and not on_a_line(varying)
    if scattered:
        axes = [Axis(coordinate.name, coordinate.values) for coordinate in varying]
    elif rows.size == 1:
        axes = [Axis("t", solution.t.ravel())]
    else:
        axes = []
        for k, length in enumerate(rows.shape):
            axis = axis_of([coordinate for coordinate in varying if k in coordinate.axes], length)
            order = np.argsort(axis.values, kind="stable")
            axes.append(axis._replace(values=axis.values[order]))
            rows = rows.take(order, k)

    value, stderr = solution.value.ravel()[rows], solution.stderr.ravel()[rows]
    reliable = solution.reliable.ravel()[rows]
    with np.errstate(invalid="ignore", over="ignore"):
        radius = (solution.interval()[1] - solution.value).ravel()[rows]
    return View(
        axes=axes,
        scattered=scattered,
        fixed=fixed_texts({name: f"{values:.6g}" for name, along, values in found if not along}),
        value=value,
        parts=parts_of(quantities(solution)[0], value, radius, reliable),
        stderr=_bounded(stderr),
        reliable=reliable,
        error_label=error_label,
        band_label=band_label,
    )


def error_labels(solution: SolutionData) -> tuple[str, str]:
    """What to call the error and the band. A spectral error is no spread of samples."""
    spectral = solution.methods == "spectral"
    if not spectral.any():
        return "standard error", "95% intervals"
    if spectral.all():
        return "estimated error", "±2 estimated errors"
    return "standard or estimated error", "95% intervals or ±2 estimated errors"


def limits(values: Reals, reliable: Flags) -> tuple[float, float]:
    """The range of the reliable values, widened by those of the others that lie near it."""
    finite = np.isfinite(values)
    if not finite.any():
        return 0.0, 0.0
    trusted = values[finite & reliable]
    if trusted.size and np.ptp(trusted):
        low, high = trusted.min(), trusted.max()
    else:  # the smaller half, since estimates that fail do so by growing
        size = np.abs(values[finite])
        high = max(np.quantile(size, 0.5, method="lower"), np.abs(trusted).max(initial=0))
        high = high or size.max()
        low = -high
    near = values[(values >= low - (high - low)) & (values <= high + (high - low))]
    return float(near.min()), float(near.max())


def real_coordinates(points: dict[str, NDArray[Any]]) -> dict[str, Reals]:
    arrays: dict[str, Reals] = {}
    for name, array in points.items():
        if np.iscomplexobj(array):
            arrays |= {f"Re {name}": array.real, f"Im {name}": array.imag}
        else:
            arrays[name] = array
    return arrays


def axis_of(varying: list[Coordinate], length: int) -> Axis:
    if not varying or not length or not on_a_line(varying):
        return Axis("point number", np.arange(length), continuous=False)
    first, *others = varying
    along = f" (along a line, with {abridged(other.name for other in others)})" if others else ""
    return Axis(first.name + along, first.values)


def on_a_line(varying: list[Coordinate]) -> bool:
    scaled = [(values - values.min()) / np.ptp(values) for _, _, values in varying]
    return all(np.allclose(s, scaled[0]) or np.allclose(1 - s, scaled[0]) for s in scaled)


def parts_of(name: str, value: Complexes, radius: Complexes, reliable: Flags) -> list[Part]:
    """The imaginary part is left out where it is no more than sampling error and rounding."""
    name = _literal(name)
    real = Part(f"Re {name}", _bounded(value.real), _bounded(radius.real))
    imag = Part(f"Im {name}", _bounded(value.imag), _bounded(radius.imag))
    size = np.nan_to_num(np.abs(imag.value))
    if not size.any():
        return [real._replace(label=name)]
    rounding = 1e-12 * np.nan_to_num(np.abs(real.value[reliable])).max(initial=0)
    return [real, imag] if (size > 3 * imag.radius + rounding).any() else [real]


def _literal(text: str) -> str:
    """Matplotlib typesets between dollars, and keeps a label that begins with _ out of legends."""
    return " " * text.startswith("_") + text.replace("$", r"\$")


def _bounded(values: Reals) -> Reals:
    return np.asarray(np.clip(values, -_HUGE, _HUGE))
