"""What the header of a table of points says: which column holds which coordinate."""

import re
from typing import NamedTuple

from .._errors import ProblemError

_PARTS = {"re": 1, "real": 1, "im": 1j, "imag": 1j, "imaginary": 1j}
_NAME = r"(?P<name>[xz][ _]?\d|[xyzt]|time)"
_PART = r"(?P<part>re|real|im|imag|imaginary)"
_UNIT = r"(?: ?\([^()]*\)| ?\[[^\[\]]*\])?"
_SPELLINGS = [
    re.compile(spelling + _UNIT)
    for spelling in (rf"{_NAME}[ _.(-]*{_PART}\)?", rf"{_PART}[ _.(-]*{_NAME}\)?", _NAME)
]
_COORDINATES = {
    1: ("z", "x", "z1", "x1"),
    2: ("z1 z2", "x1 x2", "x y"),
    3: ("z1 z2 z3", "x1 x2 x3", "x y z"),
}


class Column(NamedTuple):
    """A column adds `factor` times its cells to the coordinate on `axis`; t is axis `dim`."""

    position: int
    axis: int
    factor: complex


def meaning(title: str) -> tuple[str, complex] | None:
    """The name and factor in a title such as `Z1`, `t (s)`, `z_imag` or `Re(z)`."""
    title = " ".join(title.lower().split())
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(title):
            name = re.sub("[ _]", "", match["name"]).replace("time", "t")
            return name, _PARTS[match.groupdict().get("part", "re")]
    return None


def named_columns(titles: list[str], dim: int) -> list[Column]:
    """The columns of the coordinates and, if there is one, of t."""
    found: dict[tuple[str, complex], int] = {}
    for position, title in enumerate(titles):
        key = meaning(title)
        if key and found.setdefault(key, position) != position:
            raise ProblemError(f"the columns {titles[found[key]]!r} and {title!r} mean the same")
    names = {name for name, _ in found} - {"t"}
    for spelling in _COORDINATES[dim]:
        order = [*spelling.split(), "t"]
        if names == set(order[:-1]) and all((name, 1) in found for name, _ in found):
            return [Column(at, order.index(name), factor) for (name, factor), at in found.items()]
    expected = " or ".join(repr(spelling.replace(" ", ", ")) for spelling in _COORDINATES[dim])
    raise ProblemError(
        f"the header {', '.join(titles)!r} does not fit dim = {dim}, which needs the columns "
        f"{expected}, and may have 't'; rename the columns or change --dim"
    )
