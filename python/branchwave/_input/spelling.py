"""Which of the coordinates' spellings a user chose: x and y, x1 and x2, or z1 and z2."""

import inspect
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any

from .formulas import is_sympy
from .names import canonical, mentioned
from .points import MOST_REAL_DIMENSIONS, coordinate_axes, coordinate_names
from .wrappers import python_function

_VARIABLE = re.compile(r"[xz](?:\d+|_?k)|[xyzt]")


def variables_in(subscript: str) -> list[str]:
    """Such as x1 and t in "x1t"; none if it holds anything else."""
    letters = subscript.replace("_", "")
    found = _VARIABLE.findall(letters)
    return found if "".join(found) == letters else []


def in_formulas(texts: Iterable[str], unknowns: Iterable[str], params: Iterable[str]) -> set[str]:
    """The variables that they name, also in derivatives such as u_xx, ∂_x and d/dx."""
    prefixes = ("", "d", "partial", *map(canonical, unknowns))
    names = mentioned(list(texts)) - set(map(canonical, [*params, *unknowns]))
    rests = (name.removeprefix(prefix) for name in names for prefix in prefixes)
    return {variable for rest in rests for variable in variables_in(rest)}


def in_objects(given: Iterable[Any], dim: int) -> set[str]:
    """The spellings in callables' arguments and SymPy's symbols, which their formulas lose."""
    names: set[str] = set()
    axes = coordinate_axes(dim)
    for one in given:
        if is_sympy(one):
            names |= mentioned(one)
        elif callable(one):
            with suppress(TypeError, ValueError):  # it has no signature
                function = python_function(one)
                parameters = inspect.signature(function).parameters.values()
                own = [canonical(p.name) for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]
                own = [name for name in own if name in axes]
                # Arguments go by position, so lambda y, x: ... does not call the first axis x.
                if [axes[name] for name in own] == list(range(dim)):
                    names.update(own)
    return names & axes.keys()


def chosen(used: Collection[str], dim: int) -> tuple[str, ...] | None:
    """The names of the axes. The standard ones come last, since traces are written in them."""
    standard = coordinate_names(dim)
    families = [(tuple("xyz"[:dim]), "")] if dim <= MOST_REAL_DIMENSIONS else []
    families += [(tuple(f"{s}{k + 1}" for k in range(dim)), f"{s}k") for s in "xz"]
    families.append((standard, ""))
    families.sort(key=lambda family: family[0] == standard)
    found = (names for names, summed in families if any(n in used for n in (*names, summed)))
    return next(found, None)
