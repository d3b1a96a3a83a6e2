"""Whole equations, as text or from SymPy, and the arguments that they stand for."""

from collections.abc import Mapping
from typing import Any

from .. import _core
from .._errors import ProblemError
from .domain import entries
from .formulas import Params, as_text, is_sympy
from .numbers import show
from .points import MOST_REAL_DIMENSIONS

Equation = str | tuple[str, ...]


class _Stated:
    """A problem's equation. It knows the f, c and damping that the problem took from it, which
    `dataclasses.replace` hands back beside it."""

    implied: Mapping[str, object]


class _StatedText(_Stated, str):
    pass


class _StatedTexts(_Stated, tuple[str, ...]):
    pass


def stated(equation: Equation, implied: Mapping[str, object]) -> Equation:
    marked = _StatedText(equation) if isinstance(equation, str) else _StatedTexts(equation)
    marked.implied = implied
    return marked


def plain(equation: Equation) -> Equation:
    return str(equation) if isinstance(equation, str) else tuple(equation)


def as_equation(given: object, beside: Mapping[str, object], params: Params) -> Equation:
    """One text, or a tuple for a system. `beside` has those of f, c and damping that were given."""
    implied = given.implied if isinstance(given, _Stated) else {}
    for name, value in beside.items():
        if name not in implied or value is not implied[name]:
            raise ProblemError(
                f"equation already states {name}, so {name} = {show(value)} cannot stand beside "
                "it; give one or the other"
            )
    if (several := entries(given)) is None:
        return _text(given, "equation", params)
    return tuple(_text(one, f"equation {k}", params) for k, one in enumerate(several, 1))


def _text(given: object, argument: str, params: Params) -> str:
    if isinstance(given, str):
        return as_text(given, argument)
    if not is_sympy(given):
        raise ProblemError(
            f'{argument} must be text such as "u_tt = u_xx - sin(u)", or a SymPy Eq, and for a '
            f"system a list of them; not {show(given)}"
        )
    from .symbolic_equation import equation_text

    return equation_text(given, argument, params)


def read(
    equation: Equation, dim: int | None, domain: object, params: Params
) -> tuple[dict[str, Any], Equation]:
    """The problem's f, c, damping, dim and unknowns; and the equation as it was understood."""
    axes = entries(domain) or []
    has_pairs = axes and entries(axes[0]) is not None
    likely_dim = min(len(axes), MOST_REAL_DIMENSIONS) if has_pairs else 1
    texts = [equation] if isinstance(equation, str) else equation
    statements, c, dim = _core.read_equations(texts, dim, likely_dim, params)
    unknowns, fs, dampings, understood = zip(*statements, strict=True)
    parts = {
        "f": fs[0] if isinstance(equation, str) else dict(zip(unknowns, fs, strict=True)),
        "c": c,
        "damping": (
            dampings[0] if len(set(dampings)) == 1 else dict(zip(unknowns, dampings, strict=True))
        ),
        "dim": dim,
        "unknowns": unknowns,
    }
    return parts, understood[0] if isinstance(equation, str) else understood
