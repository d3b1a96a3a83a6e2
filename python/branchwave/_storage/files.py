"""Chooses the format of a file: by its suffix to write it, and by its first bytes to read it."""

import os
from pathlib import Path

from .._atomic import atomic_write
from .._errors import ProblemError
from .._input.paths import as_path
from .._solution_data import SolutionData
from . import netcdf, npz, spreadsheet
from .record import from_record

_WRITERS = {".npz": npz.write, ".nc": netcdf.write, ".csv": spreadsheet.write}


def check_format(path: Path) -> None:
    """Refuse a suffix that `save` does not know, or whose optional packages are missing."""
    if path.suffix.lower() not in _WRITERS:
        raise ProblemError(f"cannot tell the format of {path}; end its name in .npz, .nc or .csv")
    if path.suffix.lower() == ".nc":
        netcdf.check_packages()


def save(solution: SolutionData, path: str | os.PathLike[str]) -> None:
    target = as_path(path, "path")
    check_format(target)
    with atomic_write(target) as temporary:
        _WRITERS[target.suffix.lower()](solution, temporary)


def read(path: str | os.PathLike[str]) -> SolutionData:
    source = as_path(path, "path")
    with source.open("rb") as file:
        start = file.read(len(netcdf.SIGNATURE))
        file.seek(0)
        try:
            if start.startswith(npz.SIGNATURE):
                return from_record(*npz.read(file))
            if start == netcdf.SIGNATURE:
                return from_record(*netcdf.read(file))
        except ProblemError as error:
            raise ProblemError(f"cannot load {source}: {error}") from None
        except ImportError:
            raise
        except Exception as error:  # zipfile, NumPy and HDF5 have a dozen ways to say "damaged"
            raise ProblemError(
                f"cannot load {source}: it is truncated or damaged ({error}); restore it from a "
                "copy, or solve again"
            ) from error
    cause = "it is not a saved solution" if start else "it is empty"
    raise ProblemError(
        f"cannot load {source}: {cause}; load reads the .npz and .nc files of Solution.save, "
        "and .csv is for export only"
    )
