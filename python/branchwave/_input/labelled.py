"""Points in pandas and xarray objects, whose names decide what is what."""

import sys
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._errors import ProblemError
from .columns import coordinate_titles, meaning, named_columns
from .numbers import abridged, as_finite_array

_COMPONENTS = ("axis", "component", "components", "coord", "coords", "coordinate", "coordinates")
_BY_POSITION = "pass .to_numpy() to go by position"

_Table = list[tuple[str, Any]]


def without_labels(z: Any, t: Any, dim: int) -> tuple[object, object]:
    """z and t arranged so that positions say what names did. t is None if neither holds it."""
    if isinstance(z, list | tuple) and z and all(_is_row(row) for row in z):
        rows, times = zip(*(without_labels(row, None, dim) for row in z), strict=True)
        z, own = list(rows), None if any(time is None for time in times) else list(times)
        return z, _agreed(own, t)
    _check_not_swapped([z], t)
    if _is(z, "pandas", "DataFrame") and dim == z.shape[1] == 1 and _keeps_its_shape(z, t):
        return z, t
    t = _time_column(t)
    if table := _table(z, t, dim):
        return _from_table(table, t, dim)
    if _is(z, "pandas", "Series") and dim > 1 and _name(z):
        raise ProblemError(f"z is the column {z.name!r} alone, but dim={dim}; pass the whole table")
    if dim == 1 and _is(z, "xarray", "DataArray") and t is None:
        t = next((z[name] for name in z.coords if _named(name) == "t"), None)
    z, t = _aligned([z, t])
    return z, t


def grid_order(axes: Sequence[object], t: object) -> list[int]:
    """The coordinate that each argument of `grid` gives."""
    _check_not_swapped(axes, t)
    in_order, names = list(range(len(axes))), [_name(axis) for axis in axes]
    for spelling in coordinate_titles(len(axes)):
        named = {k: spelling.index(name) for k, name in enumerate(names) if name in spelling}
        if len(set(named.values())) < len(named) or all(k == at for k, at in named.items()):
            continue  # grid(x, x) is a square
        if any(at not in named for at in named.values()):
            k = next(k for k, at in named.items() if k != at)
            raise ProblemError(
                f"coordinate {k + 1} of the grid is named {names[k]!r}; give the coordinates in "
                f"the order {abridged(spelling)}, or {_BY_POSITION}"
            )
        return [named.get(k, k) for k in in_order]
    return in_order


def _is(value: object, package: str, kind: str) -> bool:
    """Whoever holds such an object has imported its package."""
    return isinstance(value, getattr(sys.modules.get(package), kind, ()))


def _named(label: object) -> str | None:
    found = meaning(label) if isinstance(label, str) else None
    return found[0] if found else None


def _name(values: Any) -> str | None:
    """The coordinate, or t, that a single array is named after."""
    if _is(values, "xarray", "DataArray"):
        return _named(values.dims[0] if values.name is None and values.ndim == 1 else values.name)
    is_named = _is(values, "pandas", "Series") or _is(values, "pandas", "Index")
    return _named(values.name) if is_named else None


def _is_row(z: Any) -> bool:
    if _is(z, "pandas", "Series"):
        return z.index.dtype.kind == "O" and any(map(_named, z.index))
    return isinstance(z, tuple) and any(map(_named, getattr(z, "_fields", ())))


def _check_not_swapped(places: Sequence[object], t: object) -> None:
    """One name alone proves nothing: arithmetic keeps it, as in z = 2*table.t."""
    if _name(t) not in (None, "t") and "t" in map(_name, places):
        raise ProblemError(
            f"a coordinate is named 't', and t is named {_name(t)!r}; swap them, or {_BY_POSITION}"
        )


def _keeps_its_shape(frame: Any, t: object) -> bool:
    """A table of one column broadcasts against plain times as z[:, None] does."""
    is_plain = t is not None and not _is(t, "pandas", "Series")
    return is_plain and _named(frame.columns[0]) in (None, "x", "z", "x1", "z1")


def _time_column(t: Any) -> Any:
    if _is(t, "pandas", "DataFrame"):
        titles = list(t.columns)
    elif _is(t, "xarray", "Dataset"):
        titles = list(t.variables)
    else:
        return t
    times = [title for title in titles if _named(title) == "t"]
    if len(times) != 1 and any(map(_named, titles)):
        raise ProblemError(
            f"t is a table of {abridged(map(str, titles))}; pass its column of times"
        )
    return t[times[0]] if times else t


def _table(z: Any, t: Any, dim: int) -> _Table:
    """The titled parts of z; none if it is a plain array, or one coordinate."""
    if _is(z, "pandas", "MultiIndex"):
        z = z.to_frame(index=False)
    if _is(z, "pandas", "DataFrame"):
        return _frame_table(z, t, dim)
    if _is_row(z):
        return list(zip(map(str, getattr(z, "_fields", z.index)), z, strict=True))
    if _is(z, "xarray", "Dataset"):
        # Where x and y are variables, a dimension that is named x only counts the points.
        is_whole = sum(_named(name) not in (None, "t") for name in z.data_vars) >= dim
        names = [n for n in z.variables if not is_whole or n in z.data_vars or _named(n) == "t"]
        return [(str(name), z[name]) for name in names]
    if _is(z, "xarray", "DataArray"):
        return _array_table(z, t, dim)
    if isinstance(z, list | tuple) and len(z) == dim > 1:
        names = [_name(part) for part in z]
        if all(names) and len(set(names)) == dim:
            return list(zip(map(str, names), z, strict=True))
    return []


