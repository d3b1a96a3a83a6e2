"""The variables that a Python function reads from outside: its closure and its globals."""

import dis
import os
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from numbers import Number
from operator import is_
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

_LIBRARY = os.path.join(sysconfig.get_path("stdlib"), "")
_PACKAGE = os.path.join(os.path.dirname(os.path.dirname(__file__)), "")
_DEEPEST = 6  # calls or containers within each other, which also ends a recursion
_MOST_ENTRIES = 256  # of a list or a mapping that is watched
_LARGEST_ARRAY = 2**16  # that is copied, to see a change in place


class _Names(NamedTuple):
    loaded: frozenset[str]  # globals
    assigned: frozenset[str]
    attributes: frozenset[str]
    mutates: bool  # whether it assigns to an entry or an attribute


_NO_READER = _Names(frozenset(), frozenset(), frozenset(), mutates=False)


def is_users(code: CodeType) -> bool:
    """Whether the code is from neither Python's library nor an installed package."""
    path = code.co_filename
    return not (path.startswith((_LIBRARY, _PACKAGE)) or f"-packages{os.sep}" in path)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


@lru_cache(256)
def _names(code: CodeType) -> _Names:
    steps = list(_instructions(code))

    def after(*operations: str) -> frozenset[str]:
        return frozenset(step.argval for step in steps if step.opname in operations)

    return _Names(
        after("LOAD_GLOBAL"),
        after("STORE_GLOBAL", "STORE_DEREF"),
        after("LOAD_ATTR", "LOAD_METHOD"),
        bool(after("STORE_ATTR", "STORE_SUBSCR", "STORE_SLICE")),
    )


def outer_variables(function: FunctionType) -> dict[str, Any]:
    """Those that it reads and never assigns."""
    code, scope = function.__code__, function.__globals__
    names = _names(code)
    found = {name: scope[name] for name in sorted(names.loaded) if name in scope}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it has no value yet
            found[name] = cell.cell_contents
    return {name: value for name, value in found.items() if name not in names.assigned}


def substituted(function: Any, change: Callable[[Any], Any], depth: int = _DEEPEST) -> Any:
    """The function with `change` applied to it and to all that it reads. It is not altered."""
    function = change(function)
    if not depth:
        return function
    inner = partial(substituted, change=change, depth=depth - 1)
    if type(function) is partial:
        leading = (function.func, *function.args)
        parts = list(map(inner, leading))
        keywords = {name: inner(value) for name, value in function.keywords.items()}
        if all(map(is_, (*parts, *keywords.values()), (*leading, *function.keywords.values()))):
            return function
        return partial(parts[0], *parts[1:], **keywords)
    if not (isinstance(function, FunctionType) and is_users(function.__code__)):
        return function
    code, before = function.__code__, outer_variables(function)
    new = {name: value for name, old in before.items() if (value := inner(old)) is not old}
    defaults = tuple(map(inner, function.__defaults__ or ()))
    is_same = all(map(is_, defaults, function.__defaults__ or ()))
    if (is_same and not new) or _names(code).assigned & _names(code).loaded:
        return function  # a copy of the globals would miss what it assigns to them
    cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
    closure = tuple(CellType(new[name]) if name in new else cell for name, cell in cells)
    copy = FunctionType(code, function.__globals__ | new, function.__name__, defaults, closure)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def snapshot(function: Any) -> dict[tuple[str, ...], Any]:
    """The numbers, arrays and callables that it reads, by the chain of names that leads to each."""
    return dict(_reachable(function, (), _NO_READER, 0))


def _reachable(
    value: Any, path: tuple[str, ...], reader: _Names, depth: int
) -> Iterator[tuple[tuple[str, ...], Any]]:
    def inside(entry: Any, *step: str, names: _Names = reader) -> Iterator[Any]:
        return _reachable(entry, (*path, *step), names, depth + 1)

    def part(entry: Any, suffix: str) -> Iterator[Any]:
        return _reachable(entry, (*path[:-1], path[-1] + suffix), reader, depth + 1)

    if depth > _DEEPEST or isinstance(value, ModuleType | type):
        return
    if isinstance(value, Number | str | np.generic):
        yield path, value
    elif isinstance(value, np.ndarray):
        if not reader.mutates and value.dtype.kind in "biufc":  # or it may be a work array
            yield path, value.copy() if value.size <= _LARGEST_ARRAY else value
    elif isinstance(value, dict | list | tuple):
        if len(value) <= _MOST_ENTRIES and (isinstance(value, tuple) or not reader.mutates):
            for key, entry in list(value.items() if isinstance(value, dict) else enumerate(value)):
                yield from part(entry, f"[{key!r}]")
    elif isinstance(value, partial):
        for place, entry in enumerate((value.func, *value.args, *value.keywords.values())):
            if callable(entry):  # the other arguments are bound, which is the remedy
                yield from inside(entry, f"partial[{place}]")
    elif isinstance(value, FunctionType) and is_users(value.__code__):
        if path:
            yield path, value.__code__
        for name, entry in outer_variables(value).items():
            yield from inside(entry, name, names=_names(value.__code__))
    elif isinstance(value, MethodType) and isinstance(value.__func__, FunctionType):
        if is_users(code := value.__func__.__code__):
            yield from inside(value.__func__, "method")
            yield from _attributes(value.__self__, (*path, "self"), _names(code), depth)
        elif path:
            yield path, value.__self__
    elif isinstance(value, np.vectorize):
        yield from inside(value.pyfunc, *path[-1:])
    elif callable(value):
        method = value.__call__
        if hasattr(method, "__code__") and is_users(method.__code__):
            yield from inside(method)
        elif path:
            yield path, value
    elif path:
        yield from _attributes(value, path, reader, depth)


def _attributes(
    owner: Any, path: tuple[str, ...], reader: _Names, depth: int
) -> Iterator[tuple[tuple[str, ...], Any]]:
    if not reader.mutates:  # or they may be its own counters and caches
        for name, entry in list(getattr(owner, "__dict__", {}).items()):
            if name in reader.attributes:
                yield from _reachable(entry, (*path[:-1], f"{path[-1]}.{name}"), reader, depth + 1)


def changes(function: Any, before: dict[tuple[str, ...], Any]) -> Iterator[tuple[str, Any, Any]]:
    """The name, the old value and the new one, of all that differs from a `snapshot`."""
    for path, new in snapshot(function).items():
        old = before.get(path, new)
        if old is new:
            continue
        if isinstance(old, np.ndarray) and isinstance(new, np.ndarray):
            differs = not np.array_equal(old, new, equal_nan=True)
        else:
            differs = bool(np.any(old != new)) and not np.all((old != old) & (new != new))
        if differs:
            yield path[-1], old, new
