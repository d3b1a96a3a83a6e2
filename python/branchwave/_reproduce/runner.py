"""Finds experiments by name or number, and runs them."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from .._errors import ProblemError
from .._extras import require
from . import breather, deep_galerkin, dimensions, elliptic_sine, surfaces, travelling_wave
from .experiment import Experiment

_EXPERIMENTS = {
    "klein-gordon": surfaces.klein_gordon,
    "travelling-wave": travelling_wave.run,
    "elliptic-sine": elliptic_sine.run,
    "focusing": surfaces.focusing,
    "breather": breather.run,
    "dimensions": dimensions.run,
    "deep-galerkin": deep_galerkin.run,
}
_NEEDS = {"deep-galerkin": ("jax", "neural")}  # a module, and the extra that provides it


def reproduce(names: Sequence[str], folder: Path, effort: str) -> Iterator[str]:
    """Run the named experiments, or all, at "coarse", "full" or "paper" effort; yield reports."""
    chosen = dict.fromkeys(map(_standard_name, names or list(_EXPERIMENTS)))
    require("matplotlib", "plot")
    if names:  # fail before any work is done
        for name in chosen.keys() & _NEEDS:
            require(*_NEEDS[name])
    if folder.is_file():
        raise ProblemError(f"--out {folder} is a file; give the name of a folder")
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()  # a read-only folder should fail now
    for name in chosen:
        try:
            if name in _NEEDS:
                require(*_NEEDS[name])
        except ImportError as error:
            yield f"skipped {name}: {error}"
            continue
        experiment = Experiment(name, folder, effort)
        _EXPERIMENTS[name](experiment)
        yield experiment.report()


def _standard_name(given: str) -> str:
    name = given.lower().replace("_", "-").replace("traveling", "travelling")
    for number, known in enumerate(_EXPERIMENTS, 1):
        if name in (known, str(number)):
            return known
    raise ProblemError(f"there is no experiment {given!r}; choose from {', '.join(_EXPERIMENTS)}")
