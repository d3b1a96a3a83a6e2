"""Parameters, and constants that may be formulas in them."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import Any

from .. import _core
from .._errors import ProblemError
from .formulas import Params, as_function, is_sympy
from .names import canonical, is_name, mentioned, name_of
from .numbers import as_complex, show


def by_name(given: object) -> dict[str, Any]:
    """The definitions of the parameters, by the names that formulas know them by."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise ProblemError(f"params must be a mapping such as {{'m': 2}}, not {show(given)}")
    definitions, symbols = {}, dict[str, str]()
    for key, value in given.items():
        is_symbol = getattr(key, "is_Symbol", False)
        if not (is_symbol or isinstance(key, str)) or not is_name(name := name_of(key)):
            raise ProblemError(f"each key of params must be a name such as 'm', not {show(key)}")
        if is_symbol and symbols.setdefault(name, key.name) != key.name:
            raise ProblemError(
                f"params has the symbols {symbols[name]} and {key.name}, which are both {name} in "
                "a formula; rename one"
            )
        definitions[name] = value
    return definitions


def as_params(definitions: Mapping[str, Any], speed: Callable[[Params], complex]) -> Params:
    """Their values. A formula among them may use the others, and c, which `speed` works out."""
    known: Params = {}
    while waiting := [name for name in definitions if name not in known]:
        count, errors = len(known), dict[str, ProblemError]()
        for name in waiting:
            # One that is still to come must not be taken for a built-in name, such as e.
            if not mentioned(definitions[name]) & set(map(canonical, errors)):
                try:
                    known[name] = as_constant(definitions[name], f"params[{name!r}]", known)
                except ProblemError as error:
                    errors[name] = error
            else:
                errors[name] = next(iter(errors.values()))
        if errors and "c" not in known and "c" not in definitions:
            with suppress(ProblemError):
                known["c"] = speed(known)
        if len(known) == count:
            raise _cause(errors, definitions)
    return {name: known[name] for name in definitions}


def _cause(errors: Mapping[str, ProblemError], definitions: Mapping[str, Any]) -> ProblemError:
    """The error of a parameter that waits for no other."""
    stuck = set(map(canonical, errors))
    for name, error in errors.items():
        if not mentioned(definitions[name]) & stuck:
            return error
    return ProblemError(
        f"params defines {', '.join(errors)} in a circle; give one of them as a number"
    )


def with_speed(params: Mapping[str, complex], c: complex, unknowns: Collection[str]) -> Params:
    """The constants that formulas may name. A parameter or an unknown named c wins."""
    return dict(params) if "c" in params or "c" in unknowns else {**params, "c": c}


def as_constant(given: object, argument: str, params: Params) -> complex:
    if isinstance(given, str) or is_sympy(given):
        formula = as_function(given, argument, 0, params)
        given = formula() if callable(formula) else _core.constant(formula, argument, params)
    return as_complex(given, argument)
