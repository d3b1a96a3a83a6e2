"""Turns the lists and ranges of `--z` and `--t`, or the file of `--points`, into arrays."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import ProblemError
from .._grid import grid
from .._input.constants import as_constant
from .._input.names import names_a_parameter
from .._input.numbers import abridged
from .._input.points import MOST_REAL_DIMENSIONS
from .options import Settings
from .output import note
from .points_file import read_points
from .text import parse_number, split_list

_MAX_POINTS = 20_000_000

Array = NDArray[Any]


def points(settings: Settings, dim: int, params: Mapping[str, complex]) -> tuple[Array, Array]:
    """The `z` and `t` of `solve`. Each z is taken at each t, unless a file pairs them."""
    times = settings.get("t", settings.get("default_t"))
    t = None if times is None else _times(times, params)
    if "points" in settings:
        z, paired = read_points(
            settings["points"],
            dim,
            t_is_given="t" in settings,
            t_has_default="default_t" in settings,
            report=note,
        )
        if paired is not None and "t" in settings:
            raise ProblemError(
                f"{settings['points']} has a column t, and t is given as well; remove one"
            )
        if paired is not None:
            return (z[:, 0] if dim == 1 else z), paired
        return _at_each_time(z, _required(t))
    if "z" not in settings:
        raise ProblemError(f"z is missing; give --z {_example(dim)} or --points FILE")
    groups = _coordinate_groups(settings["z"], dim, params)
    t = _required(t)
    _check_size(sum(math.prod(axis.size for axis in axes) for axes in groups) * t.size)
    if len(groups) == 1:
        return grid(*groups[0], t=t)
    listed = [grid(*axes, t=0)[0].reshape(-1, dim) for axes in groups]
    return _at_each_time(np.concatenate(listed), t)


def _example(dim: int) -> str:
    return ",".join(["0.5"] * dim) if dim <= MOST_REAL_DIMENSIONS else "0.5,0,..."


def _required(t: Array | None) -> Array:
    if t is None:
        raise ProblemError("t is missing; give --t 0.5, a list 0.5,1 or a range 0:1:11")
    return t


def _at_each_time(z: Array, t: Array) -> tuple[Array, Array]:
    _check_size(len(z) * t.size)
    z = z[:, 0] if z.shape[1] == 1 else z
    return (z[:, None] if t.ndim else z), t


def _check_size(count: int) -> None:
    if count > _MAX_POINTS:
        size = f"{count:,}" if count < 10**18 else "over 10^18"
        raise ProblemError(f"z and t make {size} points; ask for at most {_MAX_POINTS:,}")


def _times(texts: list[str], params: Mapping[str, complex]) -> Array:
    t = _joined(texts, "t", params)
    if t.imag.any():
        raise ProblemError(f"t = {','.join(texts)} must be real")
    return t.real


def _coordinate_groups(
    texts: list[str], dim: int, params: Mapping[str, complex]
) -> list[list[Array]]:
    """For each point or grid, the values of each of its coordinates."""
    if dim == 1:
        return [[_joined(texts, "z", params)]]
    groups = [_filled(split_list(part), dim) for text in texts for part in text.split(";")]
    for items in groups:
        if len(items) != dim:
            raise ProblemError(
                f"z = {abridged(items, ',')} must have {dim} coordinates, as dim = {dim}; write "
                f"--z {_example(dim)}, and repeat --z for more points"
            )
    return [[_values(item, "z", params) for item in items] for items in groups]


def _filled(items: list[str], dim: int) -> list[str]:
    """A closing `...` repeats the value before it for the remaining coordinates."""
    if len(items) < 2 or items[-1] not in ("...", "…"):
        return items
    return items[:-1] + [items[-2]] * (dim - len(items) + 1)


def _joined(texts: list[str], name: str, params: Mapping[str, complex]) -> Array:
    parts = [_values(item, name, params) for text in texts for item in split_list(text)]
    return parts[0] if len(parts) == 1 else np.hstack(parts)


def _values(text: str, name: str, params: Mapping[str, complex]) -> Array:
    """A constant, or the range `start:stop:count` with both its ends."""
    if ":" not in text:
        return np.asarray(_constant(text, name, params))
    *ends, last = text.split(":")
    count = parse_number(last) or 0j
    if len(ends) != 2 or count.imag or not count.real.is_integer() or count.real < 2:
        raise ProblemError(
            f"{name} = {text} is not a range; write start:stop:count with a whole count of at "
            "least 2, as in 0:1:11 for 0, 0.1, ..., 1"
        )
    _check_size(int(count.real))
    start, stop = (_constant(end, name, params) for end in ends)
    # Dividing last gives 0.3 where start + 3·step gives 0.30000000000000004.
    steps = int(count.real) - 1
    with np.errstate(all="ignore"):  # `solve` refuses what overflows
        offsets = (stop - start) * np.arange(steps)
        return np.append(start + offsets.real / steps + 1j * (offsets.imag / steps), stop)


def _constant(text: str, name: str, params: Mapping[str, complex]) -> complex:
    if not text.strip():
        raise ProblemError(f"{name} has an empty entry; write a list as 0,0.5,1")
    number = None if names_a_parameter(text, params) else parse_number(text)
    return as_constant(text if number is None else number, name, dict(params))
