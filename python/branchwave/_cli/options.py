"""The settings of the commands: one table serves the flags and the keys of a problem file."""

import re
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, NamedTuple

from .. import _core
from .._errors import ProblemError
from .._input.paths import as_path
from .._methods import METHODS_BY_NAME
from .text import parse_number, split_list, suggestion

Settings = dict[str, Any]

METHOD_OF = {"rate": "classic", "offspring": "classic", "guide": "guided"}
BY_UNKNOWN = ("f", "phi", "psi", "damping", "candidate")


class Option(NamedTuple):
    """`read` takes the text of a flag or a TOML value, and raises ValueError with the remedy."""

    read: Callable[[Any], Any]
    metavar: str | None  # None for a switch
    help: str
    repeats: bool = False


def read_option(name: str, value: Any) -> Any:
    return _read(OPTIONS[name].read, name, value)


def _read(read: Callable[[Any], Any], name: str, value: Any) -> Any:
    try:
        return read(value)
    except ValueError as error:
        shown = ", ".join(map(str, value)) if isinstance(value, list) else value
        raise ProblemError(f"{name} = {shown!r}: {error}") from None


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("give a number, or text in quotes")
    return str(value).strip()


def _listed(value: Any) -> list[Any]:
    if value == []:
        raise ValueError("give at least one value")
    return value if isinstance(value, list) else [value]


def _real(value: Any) -> float:
    number = parse_number(_text(value))
    if number is None or number.imag:
        raise ValueError("give a real number, such as 0.5 or 1e-4")
    return number.real


def _whole(value: Any) -> int:
    """Exact for 64-bit seeds, and takes 1e6 and 10^6."""
    try:
        number = Decimal(re.sub(r"^10(\^|\*\*)", "1e", _text(value)))
        if number.is_finite() and number.adjusted() < 40 and number == int(number):
            return int(number)
    except InvalidOperation:
        pass
    raise ValueError("give a whole number, such as 2 or 1e6")


def _switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError("write true or false, without quotes")
    return value


def _path(value: Any) -> Path:
    try:
        return as_path(value, "it")
    except ProblemError:
        raise ValueError("give the name of a file") from None


def _method(value: Any) -> str:
    name = _text(value).lower()
    if name not in METHODS_BY_NAME:
        raise ValueError(f"there is no such method; {suggestion(name, METHODS_BY_NAME)}")
    return name


def _equation(value: Any) -> str | list[str]:
    texts = [_text(item) for item in _listed(value)]
    return texts if len(texts) > 1 else texts[0]


def named_values(option: str, texts: list[str]) -> str | dict[str, str]:
    """Repeats of a flag: one for each unknown, as in u=1, or else the last wins."""
    named = [_read(_by_unknown, option, text) for text in texts]
    if not any(isinstance(one, dict) for one in named):
        return texts[-1]
    if bare := [one for one in named if isinstance(one, str)]:
        raise ProblemError(f"{bare[0]!r} names no unknown, as its neighbours do; write u=...")
    return {name: text for one in named if isinstance(one, dict) for name, text in one.items()}


def _by_unknown(value: Any) -> str | dict[str, str]:
    """A formula; or for a system a TOML table, `u=...,v=...` or `{u: ..., v: ...}`."""
    start = r"\s*(?!(f|phi|psi|damping)\b)[^\W\d]\w*\s*=(?!=)|\s*\{\s*[^\W\d]\w*\s*[=:]"
    if isinstance(value, dict) or re.match(start, _text(value)):
        return _pairs(value, "unknown=formula, as in u=sin(x)")
    return _text(value)


def _nonlinearity(value: Any) -> str | list[str] | dict[int, str] | dict[str, str]:
    if isinstance(value, dict) and any(key.isidentifier() for key in value):
        return _by_unknown(value)
    if isinstance(value, str) and re.match(r"\{\s*\d+\s*[=:]", value):
        value = _pairs(value, "{power: coefficient, ...}, as in {1: -1, 3: -1}")
    if isinstance(value, dict):
        return {_whole(power): _text(coefficient) for power, coefficient in value.items()}
    if isinstance(value, str) and value.startswith("[") and len(split_list(value)) > 1:
        value = split_list(value)
    return [_text(item) for item in value] if isinstance(value, list) else _by_unknown(value)


def _pairs(value: Any, example: str) -> dict[str, str]:
    """A TOML table, or `a=1,b=2` once or several times. Of two values for a name, the last wins."""
    if isinstance(value, dict):
        return {key: _text(item) for key, item in value.items()}
    items = [item for one in _listed(value) for item in split_list(_text(one))]
    pairs = [re.split("[=:]", item, maxsplit=1) for item in items]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError(f"write {example}")
    return {key.strip(): item.strip() for key, item in pairs}


def _params(value: Any) -> dict[str, str]:
    return _pairs(value, "name=value, as in m=0.5")


def _offspring(value: Any) -> dict[int, float]:
    law = {}
    for children, probability in _pairs(value, "children=probability, as in 1=0.5,3=0.5").items():
        numerator, _, denominator = probability.partition("/")
        if not (divisor := _real(denominator or 1)):
            raise ValueError("a probability divides by zero")
        law[_whole(children)] = _real(numerator) / divisor
    return law


def _derivative(value: Any) -> tuple[str, ...]:
    texts = [] if value == [] else map(_text, _listed(value))
    return tuple(name for text in texts for name in text.lower().replace(",", " ").split())


