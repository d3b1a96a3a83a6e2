"""Decides which cells of a file of points are coordinates and times, or says why it cannot."""

import re
import warnings
from typing import NamedTuple

from .._errors import ProblemError
from .._input.columns import Column, coordinate_titles, meaning, named_columns
from .._input.numbers import abridged
from .cells import has_fraction_digits, is_like_data, is_number
from .header import Header, find_header, title_splits
from .rows import COMMENT, Line, Row, find_delimiter, is_filled, read_rows, split, trimmed

_SEPARATOR = re.compile(r'"?sep=([\t;|, ])"?[\t;|, ]*', re.IGNORECASE)  # Excel's first line
_WORD = re.compile(r"\b([^\W_]+(?:_\d+)?)(?:_[a-z]+)?\b(?!\s*=)")  # t_s is t; "t = 1" is no column
_ONE_DECIMAL = re.compile(r"\s*[+-]?\d+(?:,\d*[1-9])?(?:E[+-]\d+)?\s*")


class Table(NamedTuple):
    """`origin` says, for the user, how the columns got their meaning."""

    delimiter: str
    columns: list[Column]
    rows: list[Row]
    origin: str


class Wanted(NamedTuple):
    """Times may be given outright, or as a default that a column named t overrides."""

    dim: int
    t_is_given: bool
    t_has_default: bool

    @property
    def remedy(self) -> str:
        header = "z" if self.dim == 1 else abridged(coordinate_titles(self.dim)[-1], ",")
        return f"put a header such as '{header}{'' if self.t_is_given else ',t'}' above the numbers"


def find_table(lines: list[Line], wanted: Wanted) -> Table:
    declared = None
    if lines and (separator := _SEPARATOR.fullmatch(lines[0].text)):
        declared, lines = separator[1], lines[1:]
    header = find_header(lines)
    if header is None:
        return _bare_table(lines, declared, wanted)
    return _table_under_header(lines, header, declared, wanted)


def _table_under_header(
    lines: list[Line], header: Header, declared: str | None, wanted: Wanted
) -> Table:
    number, titles, body = lines[header.at].number, trimmed(header.titles), lines[header.at + 1 :]
    for line in filter(is_filled, lines[: header.at]):
        if all(map(is_like_data, cells := split(line.text, header.delimiter))) and cells[1:]:
            raise ProblemError(f"line {line.number} is above the header; move it, or remove it")
    _check_later_headers(body, header)
    delimiter = declared or _delimiter_under(header, body)
    is_labelled = not (header.numbered or header.commented or meaning(titles[0]))
    rows = list(read_rows(body, delimiter, len(titles) if is_labelled else 0))
    rows = [row for row in rows if row.cells != titles]  # two files, joined
    origin = f"the header in line {number}"
    if not header.commented and _has_row_names(rows, len(titles), delimiter):
        titles, origin = ["", *titles], f"{origin}, after the names of the rows"
    if header.numbered:
        used = [at for at, title in enumerate(titles) if title]
        columns, origin = _in_order(used, wanted), f"in order, under {origin}"
    else:
        try:
            columns, origin = named_columns(titles, wanted.dim), f"by {origin}"
        except ProblemError as error:
            raise ProblemError(f"line {number}: {error}") from None
    if len(rows) > 1 and _is_units(rows[0], columns):
        _warn(f"taking line {rows.pop(0).line} for units; none is converted")
    for row in rows:
        # Spaces leave no trace of an empty cell, so the later ones would shift.
        if len(row.cells) > len(titles) or (delimiter == " " and len(row.cells) < len(titles)):
            raise ProblemError(
                f"line {row.line} has {len(row.cells)} cells, but the header has {len(titles)}; "
                "title each column, and with decimal commas, separate the cells by semicolons"
            )
    positions = {column.position for column in columns}
    others = [title for at, title in enumerate(titles) if title and at not in positions]
    if others and "format_version" not in others:
        _warn(f"ignoring the columns {', '.join(map(repr, others))}")
    return Table(delimiter, columns, rows, origin)


