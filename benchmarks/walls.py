"""A whole field on a square with walls, beside py-pde, on one thread.

    python -m benchmarks.walls

The solution is a standing wave of a cubic equation, with a source that makes it exact.
"""

import math
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import branchwave as bw

from .measure import table
from .spectral import in_turn, trusted

ATOL, TIME = 1e-5, 2.0
SHAPES = {"dirichlet": "sin(pi*x)*sin(pi*y)", "neumann": "cos(pi*x)*cos(pi*y)"}
# py-pde gets the first of these grids on which it is accurate enough.
CELLS = [64, 96, 128, 160, 192, 224, 256, 320, 384, 448, 512]
# Its step over the cell's width. RK4 is stable up to 1.
COURANT = 0.9


def force(boundary: str) -> str:
    """For u = shape·cos(√2·πt)."""
    return f"-u**3 + ({SHAPES[boundary]}*cos(sqrt(2)*pi*t))**3"


def exact(boundary: str, cells: int, t: float) -> np.ndarray:
    wave = (np.sin if boundary == "dirichlet" else np.cos)(np.pi * centres(cells))
    return np.outer(wave, wave) * math.cos(math.sqrt(2) * math.pi * t)


def centres(cells: int) -> np.ndarray:
    return (np.arange(cells) + 0.5) / cells


def finite_differences(boundary: str) -> tuple[int, Callable[[], np.ndarray]]:
    """A compiled march that reaches the tolerance, and its cells along a side."""
    import pde

    def march_on(cells: int) -> Callable[[], np.ndarray]:
        grid = pde.CartesianGrid([[0, 1]] * 2, cells)
        shape = exact(boundary, cells, 0)
        start = pde.FieldCollection([pde.ScalarField(grid, shape), pde.ScalarField(grid)])
        # The source's factor in space is tabulated, as a careful user would have it.
        equation = pde.PDE(
            {"u": "v", "v": "laplace(u) - u**3 + cube*cos(sqrt(2)*pi*t)**3"},
            bc={"value" if boundary == "dirichlet" else "derivative": 0},
            consts={"cube": pde.ScalarField(grid, shape**3)},
        )
        dt = TIME / math.ceil(TIME * cells / COURANT)
        step = pde.solvers.RungeKuttaSolver(equation, adaptive=False).make_stepper(start, dt=dt)

        def march() -> np.ndarray:
            state = start.copy()
            step(state, 0.0, TIME)
            return state[0].data

        return march

    # Its error goes as the width squared, which saves compiling for every grid.
    error = np.abs(march_on(CELLS[0])() - exact(boundary, CELLS[0], TIME)).max()
    cells = next(cells for cells in CELLS if error * (CELLS[0] / cells) ** 2 <= ATOL)
    return cells, march_on(cells)


def row(boundary: str) -> list[object]:
    cells, march = finite_differences(boundary)
    problem = bw.Problem(
        f=force(boundary), phi=SHAPES[boundary], dim=2, domain=[[0, 1]] * 2, boundary=boundary
    )
    points, truth = (
        bw.grid(centres(cells), centres(cells), t=TIME),
        exact(boundary, cells, TIME),
    )
    solve = partial(bw.solve, problem, *points, atol=ATOL, threads=1, progress=False)
    (theirs, field), (ours, u) = in_turn(march, solve, rounds=3)
    errors = [
        f"{np.abs(found.reshape(truth.shape) - truth).max():.1e}" for found in (field, u.value)
    ]
    return [
        boundary,
        f"{cells}²",
        f"{theirs:.2f}",
        errors[0],
        f"{ours:.3f}",
        errors[1],
        trusted(u),
        f"{theirs / ours:.1f}",
    ]


def main() -> None:
    header = ["Walls", "Points", "py-pde, s", "Its error", "branchwave, s", "Its error"]
    header += ["Reliable and converged", "Speed over py-pde"]
    # Within one process, py-pde's second square comes out wrong.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        title = f"A square to {ATOL:.0e}, without py-pde's compilation"
        table(title, header, pool.map(row, SHAPES))


if __name__ == "__main__":
    main()