def _frame_table(frame: Any, t: object, dim: int) -> _Table:
    table = [(str(title), column) for title, column in frame.items()]
    names = {_named(title) for title, _ in table} - {None}
    for level in frame.index.names:  # the index serves for what the columns lack
        name = _named(level)
        if name and name not in names and (t is None if name == "t" else len(names - {"t"}) < dim):
            table.append((level, frame.index.get_level_values(level).to_series(frame.index)))
    if any(_named(title) for title, _ in table):
        return table
    _warn_of_unknown(list(frame.columns), dim)
    return _in_order([column for _, column in table], dim) if len(table) == dim > 1 else []


def _array_table(z: Any, t: Any, dim: int) -> _Table:
    """A DataArray, split along the dimension that holds the coordinates."""
    for labels in z.coords.values():
        if labels.ndim == 1 and labels.dtype.kind in "OUT" and any(map(_named, labels.values)):
            along = labels.dims[0]
            return [(str(name), z.isel({along: k})) for k, name in enumerate(labels.values)]
    if dim == 1:
        return []
    of_time = t.dims if _is(t, "xarray", "DataArray") and not _has_default_dims(t) else ()
    fitting = [d for d in z.dims if z.sizes[d] == dim and d not in of_time and not _named(d)]
    along = next((d for d in fitting if d in _COMPONENTS), z.dims[-1] if z.ndim else None)
    if along not in fitting:
        raise ProblemError(
            f"z has the dimensions {dict(z.sizes)}, and none is known to hold the {dim} "
            f"coordinates; label that one with {abridged(coordinate_titles(dim)[-1])}"
        )
    if along in z.coords:
        _warn_of_unknown(z[along].values.tolist(), dim)
    return _in_order([z.isel({along: k}) for k in range(dim)], dim)


def _in_order(parts: list[Any], dim: int) -> _Table:
    return list(zip(coordinate_titles(dim)[0], parts, strict=True))


def _warn_of_unknown(labels: list[object], dim: int) -> None:
    if len(labels) > 1 and any(isinstance(label, str) for label in labels):
        warnings.warn(
            f"the labels {abridged(map(repr, labels))} of z name no coordinate, so they are taken "
            f"in order; name them {abridged(coordinate_titles(dim)[-1])}, or {_BY_POSITION}",
            stacklevel=1,
        )


def _from_table(table: _Table, t: object, dim: int) -> tuple[object, object]:
    try:
        columns = named_columns([title for title, _ in table], dim)
    except ProblemError as error:
        raise ProblemError(f"z: {error}") from None
    *parts, t = _aligned([*(table[column.position][1] for column in columns), t])
    sums: dict[int, Any] = {}
    for column, part in zip(columns, parts, strict=True):
        values = as_finite_array(part, f"z[{table[column.position][0]!r}]")
        values = values if column.factor == 1 else column.factor * values
        sums[column.axis] = sums[column.axis] + values if column.axis in sums else values
    try:
        z = np.stack(np.broadcast_arrays(*(sums[axis] for axis in range(dim))), axis=-1)
    except ValueError:
        raise ProblemError("the coordinates in z differ in shape; give each as many") from None
    return (z[..., 0] if dim == 1 else z), _agreed(sums.get(dim), t)


def _agreed(own: Any, t: object) -> object:
    """The times that z holds, or those given, which may repeat them."""
    if own is None or t is None:
        return t if own is None else own
    given = as_finite_array(t, "t")
    if (given.ndim and given.shape != np.shape(own)) or (given != own).any():
        raise ProblemError("z has a column t, and t is given with other values; leave one out")
    return own


def _aligned(parts: list[Any]) -> list[Any]:
    """Series matched by index, and DataArrays with an axis for each dimension of any of them."""
    series = [k for k, part in enumerate(parts) if _is(part, "pandas", "Series") and len(part) > 1]
    for k in series[1:]:
        parts[k] = parts[k].iloc[_matched(parts[series[0]].index, parts[k].index, "their index")]
    arrays = {k: part for k, part in enumerate(parts) if _is(part, "xarray", "DataArray")}
    if not all(map(_has_default_dims, arrays.values())):
        for k, values in zip(arrays, _broadcast_by_name(list(arrays.values())), strict=True):
            parts[k] = values
    return parts


def _has_default_dims(array: Any) -> bool:
    return all(name == f"dim_{k}" for k, name in enumerate(array.dims))


def _broadcast_by_name(arrays: list[Any]) -> list[Any]:
    dims = list(dict.fromkeys(name for array in arrays for name in array.dims))
    dims = next((list(array.dims) for array in arrays if array.ndim == len(dims)), dims)
    sizes: dict[object, int] = {}
    indexes: dict[object, Any] = {}
    spread = []
    for array in arrays:
        for name, size in array.sizes.items():
            if size != 1 and sizes.setdefault(name, size) != size:
                raise ProblemError(
                    f"the dimension {name!r} has length {sizes[name]} and {size} in z and t; for "
                    "every time at every point, give their dimensions different names"
                )
            if size > 1 and name in array.indexes:
                index = array.indexes[name]
                order = _matched(indexes.setdefault(name, index), index, f"the labels of {name!r}")
                array = array.isel({name: order})
        values = array.transpose(*(name for name in dims if name in array.dims)).values
        spread.append(values.reshape([array.sizes.get(name, 1) for name in dims]))
    return list(np.broadcast_arrays(*spread))


def _matched(wanted: Any, index: Any, what: str) -> Any:
    """Where each of the wanted labels stands in the index."""
    if index.equals(wanted):
        return slice(None)
    if len(index) == len(wanted) and index.is_unique and wanted.is_unique:
        places = index.get_indexer(wanted)
        if (places >= 0).all():
            return places
    raise ProblemError(f"the coordinates and t differ in {what}; align them, or {_BY_POSITION}")