def _check_later_headers(body: list[Line], header: Header) -> None:
    """Files that were joined may have their columns in different orders."""
    names = [meaning(title) for title in header.titles]
    for line in (line for line in body if COMMENT.match(line.text)):
        for titles in title_splits(line.text).values():
            others = [meaning(title) for title in titles]
            if others != names and set(others) == set(names) != {None}:
                raise ProblemError(
                    f"line {line.number} puts the columns in another order; keep to one"
                )


def _delimiter_under(header: Header, body: list[Line]) -> str:
    """NumPy writes the header as it was typed, whatever stands between the numbers."""
    found = find_delimiter(body)
    if not header.delimiter:
        rows = [split(line.text, found) for line in body if is_filled(line)]
        is_one_cell = found == "," and not any('"' in line.text for line in body)
        return found if not is_one_cell and all(len(row) == 2 for row in rows) else ""
    texts = [line.text for line in body if is_filled(line)]
    if header.delimiter == " " or not any(header.delimiter in text for text in texts):
        width = len(trimmed(header.titles))
        by_spaces = all(len(split(text, " ")) == width for text in texts)
        if header.delimiter == " " and by_spaces and not re.search(r"[,;|]\s", "".join(texts)):
            return " "
        return found
    return (
        ";" if (header.delimiter, found, header.commented) == (",", ";", True) else header.delimiter
    )


def _has_row_names(rows: list[Row], width: int, delimiter: str) -> bool:
    """R and pandas may give the column of row names no title."""
    if not rows or any(len(row.cells) != width + 1 for row in rows):
        return False
    names = [row.cells[0] for row in rows]
    if all(row.begins_quoted for row in rows) or not any(map(is_like_data, names)):
        return True
    has_points = any("." in cell for row in rows for cell in row.cells)
    return _counts(names) and (has_points or delimiter != ",")


def _counts(cells: list[str]) -> bool:
    return any(cells == [str(k + first) for k in range(len(cells))] for first in (0, 1))


def _is_units(row: Row, columns: list[Column]) -> bool:
    cells = [row.cells[column.position] for column in columns if column.position < len(row.cells)]
    return any(cells) and not any(re.search(r"\d", cell) or is_like_data(cell) for cell in cells)


def _bare_table(lines: list[Line], declared: str | None, wanted: Wanted) -> Table:
    start = next((at for at, line in enumerate(lines) if _begins_data(line)), None)
    if start is None:
        raise ProblemError(f"there are no points; begin each row with a number, or {wanted.remedy}")
    body = lines[start:]
    delimiter = declared or find_delimiter(body)
    if not declared and delimiter == "," and _is_one_column_of_decimals(body, wanted):
        _warn(f"taking the commas for decimal marks, as t is given; if not, {wanted.remedy}")
        delimiter = ""
    rows, first, origin = _without_numbering(list(read_rows(body, delimiter)), wanted)
    occupied = [at for row in rows for at, cell in enumerate(row.cells) if cell and at >= first]
    used = list(range(min(occupied, default=0), max(occupied, default=-1) + 1))
    _check_preamble(lines[:start], delimiter, len(used), wanted)
    columns = _in_order(used, wanted)
    if not first and len(used) > 1 and len(rows) > 2 and _is_like_an_index(rows):
        _warn(f"taking column 1 for a coordinate; if it only counts the rows, {wanted.remedy}")
    return Table(delimiter, columns, rows, origin)


def _begins_data(line: Line) -> bool:
    if not is_filled(line):
        return False
    cells = [cell for cell in split(line.text, find_delimiter([line])) if cell]
    if len(cells) > 1 and line.text.lstrip().startswith('"') and all(map(is_number, cells[1:])):
        return True  # after the name of a row
    return bool(cells) and is_like_data(cells[0])


def _is_one_column_of_decimals(body: list[Line], wanted: Wanted) -> bool:
    texts = (line.text for line in body if is_filled(line))
    return wanted.dim == 1 and wanted.t_is_given and all(map(_ONE_DECIMAL.fullmatch, texts))


