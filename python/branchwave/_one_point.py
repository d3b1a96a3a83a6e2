"""What `verify`, `horizon` and `sample_tree` share: each studies a problem at a single point."""

from typing import Literal

import numpy as np

from ._errors import ProblemError
from ._input.labelled import without_labels
from ._input.numbers import Complexes, abridged, show
from ._input.points import as_points
from ._problem import Problem, check_problem, is_system


def as_one_point(problem: Problem, z: object, t: object) -> tuple[Complexes, float]:
    """z with shape (dim,), in the box if there is one, and t."""
    check_problem(problem)
    positions, times = as_points(z, t, problem.dim)
    if times.size != 1:
        raise ProblemError(
            f"z = {show(z)} and t = {show(t)} make {times.size} points, but this takes one; "
            "call it once for each"
        )
    point = positions.reshape(problem.dim)
    if problem.domain is not None:
        point = np.array(problem._compiled.placed(point))
    return point, times.item()


def as_one_place(problem: Problem, z: object) -> Complexes:
    """As `as_one_point`, for a tool that takes no time and passes over any that z holds."""
    check_problem(problem)
    return as_one_point(problem, without_labels(z, None, problem.dim)[0], 0)[0]


def check_scalar(problem: Problem, tool: str) -> None:
    if is_system(problem) or not problem._compiled.is_scalar:
        raise ProblemError(
            f"{tool} is about the paper's trees, for one unknown with no conj and no derivatives "
            "in f; to check a solution of this problem, use verify"
        )


def evaluate_data(problem: Problem, part: Literal["phi", "psi"], z: Complexes) -> Complexes:
    return problem._compiled.evaluate(part, z, np.zeros(len(z)), np.zeros(len(z), complex))


def complex_text(number: complex, digits: int = 6) -> str:
    return f"{number if number.imag else number.real + 0.0:.{digits}g}"


def point_text(z: Complexes, names: tuple[str, ...] = ("z",)) -> str:
    """The point is called z, unless the `names` of its coordinates say otherwise."""
    coordinates = abridged(complex_text(complex(coordinate)) for coordinate in z)
    name = f"({', '.join(names)})" if "y" in names else names[0][0]
    return f"{name} = {coordinates}" if len(z) == 1 else f"{name} = ({coordinates})"
