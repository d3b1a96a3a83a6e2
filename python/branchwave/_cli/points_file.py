"""Reads points from a text file. Where a file could mean two things, it says so and stops."""

import cmath
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import ProblemError
from .._input.columns import Column, coordinate_titles
from .._input.numbers import abridged
from .cells import cell_value, is_missing, is_number
from .layout import Table, Wanted, find_table
from .rows import DELIMITERS, Row, table_lines
from .text import UNDECODABLE, read_text

_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class Points(NamedTuple):
    """One row a point: z has shape (n, dim), and t is None if the file has no such column."""

    z: NDArray[np.complex128]
    t: NDArray[np.float64] | None


def read_points(
    path: Path,
    dim: int,
    *,
    t_is_given: bool = False,
    t_has_default: bool = False,
    report: Callable[[str], None] | None = None,
) -> Points:
    """The points in a file. `report` gets one line that says how it was read."""
    lines = table_lines(read_text(path), flat_is_column=dim == 1 and t_is_given)
    try:
        table = find_table(lines, Wanted(dim, t_is_given, t_has_default))
        decimal_comma = _has_decimal_commas(table)
        points = _points(table, dim, decimal_comma)
    except ProblemError as error:
        raise ProblemError(f"{path}: {error}") from None
    if report:
        report(f"read {path}: {_reading(table, dim, decimal_comma)}")
    if not table.rows:
        warnings.warn(f"{path} holds no points, only a header; add rows below it", stacklevel=1)
    return points


def _reading(table: Table, dim: int, decimal_comma: bool) -> str:
    """Such as "2 points from line 2; columns t, z by the header in line 1; separated by tabs"."""
    names = [*(coordinate_titles(dim)[-1] if dim > 1 else ["z"]), "t"]
    titles = {
        column.position: names[column.axis] if column.factor == 1 else f"Im({names[column.axis]})"
        for column in table.columns
    }
    count = len(table.rows)
    parts = [
        f"{count} point{'s' * (count != 1)}"
        + (f" from line {table.rows[0].line}" if count else ""),
        f"column{'s' * (len(titles) > 1)} {abridged(titles.values())} {table.origin}",
    ]
    if any(len(row.cells) > 1 for row in table.rows):
        parts.append(f"separated by {DELIMITERS.get(table.delimiter, 'tabs')}")
    return "; ".join(parts + ["decimal commas"] * decimal_comma)


def _points(table: Table, dim: int, decimal_comma: bool) -> Points:
    values = np.zeros((len(table.rows), dim + 1), complex)
    for point, row in zip(values, table.rows, strict=True):
        for column in table.columns:
            cell = _cell(row, column)
            number = cell_value(cell.replace(",", ".") if decimal_comma else cell)
            if number is None or not cmath.isfinite(number):
                raise ProblemError(
                    f"line {row.line}, column {column.position + 1}: "
                    f"{repr(cell) if cell else 'an empty cell'} is not a finite number; "
                    + _remedy(cell)
                )
            point[column.axis] += column.factor * number
        if point[dim].imag or point[dim].real < 0:
            raise ProblemError(f"line {row.line}: t must be real and at least 0")
    has_t = any(column.axis == dim for column in table.columns)
    return Points(values[:, :dim], values[:, dim].real if has_t else None)


def _has_decimal_commas(table: Table) -> bool:
    cells = [(row.line, _cell(row, column)) for row in table.rows for column in table.columns]
    commas = [(line, cell) for line, cell in cells if "," in cell and is_number(cell)]
    if not commas:
        return False
    line, cell = commas[0]
    if point := next(((at, other) for at, other in cells if "." in other), None):
        raise ProblemError(
            f"line {line} has {cell!r} and line {point[0]} has {point[1]!r}; use one decimal mark "
            "throughout, and no thousands separators"
        )
    if table.delimiter != ";" and all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in commas):
        raise ProblemError(
            f"line {line}: {cell!r} may mean {cell.replace(',', '.')} or {cell.replace(',', '')}; "
            "write one of those"
        )
    return True


def _cell(row: Row, column: Column) -> str:
    return row.cells[column.position] if column.position < len(row.cells) else ""


def _remedy(cell: str) -> str:
    if UNDECODABLE in cell:
        return "save the file as UTF-8"
    if is_missing(cell):
        return "fill it in, or remove the row"
    return "write it like -1234.5, 1+2i or pi/2"
