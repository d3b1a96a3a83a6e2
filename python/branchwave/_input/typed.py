"""What was typed for an argument that a problem holds only as its value.

`dataclasses.replace` hands a problem's attributes to the constructor, and with them its `Origin`.
An argument that is the very object that the problem held was not changed, and is read again from
what was typed. A number from anywhere else is just a number.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from .formulas import Params, as_function, is_sympy
from .names import canonical, mentioned, names_a_parameter
from .numbers import number_text

# By argument, and shaped like its attribute. The leaves are text, SymPy expressions or callables.
Typed = dict[str, Any]


class Derived(complex):
    """The value of a parameter that was given as a formula. Unlike an identity, the definition is
    still recognised by the problem's copies and variants."""

    definition: tuple[str, Any]

    @classmethod
    def of(cls, value: complex, name: str, formula: Any) -> Self:
        derived = cls(value)
        derived.definition = name, formula
        return derived


@dataclass(frozen=True)
class Origin:
    typed: Typed
    held: Mapping[str, Any]

    def restored(self, argument: str, given: Any) -> Any:
        """With what was typed in place of each part that is unchanged."""
        if argument not in self.typed:
            return given
        return _restored(given, self.held[argument], self.typed[argument])

    def restored_params(self, given: Mapping[str, Any]) -> dict[str, Any]:
        held, typed = self.held["params"], self.typed.get("params", {})
        # Among this problem's own values, one from another problem was put there as a number.
        has_own = any(value is held.get(name) for name, value in given.items())
        return {
            name: typed[name]
            if isinstance(value, Derived)
            and value.definition == (name, typed.get(name))
            and (value is held[name] or not has_own)
            else value
            for name, value in given.items()
        }

    def left_out(self, definitions: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
        """The parameters that `definitions` lacks and that keep their meaning: those that a typed
        formula still needs, and derived ones that any formula does."""
        held, typed = self.held["params"], self.typed.get("params", {})
        named = set(map(canonical, definitions))
        needed = mentioned([given[name] for name in self.typed if name in given])
        needed |= mentioned([typed[name] for name in typed if definitions.get(name) is typed[name]])
        derived = {canonical(name) for name in typed if mentioned(typed[name]) & named}
        needed |= mentioned([given, definitions]) & reached(derived, typed, backwards=True)
        needed = reached(needed, {k: v for k, v in typed.items() if canonical(k) not in named})
        return {k: typed.get(k, held[k]) for k in held if canonical(k) in needed - named}


def reached(names: set[str], definitions: Mapping[str, Any], backwards: bool = False) -> set[str]:
    """With the parameters that these are defined by, or `backwards` those defined by these."""
    links = [({canonical(name)}, mentioned(formula)) for name, formula in definitions.items()]
    if backwards:
        links = [(end, start) for start, end in links]
    while more := set().union(*(end for start, end in links if start & names)) - names:
        names = names | more
    return names


def _restored(given: Any, held: Any, typed: Any) -> Any:
    if given is held:
        return typed
    three = (given, held, typed)
    if all(isinstance(one, Mapping) for one in three):
        return {
            key: _restored(part, held[key], typed[key]) if key in held and key in typed else part
            for key, part in given.items()
        }
    if all(isinstance(one, list | tuple) and len(one) == len(given) for one in three):
        return list(map(_restored, given, held, typed))
    return given


def typed_constant(given: Any, value: complex, params: Params) -> Any:
    """Text, unless only SymPy can state it."""
    if isinstance(given, str):
        return str(given)
    if not mentioned(given):
        return number_text(value)
    formula = as_function(given, "a constant", 0, params)
    return given if callable(formula) else formula


def typed_function(given: Any, function: Any, params: Params) -> Any:
    """The SymPy expression, if its `function` is a callable or cannot follow the parameters."""
    if not is_sympy(given):
        return function
    used = mentioned(given) & set(map(canonical, params))
    # Another value may take an order out of the range that formulas have.
    is_bounded = used and re.search("bessel|ellipk", str(function), re.IGNORECASE)
    return given if callable(function) or is_bounded or used - mentioned(function) else function


def leaves(typed: Any) -> list[Any]:
    if isinstance(typed, Mapping):
        typed = list(typed.values())
    if isinstance(typed, list | tuple):
        return [leaf for part in typed for leaf in leaves(part)]
    return [typed]


def is_literal(leaf: Any, params: Params) -> bool:
    if isinstance(leaf, str):
        with suppress(ValueError):
            complex(leaf)
            return not names_a_parameter(leaf, params)
    return False
