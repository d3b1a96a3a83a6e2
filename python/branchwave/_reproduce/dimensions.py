"""Experiment 6, not in the paper: the cost and the error of the travelling wave against d."""

from typing import Any

import numpy as np

from .._plot import new_figure
from .._problem import Problem
from .experiment import Experiment

_DIMENSIONS = (1, 2, 3, 4, 6, 10, 20, 50, 100, 200)
_COARSE_DIMENSIONS = (3, 4, 10, 30)
# At t = 1 and z = −(1, …, 1)/√d, whatever d is.
_EXACT = complex(np.tanh((-1j - 2) / np.sqrt(6)))


def run(experiment: Experiment) -> None:
    dimensions = _COARSE_DIMENSIONS if experiment.coarse else _DIMENSIONS
    samples = 2**12 if experiment.coarse else 2**18
    rows = [_measure(experiment, dim, samples) for dim in dimensions]
    experiment.save_table("summary", rows)

    figure = new_figure(10, 4.2)
    figure.suptitle(f"The travelling wave at t = 1, by {samples:,} trees of qmc in each dimension")
    cost, error = figure.subplots(1, 2, sharex=True)
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    dims, seconds, reliable = columns["dim"], columns["cpu_seconds"], columns["reliable"]
    high = dims[dims > 3]
    cost.loglog(dims, seconds, "o-", label="measured")
    cost.loglog(high, seconds[-1] * high / high[-1], "k:", label="proportional to d")
    cost.set(ylabel="CPU seconds")
    error.loglog(dims, columns["stderr"], "o-", label="standard error")
    error.loglog(dims, columns["error"], "s", label="real error, from the closed form")
    if not reliable.all():
        error.loglog(dims[~reliable], columns["stderr"][~reliable], "rx", label="not reliable")
    error.set(ylabel="error")
    for ax in cost, error:
        label = "complex marks" if ax is cost else None
        ax.axvspan(3.5, 1.3 * dims[-1], color="0.93", zorder=0, label=label)
        ax.set(xlabel="dimension d", xlim=(dims[0] / 1.3, 1.3 * dims[-1]))
        ax.set_xticks(dims, list(map(str, dims)))
        ax.set_xticks([], minor=True)
        ax.legend()
    experiment.save_figure("", figure)


def _measure(experiment: Experiment, dim: int, samples: int) -> dict[str, Any]:
    phase = "i*sum(x_k)/sqrt(6*dim)"
    problem = Problem(
        f="u^3 - u", phi=f"tanh({phase})", psi=f"-sqrt(2/3)*sech({phase})^2", c=1j, dim=dim
    )
    z = np.full((1, dim), -(dim**-0.5))
    u, seconds = experiment.solve(f"{dim}d", problem, z, 1, method="qmc", samples=samples)
    return {
        "dim": dim,
        "reliable": bool(u.reliable.all()),
        "error": abs(u.value.item() - _EXACT),
        "stderr": u.stderr.item(),
        "cpu_seconds": seconds,
    }
