"""What the header of a table of points says: which column holds which coordinate."""

import re
from typing import NamedTuple

from .._errors import ProblemError
from .names import SUBSCRIPTS
from .numbers import abridged

_LETTERS = "xyz"
_PARTS = {"re": 1, "real": 1, "im": 1j, "imag": 1j, "imaginary": 1j}
_NAME = r"(?P<name>[xz][ _]?\d{1,3}|[xyzt]|time)"
_PART = r"(?P<part>re|real|im|imag|imaginary)"
# R turns "x (m)" into "x..m.".
_UNIT = r"(?: ?\([^()]*\)| ?\[[^\[\]]*\]| ?/ ?[kcmµμun]?[ms]|\.\.?[a-zµμ]+\.)?"
_SPELLINGS = [
    re.compile(spelling + _UNIT)
    for spelling in (rf"{_NAME}[ _.(-]*{_PART}\)?", rf"{_PART}[ _.(-]*{_NAME}\)?", _NAME)
]


class Column(NamedTuple):
    """A column adds `factor` times its cells to the coordinate on `axis`; t is axis `dim`."""

    position: int
    axis: int
    factor: complex


def meaning(title: str) -> tuple[str, complex] | None:
    """The name and factor in a title such as `Z1`, `t (s)`, `z_imag` or `Re(z)`."""
    title = " ".join(re.sub("[${}']", "", title).lower().translate(SUBSCRIPTS).split())
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(title):
            name = re.sub("[ _]", "", match["name"]).replace("time", "t")
            return name, _PARTS[match.groupdict().get("part", "re")]
    return None


def coordinate_titles(dim: int) -> list[list[str]]:
    """The ways to name all coordinates."""
    numbered = [[f"{letter}{axis + 1}" for axis in range(dim)] for letter in "zx"]
    if dim == 1:
        return [["z"], ["x"], *numbered]
    return [*numbered, list(_LETTERS[:dim])] if dim <= len(_LETTERS) else numbered


def named_columns(titles: list[str], dim: int) -> list[Column]:
    """The columns of the coordinates and, if there is one, of t."""
    found: dict[tuple[str, complex], int] = {}
    for position, title in enumerate(titles):
        key = meaning(title)
        if key and len(key[0]) > 2 and dim <= len(_LETTERS):
            continue  # among so few coordinates, x10 is something else
        if key and found.setdefault(key, position) != position:
            raise ProblemError(f"the columns {titles[found[key]]!r} and {title!r} mean the same")
    names = {name for name, _ in found} - {"t"}
    for spelling in coordinate_titles(dim):
        order = [*spelling, "t"]
        if names == set(order[:-1]) and all((name, 1) in found for name, _ in found):
            return [Column(at, order.index(name), factor) for (name, factor), at in found.items()]
    expected = " or ".join(repr(abridged(spelling)) for spelling in coordinate_titles(dim))
    raise ProblemError(
        f"the header {abridged(titles)!r} does not fit dim = {dim}, which needs the columns "
        f"{expected}, and may have 't'; rename the columns or change dim"
    )
