"""Saving and loading solutions; docs/files.md describes the formats."""

import os
from pathlib import Path

from .._atomic import atomic_write
from .._errors import ProblemError
from .._input.paths import as_path
from .._solution import Solution
from . import netcdf, npz, spreadsheet
from .netcdf import to_xarray
from .record import from_record

__all__ = ["check_format", "load", "save", "to_xarray"]

_WRITERS = {".npz": npz.write, ".nc": netcdf.write, ".csv": spreadsheet.write}


def check_format(path: Path) -> None:
    """Refuse a suffix that `save` does not know, or whose optional packages are missing."""
    if path.suffix.lower() not in _WRITERS:
        raise ProblemError(f"cannot tell the format of {path}; end its name in .npz, .nc or .csv")
    if path.suffix.lower() == ".nc":
        netcdf.check_packages()


def save(solution: Solution, path: str | os.PathLike[str]) -> None:
    target = as_path(path, "path")
    check_format(target)
    with atomic_write(target) as temporary:
        _WRITERS[target.suffix.lower()](solution, temporary)


def load(path: str | os.PathLike[str]) -> Solution:
    """Read back a ``.npz`` or ``.nc`` file that `Solution.save` wrote, to the bit.

    Nothing in the file is unpickled or run. Data that were given as a callable that could not be
    traced come back by name only, so such a problem cannot be solved again.

    Raises
    ------
    ProblemError
        If the file is damaged, holds something else, or was written in a newer format.
    OSError
        If it cannot be opened.
    """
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
