"""`load`: a saved solution, read back."""

import os

from ._solution import Solution
from ._storage import read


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
    ImportError
        For a ``.nc`` file, without the extra `netcdf`.
    """
    return Solution(**vars(read(path)))
