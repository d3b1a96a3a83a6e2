"""The lines that state a problem: equations, initial data, walls and parameters."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .._input.boundary import by_wall
from .._input.callables import describe
from .._input.equations import Equation
from .._input.formulas import is_sympy
from .._input.numbers import number_text
from .._input.points import MOST_REAL_DIMENSIONS
from .._input.unknowns import part_for
from .formula import Notation
from .symbols import symbol, verbatim

_MOST_PARAMS = 12
_PARAMS_A_LINE = 4
_BESIDE = r", \quad "

State = Mapping[str, Any]


def typeset(state: State, understood: Equation | None, axes: Sequence[str]) -> str:
    """`state` is that of a pickled problem, and `axes` are the names of its coordinates."""
    notation = Notation(axes, state["unknowns"], state["params"])
    if understood is None:
        lines = [_equation(state, name, notation) for name in state["unknowns"]]
    else:
        lines = list(
            map(notation.latex, [understood] if isinstance(understood, str) else understood)
        )
    for name in state["unknowns"]:
        phi, psi = (
            _latex(part_for(_as_typed(state, key), name), notation) for key in ("phi", "psi")
        )
        value, velocity = symbol(name), notation.latex(f"{name}_t")
        lines.append(rf"{value}|_{{t=0}} = {phi}{_BESIDE}{velocity}|_{{t=0}} = {psi}")
    lines += [_region(state, notation), *_walls(state, notation), *_params(state, notation)]
    body = r" \\[4pt] ".join(rf"\displaystyle {line}" for line in lines)
    return rf"$\begin{{array}}{{l}} {body} \end{{array}}$"


def _latex(given: Any, notation: Notation, *, as_factor: bool = False) -> str:
    if isinstance(given, complex | float | int):
        given = number_text(complex(given))
    if callable(given) and not is_sympy(given):
        return verbatim(describe(given))
    return notation.latex(str(given), as_factor=as_factor)


def _as_typed(state: State, argument: str) -> Any:
    return state["typed"].get(argument, state[argument])


def _equation(state: State, name: str, notation: Notation) -> str:
    left = notation.latex(f"{name}_tt")
    if (damping := part_for(_as_typed(state, "damping"), name, 0)) not in (0, "0"):
        factor = "" if damping == 1 else _latex(damping, notation, as_factor=True) + r"\,"
        left += f" + {factor}{notation.latex(f'{name}_t')}"
    c = _as_typed(state, "c")
    if c in (1, -1, 1j, -1j):
        left += " + " if c.imag else " - "
    else:
        square = f"({number_text(c) if isinstance(c, complex) else c})^2"
        left += rf" - {notation.latex(square)}\,"
    left += notation.latex(f"{name}_xx" if state["dim"] == 1 else f"Δ{name}")
    return f"{left} = {_latex(part_for(state['f'], name), notation)}"


def _region(state: State, notation: Notation) -> str:
    names, dim = list(map(symbol, notation.axes)), len(notation.axes)
    if state["domain"] is None:
        shown = names if dim <= MOST_REAL_DIMENSIONS else [names[0], r"\dots", names[-1]]
        point = names[0] if dim == 1 else f"({', '.join(shown)})"
        return rf"{point} \in \mathbb{{R}}" + f"^{{{dim}}}" * (dim > 1)
    ranges = []
    for name, ends in zip(names, _as_typed(state, "domain"), strict=True):
        low, high = (_latex(end, notation) for end in ends)
        above, below = ("<" if "infty" in end else r"\le" for end in (low, high))
        ranges.append(f"{low} {above} {name} {below} {high}")
    return _BESIDE.join(ranges)


def _walls(state: State, notation: Notation) -> Iterator[str]:
    """One line for each condition, with all the walls that have it."""
    if state["boundary"] is None or state["domain"] is None:
        return
    places: dict[str, list[str]] = {}
    domain, walls = _as_typed(state, "domain"), by_wall(state["boundary"], state["dim"])
    for axis, ends, pair in zip(map(symbol, notation.axes), domain, walls, strict=True):
        if pair[0][0] == "periodic":
            places.setdefault(r"\text{periodic in }", []).append(axis)
            continue
        for end, (kind, data) in zip(ends, pair, strict=True):
            if "infty" not in (place := _latex(end, notation)):
                operator = r"\partial_n " * (kind == "neumann")
                condition = _BESIDE.join(
                    f"{operator}{symbol(name)} = {_latex(part_for(data, name), notation)}"
                    for name in state["unknowns"]
                )
                places.setdefault(rf"{condition} \quad \text{{at }}", []).append(
                    f"{axis} = {place}"
                )
    for condition, where in places.items():
        yield condition + r",\ ".join(where)


def _params(state: State, notation: Notation) -> Iterator[str]:
    values = list((state["params"] | state["typed"].get("params", {})).items())
    shown = [f"{symbol(name)} = {_latex(value, notation)}" for name, value in values[:_MOST_PARAMS]]
    shown += [r"\dots"] * (len(values) > _MOST_PARAMS)
    for start in range(0, len(shown), _PARAMS_A_LINE):
        yield _BESIDE.join(shown[start : start + _PARAMS_A_LINE])
