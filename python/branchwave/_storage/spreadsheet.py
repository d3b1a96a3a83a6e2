"""Export to CSV: one row for each unknown at a point, each complete in itself."""

import csv
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._grid import point_arrays
from .._input.numbers import number_text
from .._input.unknowns import mapped
from .._problem import is_system, understood
from .._solution_data import SolutionData, by_row
from .record import FORMAT_VERSION, problem_record

_FIELDS = (
    "value",
    "stderr",
    "stderr_real",
    "stderr_imag",
    "samples",
    "reliable",
    "converged",
    "degrees_of_freedom",
    "tail_index",
    "guide_error",
)
_CHUNK = 10_000


def description(solution: SolutionData) -> dict[str, Any]:
    """What all points share, as text and small integers."""
    problem = solution.problem
    record = problem_record(problem)
    domain, boundary = record["domain"], record["boundary"] or ""
    del record["equation"], record["unknowns"]
    if equation := understood(problem):
        record["equation"] = equation if isinstance(equation, str) else "; ".join(equation)
    if is_system(problem) or problem.unknowns != ("u",):
        record["unknowns"] = " ".join(problem.unknowns)
    return record | {
        **{name: mapped(record[name], str, json.dumps) for name in ("f", "phi", "psi")},
        "c": number_text(problem.c),
        "damping": mapped(problem.damping, number_text, json.dumps),
        "params": ", ".join(f"{k}={number_text(value)}" for k, value in problem.params.items()),
        "domain": json.dumps(domain) if domain else "",
        "boundary": boundary if isinstance(boundary, str) else json.dumps(boundary),
        "derivative": " ".join(solution.derivative),
        "options": json.dumps({k: v for k, v in solution.options.items() if v is not None}),
        "seed": str(solution.seed),
        "format_version": FORMAT_VERSION,
    }


def row_arrays(solution: SolutionData, names: Sequence[str] | None = None) -> dict[str, Any]:
    """The columns, each shaped like the values. `names` are those of the coordinates."""
    solution, unknowns = by_row(solution)
    arrays = point_arrays(solution, names) | ({} if unknowns is None else {"unknown": unknowns})
    arrays |= {name: getattr(solution, name) for name in _FIELDS}
    return arrays | {"method": solution.methods}


def write(solution: SolutionData, path: Path) -> None:
    columns: dict[str, Any] = {}
    for name, array in row_arrays(solution).items():
        if np.iscomplexobj(array):
            columns |= {f"{name}_real": array.real, f"{name}_imag": array.imag}
        else:
            columns[name] = array
    shared = {name: _inert(str(value)) for name, value in description(solution).items()}
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*columns, *shared])
        for start in range(0, solution.value.size, _CHUNK):
            cells = [column.flat[start : start + _CHUNK].tolist() for column in columns.values()]
            writer.writerows([*row, *shared.values()] for row in zip(*cells, strict=True))


def _inert(text: str) -> str:
    """An apostrophe wherever a spreadsheet could see a formula, also if it splits at semicolons."""
    if re.fullmatch(r"-[\d.]+(e[+-]?\d+)?", text):
        return text
    return re.sub(r"(^|;) ?(?=[=+@-])", r"\1'", " ".join(text.split()))
