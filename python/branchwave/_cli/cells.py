"""The number in one cell of a table, as numerical and symbolic programs write it."""

import re
from functools import lru_cache

from .._errors import ProblemError
from .._input.constants import as_constant
from .text import parse_number

_MISSING = re.compile(
    r"[+-]?(?:nan?|n/a|<na>|inf|(?:complex)?infinity|indeterminate|null|none|missing(?:\[.*)?)"
    r"|#.*|\*+",
    re.IGNORECASE,
)
_LIKE_DATA = re.compile(r"""[\s"',;|(\[{]*(?:[+-]? ?\.?\d|[+-]\w|#|[ij]\b|\w?[.,]\d)""", re.I)
_EXACT = re.compile(r"[A-Z]\w+\[[^\]]*\d|\S*\b(?:Pi|GoldenRatio|EulerGamma|Catalan)\b\S*$")
_PRECISION = re.compile(r"(?<=[\d.])``?[\d.]*")  # Mathematica's 0.5`20.
_LONG_EXPONENT = re.compile(r"([+-]?\d?\.\d{3,})([+-][1-3]\d\d)")  # Fortran leaves out the E
_FRACTION = re.compile(r"[+-]?[1-9]\d*/[1-9]\d*")
# Without one of these, arithmetic is more likely a date, a range or Fortran's 2*0.5 for "twice".
_SYMBOL = re.compile(r"Pi|pi|π|(?<![\w.])[EI]\b|[A-Za-z]{3}[\[(]")
_LONGEST_FORMULA = 200


def cell_value(cell: str) -> complex | None:
    """The value of a number or of an exact one, such as `-Pi/2`; None for anything else."""
    if (number := parse_number(cell)) is not None:
        return number
    cell = _PRECISION.sub("", cell)
    if match := _LONG_EXPONENT.fullmatch(cell):
        cell = "e".join(match.groups())
    if (number := parse_number(re.sub(r"(?<=[\d.])[Qq]", "e", cell))) is not None:
        return number
    is_exact = len(cell) <= _LONGEST_FORMULA and (_FRACTION.fullmatch(cell) or _SYMBOL.search(cell))
    return _exact_value(cell) if is_exact else None


@lru_cache(maxsize=1024)
def _exact_value(cell: str) -> complex | None:
    try:
        return as_constant(cell.replace("*^", "e"), "a cell", {})
    except ProblemError:
        return None


def is_number(cell: str) -> bool:
    """With either decimal mark. A lone letter, such as i, is more likely a title."""
    is_letter = len(cell) == 1 and cell.isascii() and cell.isalpha()
    return not is_letter and cell_value(cell.replace(",", ".")) is not None


def is_missing(cell: str) -> bool:
    return not cell or bool(_MISSING.fullmatch(cell))


def is_like_data(cell: str) -> bool:
    """A number, or a failed attempt at one, which must not be passed over as a title or a unit."""
    if _LIKE_DATA.match(cell) or _EXACT.match(cell) or _MISSING.fullmatch(cell):
        return True
    return cell_value(cell) is not None


def has_fraction_digits(cell: str) -> bool:
    """Whether it is written as programs write floating-point numbers, even whole ones."""
    return bool(re.search(r"[.,]\d|\d[ej]", cell))
