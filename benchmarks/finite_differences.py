"""A whole field by py-pde: second-order differences, and RK4 with a fixed step."""

import math
from collections.abc import Callable

import numpy as np
import pde

from .field_jobs import Job

# The step over the cell's width. RK4 is stable up to √(2/d).
COURANT = 0.9


def compiled(job: Job, refinement: int) -> Callable[[], np.ndarray]:
    """A march that gives the field, with `refinement` cells between two points of the job."""
    width = (job.axes[0][1] - job.axes[0][0]) / refinement
    # The shift puts the centres of cells on the job's points, so no interpolation adds error.
    box = np.subtract(job.box, width / 2)
    grid = pde.CartesianGrid(box, round(2 * job.half_width / width), periodic=True)
    mesh = np.moveaxis(grid.cell_coords, -1, 0)
    start = pde.FieldCollection([pde.ScalarField(grid, data(*mesh)) for data in job.functions[1:]])
    interval = job.times[1]
    dt = interval / math.ceil(interval / (COURANT * width))
    equation = pde.PDE({"u": "v", "v": f"laplace(u) + ({job.f})"})
    step = pde.solvers.RungeKuttaSolver(equation, adaptive=False).make_stepper(start, dt=dt)
    step(start.copy(), 0.0, dt)
    cells = np.ix_(
        *(np.rint((x + job.half_width) / width).astype(int) % grid.shape[0] for x in job.axes)
    )

    def march() -> np.ndarray:
        state = start.copy()
        fields = [state[0].data[cells]]
        for t in job.times[:-1]:
            step(state, t, t + interval)
            fields.append(state[0].data[cells])
        return np.stack(fields, axis=-1)

    return march
