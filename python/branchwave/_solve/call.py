"""What a call of `solve` computes, checked, and how its result is put together."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._input.numbers import Complexes, Reals
from .._methods import compile_settings, record_settings
from .._problem import Problem, is_system
from .._solution import Solution

if TYPE_CHECKING:
    from .._core import Estimates

_METHOD_NAMES = np.array(["classic", "qmc", "guided", "spectral"])


@dataclass(frozen=True)
class Call:
    """Everything that fixes the samples of a run, but not how many are drawn."""

    problem: Problem
    settings: dict[str, Any]  # from `method_settings`
    z: Complexes  # from `as_points`
    t: Reals
    derivative: tuple[str, ...]
    axes: list[int | None]  # the derivative, with None for the time
    seed: int

    def start(self, stopping: dict[str, Any], *, resumable: bool) -> _core.Run:
        """A run under the stopping rule: samples, atol, rtol and max_time."""
        return _core.Run(
            self.problem._compiled,
            compile_settings(self.settings, self.problem.dim),
            self.z.reshape(-1, self.problem.dim),
            self.t.reshape(-1),
            derivative=self.axes,
            seed=self.seed,
            resumable=resumable,
            **stopping,
        )

    def solution(self, estimates: "Estimates", stopping: dict[str, Any]) -> Solution:
        shape, served = self.t.shape, estimates["method"]
        if is_system(self.problem):
            shape = (*shape, len(self.problem.unknowns))
        if served.size and (served == served[0]).all():
            method = str(_METHOD_NAMES[served[0]])
            # A view of one name: spelled out for each point, it would be the largest array.
            methods = np.broadcast_to(np.array(method, _METHOD_NAMES.dtype), shape)
        else:
            method = "auto" if served.size else self.settings["method"]
            methods = _METHOD_NAMES[served].reshape(shape)
        return Solution(
            problem=self.problem,
            z=self.z.reshape(self.t.shape) if self.problem.dim == 1 else self.z,
            t=self.t,
            value=estimates["value"].reshape(shape),
            stderr_real=estimates["stderr_real"].reshape(shape),
            stderr_imag=estimates["stderr_imag"].reshape(shape),
            degrees_of_freedom=estimates["degrees_of_freedom"].reshape(shape),
            samples=estimates["samples"].reshape(shape),
            reliable=estimates["reliable"].reshape(shape),
            converged=estimates["converged"].reshape(shape),
            tail_index=estimates["tail_index"].reshape(shape),
            guide_error=estimates["guide_error"].reshape(shape),
            methods=methods,
            seed=self.seed,
            method=method,
            options=record_settings(self.settings) | stopping,
            derivative=self.derivative,
            doubts=tuple(estimates["doubts"]),
        )
