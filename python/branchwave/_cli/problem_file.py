"""Reads a problem, and settings for solving it, from a TOML file."""

import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .._errors import ProblemError
from .options import OPTIONS, Settings, read_option
from .text import UNDECODABLE, read_text, suggestion
from .toml_text import as_strict_toml

_SECTIONS = ("problem", "solve")
_TOO_LARGE = f"has an integer that is too large; numbers go up to {sys.float_info.max:.1e}"
_OTHER_NAMES = {
    "bc": "boundary",
    "box": "domain",
    "d": "dim",
    "dimension": "dim",
    "equations": "equation",
    "gamma": "damping",
    "lambda": "rate",
    "n": "samples",
    "pde": "equation",
    "q": "offspring",
    "time": "t",
    "times": "t",
    "x": "z",
    "φ": "phi",
    "ψ": "psi",
}


def read_problem_file(path: Path) -> Settings:
    """The settings in a file, by the names of their flags. Its paths start from its folder."""
    if path.suffix.lower() == ".csv":
        raise ProblemError(f"{path} is not a TOML problem file; for points, write --points {path}")
    text = read_text(path)
    try:
        settings = _settings(_parse(text))
    except ProblemError as error:
        raise ProblemError(f"{path}: {error}") from None
    except RecursionError:
        raise ProblemError(f"{path}: brackets are nested too deeply") from None
    return {
        name: path.parent / value if isinstance(value, Path) else value
        for name, value in settings.items()
    }


def _parse(text: str) -> dict[str, Any]:
    strict = as_strict_toml(text)
    try:
        return tomllib.loads(strict)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.strip().split("\n")[-1]
        raise ProblemError(f"not valid TOML: {error}, in {line[:200]!r}{_remedy(line)}") from None
    except ValueError:  # Python's limit on the digits of an integer, which comes with no place
        longest = max(re.finditer(r"\d[\d_]*", text), key=lambda digits: len(digits[0]))
        line_number = text.count("\n", 0, longest.start()) + 1
        raise ProblemError(f"line {line_number} {_TOO_LARGE}") from None


def _remedy(line: str) -> str:
    if UNDECODABLE in line:
        return "; save the file as UTF-8"
    if re.search("[“”‘’„]", line):
        return '; use straight quotes (")'
    if "\\" in line:
        return "; put text with a backslash in single quotes"
    if re.search(r"=\s*[+-]?\d+,\d", line):
        return "; write decimals with a point, and lists in [brackets]"
    if re.search(r"=\s*(true|false)\b", line, re.IGNORECASE):
        return "; write true and false in lower case"
    if "=" not in line:
        return '; write each setting as key = "value", and begin a comment with #'
    if '"' not in line:
        return '; formulas, ranges and complex numbers go in quotes, as in c = "1+2i"'
    return ""


def _settings(document: dict[str, Any]) -> Settings:
    settings: Settings = {}
    for name, value in _entries(document):
        if name not in OPTIONS:
            hint = f"did you mean {_OTHER_NAMES[name]}?" if name in _OTHER_NAMES else None
            raise ProblemError(
                f"unknown key {name!r}; {hint or suggestion(name, [*OPTIONS, *_SECTIONS])}"
            )
        if name in settings:
            raise ProblemError(f"{name} is set twice; remove one")
        _check_integers(name, value)
        _check_text(name, value)
        # [0.1, 0.2] is one text, like --z 0.1,0.2: a point if dim = 2, and two points if dim = 1.
        if name == "z" and isinstance(value, list) and not any(map(_has_several, value)):
            value = [value]
        settings[name] = read_option(name, value)
    if not settings:
        raise ProblemError('there are no settings in it; write lines such as phi = "sin(z)"')
    _check_params(settings)
    return settings


def _entries(table: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        name = key.strip().lower().replace("-", "_")
        if name in _SECTIONS and isinstance(value, dict):
            yield from _entries(value)
        elif name in _SECTIONS:
            raise ProblemError(f"{key} is a section; write [{name}] on a line of its own")
        else:
            yield name, value


def _has_several(item: Any) -> bool:
    return isinstance(item, list) or (isinstance(item, str) and "," in item)


def _check_integers(name: str, value: Any) -> None:
    """Hexadecimal, octal and binary ones may be of any length, even too long to print."""
    if isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            _check_integers(name, item)
    elif isinstance(value, int) and abs(value) > sys.float_info.max:
        raise ProblemError(f"{name} {_TOO_LARGE}")


def _check_text(name: str, value: Any) -> None:
    if UNDECODABLE in str(value):
        raise ProblemError(f"{name} has a character that cannot be read; save the file as UTF-8")
    if isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            _check_text(name, item)
    controls = r"[\b\f\r\n\t]" if OPTIONS[name].metavar == "FILE" else r"[\b\f]|\r(?!\n)"
    if isinstance(value, str) and re.search(controls, value):
        raise ProblemError(
            f"{name} = {value!r} has a control character; put text with a backslash in single "
            "quotes"
        )


def _check_params(settings: Settings) -> None:
    """A setting written below [params] would become a constant, and be ignored."""
    used = str([value for name, value in settings.items() if name != "params"])
    used += str(list(settings.get("params", {}).values()))
    for name in settings.get("params", {}):
        if name.lower().replace("-", "_") in OPTIONS and not re.search(
            rf"\b{re.escape(name)}\b", used
        ):
            raise ProblemError(
                f"{name} stands under [params], but no formula uses it; move it above that line"
            )
