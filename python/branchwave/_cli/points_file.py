"""Reads points from a CSV file. Where a file could mean two things, it says so and stops."""

import cmath
import csv
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import ProblemError
from .._input.numbers import abridged
from .columns import Column, coordinate_titles, meaning, named_columns
from .text import UNDECODABLE, parse_number, read_text

_DELIMITERS = "\t;|, "
_COMMENT = re.compile(r"\s*(?:#(?!#+(?:[,;\t]|$)|[A-Z/0]+[!?]|N/A)|%|//)")  # not #N/A, #REF!, ###
_LIKE_DATA = re.compile(r"""[\s"',;|(\[]*(?:[+-]?\.?\d|#|[+-]?(?:nan|inf|na|[ij])\b)""", re.I)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_SPELLING = "write it like -1234.5 or 1+2i"


class Points(NamedTuple):
    """One row a point: z has shape (n, dim), and t is None if the file has no such column."""

    z: NDArray[np.complex128]
    t: NDArray[np.float64] | None


class _Row(NamedTuple):
    line: int
    cells: list[str]


class _Table(NamedTuple):
    delimiter: str
    columns: list[Column]
    rows: list[_Row]


def read_points(path: Path, dim: int, *, t_is_given: bool = False) -> Points:
    """The points in a file. Without a header, its columns are the coordinates, then t if needed."""
    lines = read_text(path).split("\n")
    try:
        if header := _find_header(lines):
            table = _table_under_header(lines, *header, dim)
        else:
            table = _bare_table(lines, dim, t_is_given)
        return _points(table, dim)
    except ProblemError as error:
        raise ProblemError(f"{path}: {error}") from None


def _find_header(lines: list[str]) -> tuple[int, str, list[str]] | None:
    """The index, delimiter and titles of the last line before the data that names columns."""
    plain = commented = None
    for index, line in enumerate(lines):
        comment = _COMMENT.match(line)
        text = line[comment.end() :] if comment else line
        splits = {mark: _split(text, mark) for mark in _DELIMITERS if mark in text.strip(" ")}
        splits[""] = _split(text, "")
        numbers = [[_is_number(cell) for cell in cells if cell] for cells in splits.values()]
        if any(map(any, numbers)):
            if not comment and (plain or any(row and all(row) for row in numbers)):
                break
            continue
        if " " in splits and not all(map(meaning, splits[" "])):
            del splits[" "]  # a sentence that happens to mention x
        named = {mark: sum(bool(meaning(cell)) for cell in cells) for mark, cells in splits.items()}
        mark = max(named, key=named.__getitem__)
        if named[mark] and comment:
            commented = index, mark, splits[mark]
        elif named[mark]:
            plain = index, mark, splits[mark]
    return plain or commented


def _table_under_header(
    lines: list[str], index: int, delimiter: str, titles: list[str], dim: int
) -> _Table:
    try:
        columns = named_columns(titles, dim)
    except ProblemError as error:
        raise ProblemError(f"line {index + 1}: {error}") from None
    width = len(_trimmed(titles))
    labelled = not meaning(titles[0])
    rows = []
    for row in _rows(lines, index + 1, delimiter, labelled_width=width if labelled else None):
        if row.cells == _trimmed(titles):
            continue  # two files, joined
        if len(row.cells) > width:
            raise ProblemError(
                f"line {row.line} has {len(row.cells)} cells, but the header has {width}; with "
                "decimal commas, separate the cells by semicolons"
            )
        rows.append(row)
    if len(rows) > 1 and all(map(_is_unit, (_cell(rows[0], column) for column in columns))):
        warnings.warn(f"taking line {rows.pop(0).line} for units; none is converted", stacklevel=1)
    used = {column.position for column in columns}
    others = [title for at, title in enumerate(titles) if title and at not in used]
    if others and "format_version" not in others:
        warnings.warn(f"ignoring the columns {', '.join(map(repr, others))}", stacklevel=1)
    return _Table(delimiter, columns, rows)


