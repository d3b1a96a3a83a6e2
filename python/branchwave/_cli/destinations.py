"""Checks the files that `solve` will write before it computes, and writes them after."""

import os
import tempfile
from pathlib import Path

from .._atomic import atomic_write
from .._errors import ProblemError
from .._extras import require
from .._input.points import as_points
from .._plot import animate, draw, new_figure, stage_of
from .._problem import Problem
from .._solution import Solution
from .._storage import check_format
from .options import Settings

_PICTURES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".gif")
_ROLES = {
    "file": "the problem file",
    "points": "--points",
    "checkpoint": "--checkpoint",
    "out": "--out",
    "plot": "--plot",
}


def check_destinations(settings: Settings, problem: Problem, z: object, t: object) -> None:
    paths = [(name, settings[name]) for name in _ROLES if name in settings]
    for k, (name, path) in enumerate(paths):
        for other, earlier in paths[:k]:
            if _same_file(path, earlier):
                raise ProblemError(
                    f"{_ROLES[name]} {path} would overwrite {_ROLES[other]}; choose another name"
                )
        if name in ("out", "plot"):
            _check_writable(_ROLES[name], path)
    if "out" in settings:
        check_format(settings["out"])
    if "plot" in settings:
        if settings["plot"].suffix.lower() not in _PICTURES:
            raise ProblemError(
                f"cannot tell the format of {settings['plot']}; end its name in one of "
                f"{', '.join(_PICTURES)}"
            )
        require("matplotlib", "plot")
        if settings["plot"].suffix.lower() == ".gif":
            stage_of(problem, *as_points(z, t, problem.dim))


def _same_file(path: Path, other: Path) -> bool:
    if path.exists() and other.exists():
        return path.samefile(other)
    return os.path.realpath(path) == os.path.realpath(other)


def _check_writable(flag: str, path: Path) -> None:
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise ProblemError(f"{flag} {path}: there is no folder {target.parent}; create it first")
    if target.exists() and not target.is_file():
        raise ProblemError(f"{flag} {path} is not a file; give the name of one")
    if target.exists() and not os.access(target, os.W_OK):
        raise ProblemError(f"{flag} {path} is read-only; choose another name")
    try:
        tempfile.TemporaryFile(dir=target.parent).close()
    except OSError as error:
        raise ProblemError(f"{flag} {path} cannot be written: {error.strerror}") from None


def write_destinations(solution: Solution, settings: Settings) -> None:
    if "out" in settings:
        solution.save(settings["out"])
    if "plot" in settings:
        with atomic_write(settings["plot"]) as temporary:
            picture = settings["plot"].suffix[1:].lower()
            if picture == "gif":
                animate(solution, figure=new_figure()).save(temporary)
            else:
                draw(solution, new_figure()).savefig(temporary, format=picture, dpi=150)