def _lists(value: Any) -> list[str]:
    """One text for each flag, or for each inner array of a TOML array."""
    items = _listed(value)
    return [",".join(map(_text, _listed(item))) for item in items]


def _nested(value: Any, depth: int = 4) -> Any:
    """Lists within lists, from TOML arrays or from text with commas, brackets and colons."""
    if not depth:
        raise ValueError("its brackets are unbalanced, or nested too deeply")
    if isinstance(value, dict):
        return value
    if not isinstance(value, list):
        text = _text(value)
        value = split_list(text)
        if len(value) == 1 and not text.startswith("["):
            return [end.strip() for end in text.split(":")] if ":" in text else text
    return [_nested(item, depth - 1) for item in value]


def _boundary(value: Any, depth: int = 4) -> Any:
    """As `_nested`, where name=data stands for {name: data}."""
    if not depth:
        raise ValueError("its brackets are unbalanced, or nested too deeply")
    if isinstance(value, dict):
        return {name: _by_unknown(data) for name, data in value.items()}
    if isinstance(value, list):
        return [_boundary(item, depth - 1) for item in value]
    text = _text(value)
    items = split_list(text)
    if len(items) > 1 or text.startswith("["):
        return _boundary(items, depth)
    if text.startswith("{"):  # as Python, JSON and TOML write it
        name, data = re.split("[=:]|$", items[0], maxsplit=1)
        return {name.strip("\"' "): data.strip("\"' ")}
    if ":" in text:
        return _boundary(text.split(":"), depth)
    name, equals, data = text.strip("\"' ").partition("=")
    return {name: _by_unknown(data)} if equals else name


def _domain(value: Any) -> Any:
    axes = _nested(_listed(value))
    return axes[0] if len(axes) == 1 else axes  # one flag may hold every axis


PROBLEM = {
    "equation": Option(
        _equation,
        "TEXT",
        "as in 'u_tt = u_xx - sin(u)', in place of f, c and damping; repeat it for a system",
        True,
    ),
    "f": Option(_nonlinearity, "FORMULA", "right side in u, z and t; [a0,a1,...]; {k:a_k} (0)"),
    "phi": Option(_by_unknown, "FORMULA", "u at t = 0; for a system u=FORMULA, for each (0)"),
    "psi": Option(_by_unknown, "FORMULA", "u_t at t = 0 (0)"),
    "c": Option(_text, "NUMBER", "wave speed; i makes the equation elliptic (1)"),
    "dim": Option(_whole, "D", f"1 to {_core.MOST_DIMENSIONS} space dimensions (1)"),
    "damping": Option(_by_unknown, "NUMBER", "coefficient of u_t (0)"),
    "params": Option(_params, "NAME=VALUE", "a constant for the formulas; repeatable", True),
    "domain": Option(
        _domain, "LOW:HIGH,...", "a box, as in 0:2*pi or -1:1,0:inf (all of space)", True
    ),
    "boundary": Option(
        _boundary,
        "CONDITION,...",
        "periodic, dirichlet, neumann, dirichlet=DATA or neumann=DATA: one for all walls, or one "
        "for each axis, which may be a pair LOW:HIGH",
    ),
}
OPTIONS = PROBLEM | {
    "z": Option(
        _lists,
        "Z",
        "dim 1: numbers and ranges start:stop:count, as in -1,0:1:11; above: one number or "
        "range for each coordinate, and 1,0,... repeats the 0; repeatable",
        True,
    ),
    "t": Option(_lists, "T", "times, as in 0.5,1 or 0:1:11; repeatable", True),
    "points": Option(_path, "FILE", "CSV file of points, with or without a column t"),
    "method": Option(_method, "NAME", "auto, classic, qmc, guided or spectral"),
    "rate": Option(_real, "RATE", "branching rate of the classic method"),
    "offspring": Option(_offspring, "K=Q,...", "its offspring law, as in 1=0.5,3=0.5"),
    "guide": Option(_text, "FORMULA", "approximate solution, for the guided method"),
    "samples": Option(_whole, "N", "trees for each point"),
    "atol": Option(_real, "TOL", "stop when stderr <= atol + rtol*|u|"),
    "rtol": Option(_real, "TOL", "see --atol"),
    "max_time": Option(_real, "SECONDS", "stop after this long"),
    "derivative": Option(_derivative, "NAMES", "estimate a derivative, as in t or z1,z2", True),
    "seed": Option(_whole, "N", "the same seed gives the same result"),
    "threads": Option(_whole, "N", "how many cores to use (all)"),
    "progress": Option(_switch, None, "show a progress bar (on a terminal)"),
    "checkpoint": Option(_path, "FILE", "save progress here, and resume from it"),
    "scheduler": Option(_text, "ADDRESS", "run on the Dask cluster with this scheduler"),
    "out": Option(_path, "FILE", "save the result as .nc, .npz or .csv"),
    "plot": Option(_path, "FILE", "draw the result as .png, .pdf or .svg, or play it as .gif"),
    "json": Option(_switch, None, "print JSON in place of text"),
    "candidate": Option(_by_unknown, "FORMULA", "check this function of z and t, not the estimate"),
    "p": Option(_real, "P", "the moment: 1 for existence, 2 for a finite variance (2)"),
    "recommend": Option(_switch, None, "use the rate and offspring law that reach furthest"),
}