def _without_numbering(rows: list[Row], wanted: Wanted) -> tuple[list[Row], int, str]:
    """The rows without pandas' header 0,1,2; the first column after row names; and the origin."""
    names = [row.cells[0] for row in rows]
    # Mathematica quotes exact numbers, such as "1/2".
    is_named = all(name.isdigit() or not is_like_data(name) for name in names)
    if rows and is_named and all(row.begins_quoted for row in rows):
        return rows, 1, "in order, after the names of the rows"
    titles = [cell for cell in rows[0].cells if cell] if rows else []
    if len(rows) < 2 or titles != [str(k) for k in range(len(titles))]:
        return rows, 0, "in order, with no header"
    top, *rest = rows
    origin = f"in order, under pandas' header in line {top.line}"
    has_index = top.cells == ["", *titles] or (top.cells == titles and _counts(names[1:]))
    if has_index and all(row.cells[0] and len(row.cells) == len(titles) + 1 for row in rest):
        return rest, 1, f"{origin}, after its index"
    cells = [cell for row in rest for cell in row.cells if cell]
    doubt = f"line {top.line} may be a point, or the header that pandas gives unnamed columns"
    remedy = f"if it is a point, {wanted.remedy}; if not, remove it"
    if not all(map(has_fraction_digits, cells)):
        if len(titles) > 1:
            _warn(f"{doubt}; taking it for a point, so remove it if it is not")
    elif len(titles) > 2 and any(cell.endswith((".0", ",0")) for cell in cells):
        # What writes −1 as -1.0 does not write a point as 0,1,2.
        _warn(f"{doubt}; taking it for the header, so {wanted.remedy} if it is not")
        return rest, 0, origin
    elif len(titles) == 1 and _rises_from_zero(cells):
        _warn(f"{doubt}; taking it for a point, so remove it if it is not")
    else:
        raise ProblemError(f"{doubt}; {remedy}")
    return rows, 0, "in order, with no header"


def _rises_from_zero(cells: list[str]) -> bool:
    try:
        values = [0, *(float(cell.replace(",", ".")) for cell in cells)]
    except ValueError:
        return False
    return values == sorted(set(values))


def _is_like_an_index(rows: list[Row]) -> bool:
    others = (cell for row in rows for cell in row.cells[1:])
    return _counts([row.cells[0] for row in rows]) and all(map(has_fraction_digits, others))


def _check_preamble(lines: list[Line], delimiter: str, width: int, wanted: Wanted) -> None:
    """What stands above a table with no header may be a header that was not understood."""
    words = re.findall(_WORD, " ".join(line.text for line in lines))
    names = list(dict.fromkeys(found[0] for word in words if (found := meaning(word))))
    for spelling in coordinate_titles(wanted.dim):
        order = [*spelling, "t"][:width]
        if names != order and sorted(names) == sorted(order):
            raise ProblemError(
                f"the text above the numbers mentions {abridged(names)} in that order, but is no "
                f"header; {wanted.remedy}, in the order of the columns"
            )
    for line in lines:
        title = line.text.strip()
        if COMMENT.match(title):
            if any(len(trimmed(titles)) == width > 1 for titles in title_splits(title).values()):
                _warn(f"line {line.number}, {title!r}, is no header of coordinates; going by order")
        elif is_filled(line):
            cells = [cell for cell in split(title, delimiter) if cell]
            if len(cells) == width > 1 or (
                cells[1:] and all(map(is_number, cells[1:])) and len(cells) > width > 1
            ):
                raise ProblemError(
                    f"line {line.number}: {title!r} names no coordinate, and is no row of numbers; "
                    f"{wanted.remedy}"
                )
            _warn(f"taking line {line.number}, {title!r}, for a title")


def _in_order(positions: list[int], wanted: Wanted) -> list[Column]:
    """Without names, the columns are the coordinates, then t if it is needed."""
    dim, has_t = wanted.dim, wanted.t_is_given or wanted.t_has_default
    if len(positions) != dim and (has_t or len(positions) != dim + 1):
        raise ProblemError(
            f"there are {len(positions)} columns, but dim = {dim} needs {dim}"
            f"{', as t is given' if has_t else ', and one more for t'}; change --dim, or "
            f"{wanted.remedy}. Decimal commas need semicolons between cells, or a header"
        )
    return [Column(at, axis, 1) for axis, at in enumerate(positions)]


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=2)
