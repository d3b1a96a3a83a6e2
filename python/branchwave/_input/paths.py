"""The names of the files that users ask to read or write."""

import os
from pathlib import Path

from .._errors import ProblemError
from .numbers import show


def as_path(given: object, argument: str) -> Path:
    """A checked path, with a leading ~ expanded."""
    name = os.fsdecode(given) if isinstance(given, str | os.PathLike) else ""
    if not name or "\0" in name:
        raise ProblemError(f"{argument} must be the path of a file, not {show(given)}")
    return Path(os.path.expanduser(name))
