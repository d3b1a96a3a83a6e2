"""Finds the line of a table of points that names its columns."""

import re
from typing import NamedTuple

from .._input.columns import meaning
from .cells import is_number
from .rows import COMMENT, DELIMITERS, Line, find_delimiter, is_filled, split, trimmed

_PROSE = {"and", "are", "as", "at", "for", "from", "in", "is", "of", "on", "the", "to", "with", "="}
_NUMBERED = re.compile(r"(?:v|var|col|column) ?(\d{1,4})", re.I)  # by R, MATLAB and Excel
_LOOKAHEAD = 20


class Header(NamedTuple):
    """`at` is its index among the lines. A `numbered` one only counts the columns."""

    at: int
    delimiter: str
    titles: list[str]
    commented: bool
    numbered: bool = False


def find_header(lines: list[Line]) -> Header | None:
    """The last line before the data that names columns; of comments, the one that names most."""
    plain, commented = None, []
    for at, line in enumerate(lines):
        header = _as_header(lines, at)
        if header and header.commented:
            commented.append(header)
        elif header:
            plain = header
        elif is_filled(line):
            numbers = [[is_number(c) for c in cells if c] for cells in _splits(line.text).values()]
            if any(any(row) if plain else row and all(row) for row in numbers):
                break
    return plain or max(reversed(commented), key=lambda one: _count(one.titles), default=None)


def title_splits(text: str) -> dict[str, list[str]]:
    """The titles in a line, by each delimiter that it has."""
    if comment := COMMENT.match(text):
        text = text[comment.end() :].removesuffix("*)")
        text = re.sub(r"^\s*(?:columns?|fields|format|variables)\s*[:=]", "", text, flags=re.I)
        text = re.sub(r"^\s*[(\[]([^()\[\]]*)[)\]]\s*$", r"\1", text)
    splits = _splits(text)
    if " " in splits:  # a unit belongs to the title before it
        text = re.sub(r"\([^()]*\)|\[[^\[\]]*\]", lambda unit: "".join(unit[0].split()), text)
        splits[" "] = split(re.sub(r" (?=[(\[/])|(?<=/) ", "", " ".join(text.split())), " ")
    return splits


def _as_header(lines: list[Line], at: int) -> Header | None:
    commented = bool(COMMENT.match(lines[at].text))
    splits = title_splits(lines[at].text)
    for mark, titles in splits.items():
        if _is_numbered(titles):
            return Header(at, mark, titles, commented, numbered=True)
    worded = {mark: titles for mark, titles in splits.items() if not any(map(is_number, titles))}
    least = 1 if len(worded) == len(splits) else 2  # "t = 0.5, x" is no header
    words = worded.get(" ", [])
    if 0 < _count(words) < len(words) and not _fits_the_rows(
        words, lines[at + 1 : at + _LOOKAHEAD]
    ):
        del worded[" "]  # a sentence that happens to mention x
    best = max(worded, key=lambda mark: _count(worded[mark]), default=None)
    if best is None or _count(worded[best]) < least:
        return None
    return Header(at, best, worded[best], commented)


def _is_numbered(titles: list[str]) -> bool:
    matches = [_NUMBERED.fullmatch(title) for title in titles if title]
    return bool(matches) and all(m and int(m[1]) == k for k, m in enumerate(matches, 1))


def _fits_the_rows(words: list[str], below: list[Line]) -> bool:
    if _PROSE.intersection(word.lower() for word in words) or any(w[-1:] in ",;:" for w in words):
        return False
    for line in filter(is_filled, below):
        cells = trimmed(split(line.text, find_delimiter([line])))
        if any(map(is_number, cells)):
            return len(cells) == len(words) or (len(cells) == len(words) + 1 and _count(words) > 1)
    return _count(words) > 1


def _splits(text: str) -> dict[str, list[str]]:
    marks = [mark for mark in DELIMITERS if mark in text.strip(" ")]
    return {mark: split(text, mark) for mark in (*marks, "")}


def _count(titles: list[str]) -> int:
    return sum(meaning(title) is not None for title in titles)
