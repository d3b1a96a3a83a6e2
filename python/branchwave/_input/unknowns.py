"""Arguments that a system takes once for each unknown, as mappings by name."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from .._errors import ProblemError
from .names import is_name, name_of
from .numbers import show

T = TypeVar("T")


def is_by_unknown(f: object) -> bool:
    """Whether f is a mapping by unknown, and not by power."""
    return isinstance(f, Mapping) and any(is_name(name_of(key)) for key in f)


def as_by_unknown(
    given: Any, argument: str, convert: Callable[[Any, str], T], only: str | None = None
) -> T | dict[str, T]:
    """`convert(value, argument)` for each entry, or for the whole if it is no mapping.

    `only` is the unknown of a problem that is no system, whose entry is then taken out.
    """
    if not isinstance(given, Mapping):
        return convert(given, argument)
    parts = {name_of(key): value for key, value in given.items()}
    if not all(map(is_name, parts)) or len(parts) != len(given):
        raise ProblemError(
            f"each key of {argument} must be the name of a different unknown, such as 'u', "
            f"not {show(list(given))}"
        )
    if only is None:
        return {name: convert(value, f"{argument}[{name!r}]") for name, value in parts.items()}
    if list(parts) != [only]:
        raise ProblemError(
            f"{argument} is given for {show(list(parts))}, but the only unknown is {only}; for a "
            "system, give f by unknown too, or a list of equations"
        )
    return convert(parts[only], argument)


def mapped(value: Any, change: Callable[[Any], Any], mapping: Callable[[Any], Any] = dict) -> Any:
    """With each entry changed, or the whole if it is no mapping."""
    if isinstance(value, Mapping):
        return mapping({name: change(entry) for name, entry in value.items()})
    return change(value)


def labelled(value: Any, argument: str) -> Iterator[tuple[str, Any]]:
    """Each entry, with what messages call it."""
    if isinstance(value, Mapping):
        yield from ((f"{argument}[{name!r}]", entry) for name, entry in value.items())
    else:
        yield argument, value


def part_for(value: Any, unknown: str, missing: Any = "0") -> Any:
    return value.get(unknown, missing) if isinstance(value, Mapping) else value
