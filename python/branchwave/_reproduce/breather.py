"""Experiment 5, not in the paper: a sine-Gordon breather to t = 100, by the spectral method."""

from typing import Any

import numpy as np

from .._grid import grid
from .._input.numbers import Reals
from .._plot import new_figure
from .._plot.maps import draw_map
from .._plot.view import Axis
from .._problem import Problem
from .._solution import Solution
from .experiment import Experiment

_FINAL_TIME = 100
_ATOL = 1e-8


def run(experiment: Experiment) -> None:
    problem = Problem(f="-sin(u)", psi="3.2*sech(0.8*x)")
    x = np.linspace(-10, 10, 21 if experiment.coarse else 101)
    t = np.linspace(0, _FINAL_TIME, 51 if experiment.coarse else 401)
    solution, seconds = experiment.solve("", problem, *grid(x, t=t), method="spectral", atol=_ATOL)
    error = np.abs(solution.value - _exact(x[:, None], t))

    summary = {
        "points": solution.t.size,
        "unreliable": np.count_nonzero(~solution.reliable),
        "max_error": error.max(),
        "max_stated_error": solution.stderr.max(),
        "cpu_seconds": seconds,
    }
    experiment.save_table("summary", [summary])

    figure = new_figure(10, 6.5)
    figure.suptitle(r"Sine-Gordon breather: $u_{tt} - u_{xx} + \sin u = 0$, by the spectral method")
    above, below = figure.subplots(2, 1, sharex=True)
    draw_map(
        above, Axis("t", t), Axis("x", x), solution.value.real.T, "u", reliable=solution.reliable.T
    )
    _errors(below, solution, error)
    experiment.save_figure("", figure)


def _exact(x: Reals, t: Reals) -> Reals:
    return np.asarray(4 * np.arctan(4 / 3 * np.sin(3 * t / 5) / np.cosh(4 * x / 5)))


def _errors(ax: Any, solution: Solution, error: Reals) -> None:
    t = solution.t[0, 1:]  # at t = 0 there is no error to put on a logarithmic scale
    ax.axhline(_ATOL, color="k", linestyle=":", label="tolerance")
    ax.semilogy(t, solution.stderr.max(0)[1:], "--", label="stated error")
    ax.semilogy(t, error.max(0)[1:], label="real error, from the closed form")
    ax.set(xlabel="t", ylabel="largest over x")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
