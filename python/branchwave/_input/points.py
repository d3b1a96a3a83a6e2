"""The points, coordinate names and seed of a run."""

import os
from collections.abc import Sequence

import numpy as np

from .._errors import ProblemError
from .labelled import without_labels
from .numbers import Complexes, Reals, abridged, as_finite_array, as_integer, first_of, show

MOST_REAL_DIMENSIONS = 3  # above it marks are complex, and the coordinates have no letters


def as_points(z: object, t: object, dim: int) -> tuple[Complexes, Reals]:
    """Fresh contiguous arrays, broadcast together: z with shape + (dim,), t with shape."""
    z, t = without_labels(z, t, dim)
    if t is None:
        raise ProblemError("t is missing; give the times, or points with a column named t")
    positions, times = _as_positions(z, dim), _as_times(t)
    try:
        shape = np.broadcast_shapes(positions.shape[:-1], times.shape)
    except ValueError:
        raise ProblemError(
            f"t has shape {times.shape}, which does not broadcast against points z of shape "
            f"{positions.shape[:-1]}; for every time at every point, pass z[:, None] and t"
        ) from None
    every_z, every_t = np.empty((*shape, dim), np.complex128), np.empty(shape, np.float64)
    every_z[...], every_t[...] = positions, times
    return every_z, every_t


def _as_positions(z: object, dim: int) -> Complexes:
    positions = as_finite_array(z, "z")
    if dim == 1:
        return positions[..., None]
    if positions.shape == (0,):
        return positions.reshape(0, dim)
    if positions.shape[-1:] != (dim,):
        origin = [0] * dim if dim <= MOST_REAL_DIMENSIONS else f"np.zeros({dim})"
        raise ProblemError(
            f"z has shape {positions.shape}, but with dim={dim} its last axis must have length "
            f"{dim}: pass one point as {origin}, or join coordinates with np.stack(..., axis=-1)"
        )
    return positions


def _as_times(t: object) -> Reals:
    times = as_finite_array(t, "t")
    if times.imag.any():
        raise ProblemError(
            f"t must be real, but {first_of(times.imag != 0, times, 't')}; "
            "for imaginary time, make c imaginary"
        )
    if (times.real < 0).any():
        raise ProblemError(
            f"t must be zero or positive, but {first_of(times.real < 0, times.real, 't')}; "
            "to go back in time, change the signs of psi and damping"
        )
    return times.real + 0.0  # turns −0 into 0


def as_seed(seed: object) -> int:
    """The seed given, or a fresh one that fits a signed 64-bit integer."""
    if seed is None:
        return int.from_bytes(os.urandom(8)) >> 1
    return as_integer(seed, "seed", 0, 2**64 - 1)


def coordinate_names(dim: int) -> tuple[str, ...]:
    """The spelling of the coordinates in what branchwave writes."""
    letter = "z" if dim <= MOST_REAL_DIMENSIONS else "x"
    return ("z",) if dim == 1 else tuple(f"{letter}{axis + 1}" for axis in range(dim))


def coordinate_axes(dim: int) -> dict[str, int]:
    """Every spelling of the coordinates, with its axis."""
    letters = {"z": 0, "x": 0} if dim == 1 else dict(zip("xyz", range(dim), strict=False))
    numbered = {f"{letter}{axis + 1}": axis for letter in "zx" for axis in range(dim)}
    return numbered | letters if dim <= MOST_REAL_DIMENSIONS else numbered


def as_derivative(derivative: object, dim: int) -> tuple[tuple[str, ...], list[int | None]]:
    """The variables of a derivative, as standard names and as axes, with None for the time."""
    names = (derivative,) if isinstance(derivative, str) else derivative
    if names is None:
        return (), []
    if not isinstance(names, Sequence) or len(names) > 2:
        raise ProblemError(
            f"derivative must be a tuple of up to two names, such as ('t', 't'), "
            f"not {show(derivative)}"
        )
    known: dict[str, int | None] = {**coordinate_axes(dim), "t": None}
    choices = known if dim <= MOST_REAL_DIMENSIONS else (*coordinate_names(dim), "t")
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise ProblemError(
                f"derivative names {show(name)}, which is not a variable with dim={dim}; "
                f"choose from {abridged(choices)}, one name for each order"
            )
    axes = [known[name] for name in names]
    return tuple("t" if axis is None else coordinate_names(dim)[axis] for axis in axes), axes
