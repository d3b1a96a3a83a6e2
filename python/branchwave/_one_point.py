"""The checked arguments of the tools that study a problem at a single point."""

from ._errors import ProblemError
from ._numbers import Complexes, show
from ._points import as_points
from ._problem import Problem


def as_one_point(problem: object, z: object, t: object) -> tuple[Complexes, float]:
    """z with shape (dim,), and t."""
    if not isinstance(problem, Problem):
        raise ProblemError(f"problem must be a branchwave.Problem(...), not {show(problem)}")
    positions, times = as_points(z, t, problem.dim)
    if times.size != 1:
        raise ProblemError(
            f"z = {show(z)} and t = {show(t)} make {times.size} points, but this takes one; "
            "call it once for each"
        )
    return positions.reshape(problem.dim), times.item()


def complex_text(number: complex, digits: int = 6) -> str:
    return f"{number if number.imag else number.real + 0.0:.{digits}g}"


def point_text(z: Complexes) -> str:
    coordinates = ", ".join(complex_text(complex(coordinate)) for coordinate in z)
    return f"z = {coordinates}" if len(z) == 1 else f"z = ({coordinates})"
