"""What can be told of a callable without calling it: its name, and the arguments that it takes."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .numbers import abridged
from .wrappers import python_function

Function = Callable[..., Any]


def describe(function: Function) -> str:
    """A name for a callable that is the same in every process."""
    return f"<callable {getattr(function, '__name__', type(function).__name__).strip('<>')}>"


def signature_of(function: Function) -> inspect.Signature | None:
    """None for a ufunc, whose x1, x2, ... are not coordinates, and for many compiled functions."""
    if isinstance(inner := python_function(function), np.ufunc):
        return None
    try:
        return inspect.signature(inner, follow_wrapped=False)
    except (TypeError, ValueError):
        return None


def arity_error(function: Function, argument: str, variables: Sequence[str]) -> str | None:
    """The message for a function that cannot be called with these variables."""
    inner = python_function(function)
    if isinstance(inner, np.ufunc):  # it would take a surplus argument as its output
        fits, takes = inner.nin == len(variables), str(inner.nin)
    elif (signature := signature_of(function)) is None:
        return None
    else:
        fits, takes = False, str(signature)
        with suppress(TypeError):
            fits = bool(signature.bind(*variables))
    if fits:
        return None
    count = "1 argument" if len(variables) == 1 else f"{len(variables)} arguments"
    return (
        f"{argument} must take {count}, as in lambda {abridged(variables)}: ..., "
        f"but {describe(function)} takes {abridged(takes.split(', '))}"
    )
