"""Parameters, and constants that may be formulas in them."""

from collections.abc import Mapping

from .. import _core
from .._errors import ProblemError
from .formulas import Params, as_function, is_sympy
from .numbers import as_complex, show


def as_params(given: object) -> Params:
    """Named constants; a formula among them may use those before it."""
    params: Params = {}
    if given is None:
        return params
    if not isinstance(given, Mapping):
        raise ProblemError(f"params must be a mapping such as {{'m': 2}}, not {show(given)}")
    for key, value in given.items():
        name = key.name if getattr(key, "is_Symbol", False) else key
        if not isinstance(name, str) or not name.isidentifier():
            raise ProblemError(f"each key of params must be a name such as 'm', not {show(key)}")
        params[str(name)] = as_constant(value, f"params[{name!r}]", params)
    return params


def as_constant(given: object, argument: str, params: Params) -> complex:
    if isinstance(given, str) or is_sympy(given):
        formula = as_function(given, argument, 0, params)
        given = formula() if callable(formula) else _core.constant(formula, argument, params)
    return as_complex(given, argument)
