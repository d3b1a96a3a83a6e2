"""What was typed for a problem, as JSON."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from .._input.callables import describe
from .._input.formulas import is_sympy
from .._input.typed import Typed

_SYMPY = "<sympy>"


def typed_record(typed: Any) -> Any:
    """As with a callable, only the name is kept of an expression that has classes of the user's."""
    if isinstance(typed, Mapping):
        return {key: typed_record(part) for key, part in typed.items()}
    if isinstance(typed, list | tuple):
        return list(map(typed_record, typed))
    if is_sympy(typed):
        from .expressions import to_tree

        with suppress(KeyError):
            return {_SYMPY: to_tree(typed), "text": str(typed)}
        return f"<callable {typed}>"
    return typed if isinstance(typed, str) else describe(typed)


def read_typed(record: Mapping[str, Any], leaf: Callable[[str, str], Any]) -> Typed:
    """`leaf(text, argument)` stands for each text."""

    def read(part: Any, argument: str) -> Any:
        if isinstance(part, list):
            return tuple(read(one, argument) for one in part)
        if not isinstance(part, dict):
            return leaf(part, argument)
        if _SYMPY not in part:
            return {key: read(one, argument) for key, one in part.items()}
        with suppress(ImportError, KeyError):  # without SymPy, or with an older one
            from .expressions import from_tree

            return from_tree(part[_SYMPY])
        return leaf(f"<callable {part['text']}>", argument)

    return {argument: read(part, argument) for argument, part in record.items()}