def _bare_table(lines: list[str], dim: int, t_is_given: bool) -> _Table:
    filled = [i for i, line in enumerate(lines) if line.strip(_DELIMITERS + '"')]
    filled = [i for i in filled if not _COMMENT.match(lines[i])]
    start = next((i for i in filled if _LIKE_DATA.match(lines[i])), None)
    if start is None:
        raise ProblemError("there are no points; each row must begin with a number")
    unquoted = "".join(re.sub('"[^"]*"', "", lines[i]) for i in filled if i >= start)
    delimiter = next((mark for mark in _DELIMITERS if mark in unquoted), " ")
    rows = list(_rows(lines, start, delimiter))
    occupied = [at for row in rows for at, cell in enumerate(row.cells) if cell]
    used = range(min(occupied, default=0), max(occupied, default=-1) + 1)
    header = "z" if dim == 1 else abridged(coordinate_titles(dim)[-1], ",")
    remedy = f"put a header such as '{header},t' above the numbers"

    for index in (i for i in filled if i < start):
        title = lines[index].strip()
        if not title.startswith("sep="):
            if len(used) > 1 and sum(map(bool, _split(title, delimiter))) == len(used):
                raise ProblemError(f"line {index + 1}: {title!r} names no coordinate; {remedy}")
            warnings.warn(f"taking line {index + 1}, {title!r}, for a title", stacklevel=1)
    if len(used) != dim and (t_is_given or len(used) != dim + 1):
        raise ProblemError(
            f"there are {len(used)} columns, but dim = {dim} needs {dim}"
            f"{', as t is given' if t_is_given else ', and one more for t'}; change --dim, or "
            f"{remedy}. Decimal commas need semicolons between cells, or a header"
        )
    return _Table(delimiter, [Column(at, axis, 1) for axis, at in enumerate(used)], rows)


def _rows(
    lines: list[str], start: int, delimiter: str, labelled_width: int | None = None
) -> Iterator[_Row]:
    """The rows with something in them. In a table with labels first, `#1` is not a comment."""

    def without_comment(line: str) -> str:
        is_comment = _COMMENT.match(line) and len(_split(line, delimiter)) != labelled_width
        return "\n" if is_comment else _with_csv_delimiter(line, delimiter) + "\n"

    reader = csv.reader(map(without_comment, lines[start:]), _dialect(delimiter), strict=True)
    try:
        for cells in reader:
            if cells := _trimmed([cell.strip() for cell in cells]):
                yield _Row(start + reader.line_num, cells)
    except csv.Error as error:
        if any(line.count('"') % 2 for line in lines[start:]):
            error.args = ("a quotation mark is not closed",)
        raise ProblemError(f"line {start + reader.line_num}: {error}") from None


def _points(table: _Table, dim: int) -> Points:
    decimal_comma = _has_decimal_commas(table)
    values = np.zeros((len(table.rows), dim + 1), complex)
    for point, row in zip(values, table.rows, strict=True):
        for column in table.columns:
            cell = _cell(row, column)
            number = parse_number(cell.replace(",", ".") if decimal_comma else cell)
            if number is None or not cmath.isfinite(number):
                remedy = "save the file as UTF-8" if UNDECODABLE in cell else _SPELLING
                raise ProblemError(
                    f"line {row.line}, column {column.position + 1}: "
                    f"{repr(cell) if cell else 'an empty cell'} is not a finite number; {remedy}"
                )
            point[column.axis] += column.factor * number
        if point[dim].imag or point[dim].real < 0:
            raise ProblemError(f"line {row.line}: t must be real and at least 0")
    has_t = any(column.axis == dim for column in table.columns)
    return Points(values[:, :dim], values[:, dim].real if has_t else None)


def _has_decimal_commas(table: _Table) -> bool:
    cells = [(row.line, _cell(row, column)) for row in table.rows for column in table.columns]
    commas = [(line, cell) for line, cell in cells if "," in cell and _is_number(cell)]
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


def _cell(row: _Row, column: Column) -> str:
    return row.cells[column.position] if column.position < len(row.cells) else ""


def _is_number(cell: str) -> bool:
    return any(map(str.isdigit, cell)) and parse_number(cell.replace(",", ".")) is not None


def _is_unit(cell: str) -> bool:
    return not (any(map(str.isdigit, cell)) or _LIKE_DATA.match(cell))


def _split(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([_with_csv_delimiter(line, delimiter)], _dialect(delimiter)))
    except csv.Error:  # a cell too long to be a title or a number
        return [line]
    return [cell.strip() for cell in cells]


def _with_csv_delimiter(line: str, delimiter: str) -> str:
    """Runs of spaces become tabs, except around the sign in `1 + 2i`."""
    if delimiter != " ":
        return line
    return re.sub(r" ([+-]) ", r"\1", " ".join(line.split())).replace(" ", "\t")


def _dialect(mark: str) -> type[csv.Dialect]:
    class Dialect(csv.excel):
        delimiter = mark.strip() or "\t"
        skipinitialspace = True

    return Dialect


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)]
