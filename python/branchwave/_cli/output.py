"""Printing that survives closed pipes and terminals without Unicode, and strict JSON."""

import json
import math
import os
import sys
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TextIO

import numpy as np

_IN_ASCII = {"−": "-", "·": "*", "×": "x", "≤": "<=", "≥": ">=", "±": "+/-", "∞": "inf"}
_IN_ASCII |= {"²": "^2", "³": "^3", "–": "-", "∘": "o", "λ": "lambda", "Δ": "Laplacian "}


def say(text: str) -> None:
    """Print a result. A reader that has left, as `head` does, is no error."""
    with suppress(BrokenPipeError):
        _write(text, sys.stdout)


def note(text: str) -> None:
    with suppress(OSError):
        _write(text, sys.stderr)


def _write(text: str, stream: TextIO | None) -> None:
    if stream is None:
        return
    try:
        try:
            print(text, file=stream, flush=True)
        except UnicodeEncodeError:
            print("".join(map(_in_ascii, text)), file=stream, flush=True)
    except OSError:
        # Python flushes the stream again when it exits, and would fail aloud.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


def _in_ascii(character: str) -> str:
    if character.isascii():
        return character
    name = unicodedata.name(character, "")
    spelled = name.split()[-1].lower() if name.startswith("GREEK") else ascii(character)[1:-1]
    return _IN_ASCII.get(character, spelled)


def say_json(document: Mapping[str, Any]) -> None:
    say(json.dumps(_plain(document), allow_nan=False))


def _plain(value: Any) -> Any:
    """Complex numbers become [re, im], NaN null, and infinities "Infinity" and "-Infinity"."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, complex):
        return [_plain(value.real), _plain(value.imag)]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else json.dumps(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
