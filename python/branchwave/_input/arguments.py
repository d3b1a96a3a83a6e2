"""The arguments of `Problem`, read into its attributes and into what was typed for them."""

import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

from . import equations, spelling
from .boundary import as_boundary
from .constants import as_constant, as_params, by_name, with_speed
from .domain import as_domain, as_pairs
from .formulas import Params, as_data, as_field, is_sympy
from .names import canonical, mentioned, name_of
from .nonlinearity import as_nonlinearity
from .numbers import number_text
from .points import coordinate_names
from .typed import Origin, Typed, is_literal, leaves, reached, typed_constant, typed_function
from .unknowns import as_by_unknown, is_by_unknown, part_for

State = dict[str, Any]


def read_arguments(given: dict[str, Any], dim: int | None, origin: Origin | None) -> State:
    """`given` lacks those of f, c and damping that were left out."""
    definitions = by_name(given.pop("params"))
    if origin is not None:
        given = {name: origin.restored(name, value) for name, value in given.items()}
        definitions = _with_left_out(origin.restored_params(definitions), given, origin)
    params = as_params(definitions, partial(_speed, given, dim))
    state = _equation(given, dim, params)
    dim, only = state["dim"], only_unknown(state)
    scope = with_speed(params, state["c"], state["unknowns"])
    for name in "phi", "psi":
        state[name] = as_by_unknown(
            given[name], name, partial(as_data, dim=dim, params=scope), only
        )
    state |= {"params": params, "domain": as_domain(given["domain"], dim, scope)}
    state["boundary"], typed_boundary = _boundary(given["boundary"], state, scope)
    state["typed"] = _typed(given, definitions, state, scope, typed_boundary)
    state["typed"] |= _coordinates(given, dim, origin)
    differs = state["equation"] is None and params.get("c", state["c"]) != state["c"]
    if differs and "c" not in reached(mentioned(given.get("c")), definitions):
        _warn(
            f"params has c = {number_text(params['c'])}, but the speed is "
            f"{number_text(state['c'])}; write c='c' to make that parameter the speed, or "
            "give it another name"
        )
    return state


def only_unknown(state: State) -> str | None:
    """None for a system."""
    return state["unknowns"][0] if isinstance(state["f"], str) else None


def _warn(message: str, depth: int = 0) -> None:
    warnings.warn(message, UserWarning, stacklevel=4 + depth)  # at the caller of `Problem`


def _with_left_out(definitions: dict[str, Any], given: State, origin: Origin) -> dict[str, Any]:
    kept = origin.left_out(definitions, given)
    used = mentioned([given, definitions, kept])
    idle = [k for k in definitions if k not in origin.held["params"] and canonical(k) not in used]
    if kept and idle:  # a misspelling, most likely
        _warn(
            f"params leaves out {', '.join(kept)}, which is still needed and stays as it was, "
            f"while no formula uses {', '.join(idle)}",
            depth=2,
        )
    return definitions | kept


def _coordinates(given: State, dim: int, origin: Origin | None) -> Typed:
    """Their spelling in callables and SymPy expressions, which the formulas no longer show."""
    parts = leaves([given.get(name) for name in ("f", "phi", "psi", "boundary")])
    earlier = origin.typed.get("coordinates", ()) if origin else ()
    names = spelling.chosen(spelling.in_objects(parts, dim) or earlier, dim)
    return {} if names in (None, coordinate_names(dim)) else {"coordinates": names}


def _speed(given: State, dim: int | None, params: Params) -> complex:
    if given["equation"] is None:
        return as_constant(given.get("c", 1), "c", params)
    return complex(_equation(given, dim, params)["c"])


def _equation(given: State, dim: int | None, params: Params) -> State:
    if given["equation"] is not None:
        beside: State = {name: given[name] for name in ("f", "c", "damping") if name in given}
        equation = equations.as_equation(given["equation"], beside, params)
        return equations.read(equation, dim, given["domain"], params)[0] | {"equation": equation}
    f, c, dim = given.get("f", "0"), _speed(given, dim, params), dim or 1
    scope = with_speed(params, c, list(map(name_of, f)) if is_by_unknown(f) else ())
    f = as_nonlinearity(f, dim, scope)
    unknowns = ("u",) if isinstance(f, str) else tuple(f)
    state = {"equation": None, "f": f, "c": c, "dim": dim, "unknowns": unknowns}
    constant, only = partial(as_constant, params=scope), only_unknown(state)
    return state | {"damping": as_by_unknown(given.get("damping", 0), "damping", constant, only)}


def _boundary(given: object, state: State, scope: Params) -> tuple[Any, Any]:
    """The conditions, and the same with the SymPy expressions that must be kept."""
    functions: dict[int, tuple[Any, Any]] = {}

    def function(data: Any, label: str) -> Any:
        if id(data) not in functions:  # holding `data` keeps its id from being used again
            functions[id(data)] = data, as_field(data, label, state["dim"], scope)
        return functions[id(data)][1]

    def typed(data: Any, label: str) -> Any:
        return typed_function(data, function(data, label), scope)

    read = partial(as_boundary, given, state["domain"], state["dim"], only=only_unknown(state))
    return read(function), read(typed)


def _typed(
    given: State, definitions: Mapping[str, Any], state: State, scope: Params, boundary: Any
) -> Typed:
    """Only the arguments that say more than their attributes do."""

    def paired(name: str, keep: Any) -> Any:
        parts, held = given[name], state[name]
        if not is_by_unknown(parts):
            return keep(parts, held, scope)
        parts = {
            name_of(key): keep(v, part_for(held, name_of(key)), scope) for key, v in parts.items()
        }
        return parts if isinstance(held, Mapping) else next(iter(parts.values()))

    stated = given.keys() - ({"f", "c", "damping"} if state["equation"] is not None else set())
    constants: Typed = {
        name: paired(name, typed_constant) for name in ("c", "damping") if name in stated
    }
    if state["domain"] is not None:
        constants["domain"] = tuple(
            tuple(typed_constant(*end, scope) for end in zip(*pairs, strict=True))
            for pairs in zip(as_pairs(given["domain"], state["dim"]), state["domain"], strict=True)
        )
    params = {k: typed_constant(v, scope[k], scope) for k, v in definitions.items()}
    is_number = partial(is_literal, params=scope)
    constants["params"] = {k: v for k, v in params.items() if not is_number(v)}
    functions: Typed = {
        name: paired(name, typed_function) for name in ("f", "phi", "psi") if name in stated
    }
    functions["boundary"] = boundary
    return {
        **{k: v for k, v in constants.items() if not all(map(is_number, leaves(v)))},
        **{k: v for k, v in functions.items() if any(map(is_sympy, leaves(v)))},
    }
