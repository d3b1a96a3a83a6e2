"""A solution as a table of text, or of HTML."""

import math
from html import escape
from typing import NamedTuple

import numpy as np

from ._grid import fixed_texts
from ._input.numbers import abridged
from ._problem import axis_names
from ._solution_data import SolutionData, by_row, quantities

SHOWN_ROWS = 20  # where a table is only a glance at the result
_MOST_COORDINATES = 6
_SPECTRAL_NOTE = (
    "The spectral method's stderr is an estimate of its error, not a spread of samples."
)


class _Printout(NamedTuple):
    title: str
    columns: dict[str, list[str]]
    notes: list[str]  # the faults of each row
    gap: str  # stands in the middle, for the rows that were left out
    footnotes: list[str]


def format_table(solution: SolutionData, max_rows: int | None = None) -> str:
    """One row a value, under a title. Past `max_rows`, the middle rows are left out."""
    title, named, notes, gap, footnotes = _table(solution, max_rows)
    columns = [[heading, *cells] for heading, cells in named.items()]
    widths = [max(map(len, column)) for column in columns]
    lines = [
        "  ".join([*map(str.rjust, cells, widths), note]).rstrip()
        for *cells, note in zip(*columns, ["", *notes], strict=True)
    ]
    if gap:
        lines.insert(1 + (len(notes) + 1) // 2, gap)
    return "\n".join([title, *(lines + footnotes if notes else [])])


def html_table(solution: SolutionData, max_rows: int) -> str:
    """The same table, followed by the doubts."""
    title, columns, notes, gap, footnotes = _table(solution, max_rows)
    columns |= {"": notes} if any(notes) else {}
    rows = [
        "".join(_element("td", cell) for cell in cells)
        for cells in zip(*columns.values(), strict=True)
    ]
    if gap:
        style = f' colspan="{len(columns)}" style="text-align: center"'
        rows.insert((len(notes) + 1) // 2, _element("td", gap, style))
    head = "".join(_element("th", heading) for heading in columns)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    below = "".join(_element("p", line) for line in (*footnotes, *solution.doubts))
    # These classes keep MathJax from typesetting what stands between dollars or after backslashes.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{_element("strong", title)}</p>'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{below}</div>"
    )


def _element(tag: str, text: str, attributes: str = "") -> str:
    inert = escape(str(text)).replace("$", "&#36;").replace("\\", "&#92;")
    return f"<{tag}{attributes}>{inert}</{tag}>"


def _table(solution: SolutionData, max_rows: int | None) -> _Printout:
    title = _title(solution)
    solution, unknowns = by_row(solution)
    count, gap = solution.t.size, ""
    rows = np.arange(count)
    if max_rows is not None and count > max_rows:
        rows = np.r_[: (max_rows + 1) // 2, count - max_rows // 2 : count]
        gap = f"... {count - len(rows):,} more {'points' if unknowns is None else 'rows'} ..."
    axes, footnotes = _shown_axes(solution)
    if (solution.methods == "spectral").any():
        footnotes.append(_SPECTRAL_NOTE)
    notes = list(map(_note, solution.reliable.flat[rows], solution.converged.flat[rows]))
    return _Printout(title, _columns(solution, unknowns, rows, axes), notes, gap, footnotes)


def _title(solution: SolutionData) -> str:
    count = solution.t.size
    title = (
        f"{', '.join(quantities(solution))} at {count:,} point{'' if count == 1 else 's'}, "
        f"method {solution.method}, seed {solution.seed}"
    )
    for flags, fault in (solution.reliable, "unreliable"), (solution.converged, "not converged"):
        if not flags.all():
            title += f", {flags.size - np.count_nonzero(flags):,} {fault}"
    return title


def _shown_axes(solution: SolutionData) -> tuple[list[int], list[str]]:
    """The coordinates that get a column, and lines about the rest."""
    names = axis_names(solution.problem)
    if len(names) <= _MOST_COORDINATES or not solution.t.size:
        return list(range(len(names))), []
    points = solution.z.reshape(-1, len(names))
    varies = (points != points[0]).any(axis=0)
    axes, lines = np.flatnonzero(varies).tolist(), []
    if len(axes) > _MOST_COORDINATES:
        axes, hidden = axes[:3], axes[3:]
        lines.append(f"Not shown, though they vary too: {abridged(names[k] for k in hidden)}")
    if fixed := {names[k]: _coordinate(points[0, k]) for k in np.flatnonzero(~varies)}:
        lines.append(f"At {', '.join(fixed_texts(fixed))}")
    return axes, lines


def _columns(
    solution: SolutionData, unknowns: np.ndarray | None, rows: np.ndarray, axes: list[int]
) -> dict[str, list[str]]:
    names = axis_names(solution.problem)
    points = solution.z.reshape(-1, len(names))[rows]
    errors = solution.stderr.flat[rows].tolist()
    is_complex = bool(np.nan_to_num(solution.value.imag).any())

    def estimates(values: np.ndarray) -> list[str]:
        pairs = zip(values.flat[rows].tolist(), errors, strict=True)
        return [_estimate(value, error, is_complex) for value, error in pairs]

    columns = {names[k]: list(map(_coordinate, points[:, k].tolist())) for k in axes}
    columns["t"] = list(map(_coordinate, solution.t.flat[rows].tolist()))
    if unknowns is not None:
        columns["unknown"] = unknowns.flat[rows].tolist()
    columns[quantities(solution)[0] if unknowns is None else "value"] = estimates(solution.value)
    columns["stderr"] = [f"{error:.1e}" if error else "0" for error in errors]
    if solution.method != "spectral":
        counts = zip(solution.samples.flat[rows].tolist(), solution.methods.flat[rows], strict=True)
        columns["samples"] = ["-" if name == "spectral" else f"{n:,}" for n, name in counts]
    if solution.options.get("guide") is not None:
        columns["guide error"] = estimates(solution.guide_error)
    if solution.method == "auto":
        columns["method"] = solution.methods.flat[rows].tolist()
    return columns


def _note(reliable: bool, converged: bool) -> str:
    return ", ".join(["unreliable"] * (not reliable) + ["not converged"] * (not converged))


def _coordinate(number: complex) -> str:
    return f"{number.real:.8g}{number.imag:+.8g}i" if number.imag else f"{number.real:.8g}"


def _estimate(value: complex, error: float, is_complex: bool) -> str:
    """The value, down to the second digit of its error."""
    size = max(abs(value.real), abs(value.imag))
    if not (math.isfinite(size) and 0 < error < math.inf):
        spec = ".15g" if error == 0 else ".6g"
    else:
        leading, last = math.floor(math.log10(max(size, error))), math.floor(math.log10(error)) - 1
        digits = min(leading - last, 15)
        spec = f".{digits - leading}f" if leading >= -6 and last <= 0 else f".{digits}e"
    real = f"{value.real:z{spec}}"
    if not is_complex:
        return real
    return f"{real} {'-' if value.imag < 0 else '+'} {abs(value.imag):{spec}}i"
