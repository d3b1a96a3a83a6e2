"""Cuts the text of a table into rows and cells."""

import csv
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from .._errors import ProblemError

DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# Not Excel's #N/A, #REF! or ###.
COMMENT = re.compile(r"\s*(?:#(?!#+(?:[,;\t]|$)|[A-Z/0]+[!?]|N/A)#*|%+|//|!|\(\*)")

_REAL = r"(?:\d+(?:\.\d*)?|\.\d+)(?:(?:[deq]|\*\^)[+-]?\d+)?"
_PAIR = re.compile(rf"(?:\(|Complex\[) *([+-]?{_REAL}) *, *([+-]?)({_REAL}) *[)\]]", re.I)
_LIST_START = re.compile(r"\s*(?:\w+\s*=\s*)?([\[{])")
_DECIMAL_COMMAS = re.compile(r"[+-]?\d+(?:,\d+)?(?:[Ee][+-]?\d+)?")


class Line(NamedTuple):
    number: int
    text: str


class Row(NamedTuple):
    line: int
    cells: list[str]
    begins_quoted: bool  # and has no other quotes, as R writes the name of a row


def table_lines(text: str, *, flat_is_column: bool) -> list[Line]:
    """A line for each row, without the brackets of a list, and with `(re,im)` as one number."""
    # With no decimal point anywhere, (1,2) may be an accountant's −1.2.
    if any("." in pair[0] or "[" in pair[0] for pair in _PAIR.finditer(text)):
        text = _PAIR.sub(lambda pair: f"({pair[1]}{pair[2] or '+'}{pair[3]}j)", text)
    lines = [Line(*entry) for entry in enumerate(text.split("\n"), 1)]
    for index, line in enumerate(lines):
        if start := _LIST_START.match(line.text):
            rest = ["" if COMMENT.match(text) else text for _, text in lines[index + 1 :]]
            body = "\n".join([line.text[start.start(1) :], *rest])
            listed = _listed_rows(body, line.number, flat_is_column)
            return lines if listed is None else lines[:index] + listed
    return lines


def _listed_rows(text: str, number: int, flat_is_column: bool) -> list[Line] | None:
    """The rows of {{1, 2}, {3, 4}}, of [1 2; 3 4], or of a list on each line."""
    opening, closing = ("{", "}") if text[0] == "{" else ("[", "]")
    row_depth = 2 if text[1:].lstrip().startswith(opening) else 1
    if row_depth == 2 and re.search(
        rf"\{closing}\s*,\s*[-\d.]+\s*\{closing}\s*\n\s*\{opening}", text
    ):
        row_depth = 1  # {{x, y}, t} on each line
    ends_row = ";\n" if opening == "[" and row_depth == 1 else ""
    rows, depth, row = [], 0, ""
    for piece in re.split(rf"(\\\n|[\{opening}\{closing};\n])", text):
        if (
            depth >= row_depth
            and piece
            and (piece in ends_row or (piece, depth) == (closing, row_depth))
        ):
            rows.append(Line(number, row.strip(" \t,")))
            row = ""
        elif depth >= row_depth and piece not in (opening, closing, "\\\n"):
            row += piece.replace("\n", " ")
        elif piece.strip(f" \t\n,;\\{opening}{closing}"):
            return None
        depth += (piece == opening) - (piece == closing)
        number += piece.count("\n")
    if depth:
        return None
    if flat_is_column and row_depth == len(rows) == 1:
        cells = split(rows[0].text, "," if "," in rows[0].text else " ")
        return [Line(rows[0].number, cell) for cell in cells]
    return rows


def is_filled(line: Line) -> bool:
    return bool(line.text.strip('\t;|, "')) and not COMMENT.match(line.text)


def find_delimiter(lines: list[Line]) -> str:
    """The mark between the cells of these rows."""
    texts = [re.sub('"[^"]*"', "0", line.text) for line in lines if is_filled(line)]
    joined = "".join(texts)
    mark = next((mark for mark in DELIMITERS if mark in joined), " ")
    if mark == "," and all(
        len(words := text.split()) > 1 and all(map(_DECIMAL_COMMAS.fullmatch, words))
        for text in texts
    ):
        return " "
    return mark


def read_rows(lines: list[Line], delimiter: str, labelled_width: int = 0) -> Iterator[Row]:
    """The rows with something in them. In a table with labels first, `#1` is not a comment."""

    def without_comment(line: Line) -> str:
        is_comment = COMMENT.match(line.text) and len(split(line.text, delimiter)) != labelled_width
        return "\n" if is_comment else _with_csv_delimiter(line.text, delimiter) + "\n"

    reader = csv.reader(map(without_comment, lines), _dialect(delimiter), strict=True)
    try:
        for cells in reader:
            if cells := trimmed([cell.strip() for cell in cells]):
                number, text = lines[reader.line_num - 1]
                quoted = re.match(r'\s*"[^",.]*"\W+[^"\s,;|]', text)
                yield Row(number, cells, bool(quoted) and text.count('"') < 2 * len(cells))
    except csv.Error as error:
        if any(line.text.count('"') % 2 for line in lines):
            error.args = ("a quotation mark is not closed",)
        raise ProblemError(f"line {lines[reader.line_num - 1].number}: {error}") from None


def split(text: str, delimiter: str) -> list[str]:
    """The cells of one line. With "" for a delimiter it is a single cell."""
    try:
        cells = next(csv.reader([_with_csv_delimiter(text, delimiter)], _dialect(delimiter)))
    except csv.Error:  # a cell too long to be a title or a number
        return [text]
    return [cell.strip() for cell in cells]


def trimmed(cells: list[str]) -> list[str]:
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)]


def _with_csv_delimiter(text: str, delimiter: str) -> str:
    """Runs of spaces become tabs, except in quotes and around the sign in `1 + 2i`."""
    if delimiter != " ":
        return text
    text = re.sub(r" ([+-]) ", r"\1", " ".join(text.split()))
    return re.sub('("[^"]*")| ', lambda match: match[1] or "\t", text)


@cache
def _dialect(mark: str) -> type[csv.Dialect]:
    class Dialect(csv.excel):
        delimiter = mark.strip() or "\t"
        skipinitialspace = True

    return Dialect
