"""Parses the command line, and lays its flags over the problem file."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from .._core import __version__
from .._errors import ProblemError
from .._input.unknowns import is_by_unknown
from .options import BY_UNKNOWN, METHOD_OF, OPTIONS, PROBLEM, Settings, named_values, read_option
from .problem_file import read_problem_file
from .text import parse_number, suggestion

_METHOD = ("method", *METHOD_OF)
_COMMANDS = {
    "solve": (
        "estimate u(z, t), with error bars",
        [
            *("z", "t", "points", *_METHOD, "samples", "atol", "rtol", "max_time", "derivative"),
            *("seed", "threads", "progress", "checkpoint", "scheduler", "out", "plot"),
        ],
    ),
    "verify": (
        "check the estimate, or a formula, against the integral form of the equation",
        ["z", "t", "points", "candidate", *_METHOD, "samples", "max_time", "seed"],
    ),
    "horizon": (
        "find the times up to which the classic estimator is proven sound",
        ["z", "p", "method", "rate", "offspring", "recommend"],
    ),
}
# A flag also displaces the settings of the file that it would clash with.
_DISPLACES = {
    "equation": ["f", "c", "damping"],
    "z": ["points"],
    "points": ["z"],
    "candidate": [*_METHOD, "samples"],
    **{name: ["candidate"] for name in _METHOD},
    "samples": ["atol", "rtol", "candidate"],
    "atol": ["samples"],
    "rtol": ["samples"],
}
_LISTS = ("--z=", "--t=", "--domain=")
_EXAMPLE = "example: branchwave solve --f -u-u^3 --phi 'sin(pi*z)' --z 0:1:5 --t 0.5 --atol 1e-5"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise ProblemError(f"{message}; see {self.prog} --help")


def parse(argv: Sequence[str]) -> tuple[str, Settings]:
    """The command, and those of its settings that were given."""
    parser, flags = _parser()
    if argv and argv[0] in flags:
        argv = [argv[0], *_attach_values(argv[1:], flags[argv[0]])]
    elif argv and not argv[0].startswith("-"):
        raise ProblemError(f"unknown command {argv[0]!r}; {suggestion(argv[0], flags)}")
    given = {name: v for name, v in vars(parser.parse_args(argv)).items() if v is not None}
    command = given.pop("command", None)
    if command is None:
        parser.error(f"give a command: {', '.join(flags)}")
    if command == "reproduce":
        return command, given
    file = given.pop("file", None)
    given |= {name: named_values(name, given[name]) for name in BY_UNKNOWN if name in given}
    settings = {name: read_option(name, value) for name, value in given.items()}
    if "z" in settings and "points" in settings:
        raise ProblemError("--z and --points both give the points; remove one")
    if file is None:
        return command, settings
    stored = {k: v for k, v in read_problem_file(file).items() if _flag(k) in flags[command]}
    if command == "horizon":  # it is about the classic method, whichever the file solves with
        stored.pop("method", None)
    return command, _overlay(stored, settings) | {"file": file}


def _overlay(stored: Settings, given: Settings) -> Settings:
    displaced = [other for name in given for other in _DISPLACES.get(name, [])]
    implied = [METHOD_OF[name] for name in given if name in METHOD_OF]
    if method := given.get("method", implied[0] if implied else None):
        displaced += ["method", *(name for name, owner in METHOD_OF.items() if owner != method)]
    if method == "spectral":
        displaced.append("samples")
    kept = {name: value for name, value in stored.items() if name not in displaced}
    if "points" in given and "t" in kept:  # needed only if the file of points has no times
        kept["default_t"] = kept.pop("t")
    for name in BY_UNKNOWN:  # --phi v=1 leaves the file's phi for u
        if is_by_unknown(kept.get(name)) and is_by_unknown(given.get(name)):
            given = given | {name: kept[name] | given[name]}
    return kept | given | {"params": stored.get("params", {}) | given.get("params", {})}


def _attach_values(words: Sequence[str], takes_value: dict[str, bool]) -> list[str]:
    """Writes `--f -u` as `--f=-u`, which argparse would otherwise take for two flags."""
    attached: list[str] = []
    rest = iter(words)
    for word in rest:
        flag, equals, value = word.partition("=")
        if attached and attached[-1].startswith(_LISTS) and parse_number(word) is not None:
            attached[-1] += f",{word}"  # --t 0.5 1
            continue
        if word == "--":
            return [*attached, word, *rest]
        if flag.startswith("--") and flag not in takes_value:
            raise ProblemError(f"unknown option {flag}; {suggestion(flag, takes_value)}")
        if takes_value.get(flag):
            value = value if equals else next(rest, "--")
            if value.startswith("--"):
                raise ProblemError(f"{flag} needs a value")
            word = f"{flag}={value}"
        attached.append(word)
    return attached


def _flag(name: str) -> str:
    return "--param" if name == "params" else "--" + name.replace("_", "-")


def _parser() -> tuple[_Parser, dict[str, dict[str, bool]]]:
    """The parser, and for each command whether each of its flags takes a value."""
    parser = _Parser(
        prog="branchwave",
        description="Solve u_tt + damping*u_t - c^2*Laplacian(u) = f at any point, by averaging "
        "over random branching trees or by a spectral method.",
        epilog=_EXAMPLE,
    )
    parser.add_argument("--version", action="version", version=f"branchwave {__version__}")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND")
    actions = {}
    for command, (summary, names) in _COMMANDS.items():
        epilog = _EXAMPLE if command == "solve" else None
        subparser = subparsers.add_parser(command, help=summary, description=summary, epilog=epilog)
        subparser.add_argument(
            "file", nargs="?", type=Path, metavar="problem.toml", help="settings; flags override it"
        )
        actions[command] = [_add_option(subparser, name) for name in (*PROBLEM, *names, "json")]
    summary = "run the experiments of the paper and three more, and write their figures and data"
    actions["reproduce"] = _add_reproduce(
        subparsers.add_parser("reproduce", help=summary, description=summary)
    )
    return parser, {
        command: {flag: action.nargs != 0 for action in added for flag in action.option_strings}
        | {"--help": False}
        for command, added in actions.items()
    }


def _add_option(parser: argparse.ArgumentParser, name: str) -> argparse.Action:
    option = OPTIONS[name]
    if option.metavar is None:
        switch = argparse.BooleanOptionalAction
        return parser.add_argument(_flag(name), action=switch, help=option.help)
    action = "append" if option.repeats or name in BY_UNKNOWN else "store"
    return parser.add_argument(
        _flag(name), dest=name, action=action, metavar=option.metavar, help=option.help
    )


def _add_reproduce(parser: argparse.ArgumentParser) -> list[argparse.Action]:
    effort = parser.add_mutually_exclusive_group()
    names = (
        "klein-gordon, travelling-wave, elliptic-sine, focusing, breather, dimensions or "
        "deep-galerkin (which needs the extra neural), or 1 to 7 (all)"
    )
    return [
        parser.add_argument("names", nargs="*", metavar="NAME", help=names),
        parser.add_argument("--out", metavar="DIR", default="figures", help="where to (figures)"),
        effort.add_argument("--coarse", action="store_true", help="few points; takes seconds"),
        effort.add_argument(
            "--paper",
            action="store_true",
            help="the paper's settings: the classic method with 10^7 samples; takes hours",
        ),
    ]
