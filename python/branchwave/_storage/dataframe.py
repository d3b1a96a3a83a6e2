"""A solution as a pandas table."""

from typing import Any

from .._extras import require
from .._problem import axis_names
from .._solution_data import SolutionData
from .spreadsheet import description, row_arrays


def to_dataframe(solution: SolutionData) -> Any:
    pandas = require("pandas", "pandas")
    arrays = row_arrays(solution, axis_names(solution.problem))
    frame = pandas.DataFrame({name: array.ravel() for name, array in arrays.items()}, copy=True)
    frame.attrs = description(solution)
    return frame
