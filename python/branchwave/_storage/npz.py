"""NumPy's .npz archive: one array for each field, and the header as text."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .._solution_data import SolutionData
from .record import HEADER, to_record

SIGNATURE = b"PK"


def write(solution: SolutionData, path: Path) -> None:
    header, arrays = to_record(solution)
    members: dict[str, Any] = {HEADER: np.bytes_(header), **arrays}
    with path.open("wb") as file:  # given a name, NumPy would add .npz to .NPZ
        np.savez(file, **members)


def read(file: BinaryIO) -> tuple[str | None, Callable[[str], NDArray[Any]]]:
    archive = np.load(file, allow_pickle=False)
    header = archive[HEADER].item().decode() if HEADER in archive.files else None
    return header, archive.__getitem__
