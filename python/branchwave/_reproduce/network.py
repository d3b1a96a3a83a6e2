"""A neural network that meets the initial data exactly, in NumPy or in JAX."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from .._input.numbers import Reals

Array = Any  # of NumPy or of JAX, whichever `xp` is


@dataclass(frozen=True)
class Task:
    """u_tt = c²u_zz + f(u) for |z| ≤ half_width and t ≤ duration. Functions take `xp` first."""

    c_squared: float
    f: Callable[[ModuleType, Array], Array]
    phi: Callable[[ModuleType, Array], Array]
    psi: Callable[[ModuleType, Array], Array]
    is_complex: bool
    half_width: float
    duration: float


class Schedule(NamedTuple):
    """Counts of steps, never seconds, so that a busy machine trains the same network."""

    adam_steps: int
    marquardt_steps: int
    marquardt_batch: int


class Snapshot(NamedTuple):
    optimiser: str
    cpu_seconds: float  # of all steps so far; compiling is not counted
    weights: Reals


@dataclass(frozen=True)
class Network:
    """φ + tψ + t²·N(z, t), where N is a dense network with hidden layers of those widths.

    Its activation is the sine. That is entire, so N has no poles at the complex z where trees read
    it if c = i; tanh would have.
    """

    task: Task
    hidden: tuple[int, ...]

    def initial_weights(self, rng: np.random.Generator) -> Reals:
        """Each layer's matrix, with the biases as its last row, in one vector."""
        layers = [rng.normal(0, m**-0.5, (m + 1) * n) for m, n in self._shapes()]
        layers[-1][:] = 0  # start from φ + tψ
        return np.concatenate(layers)

    def value(self, xp: ModuleType, weights: Array, z: Array, t: Array) -> Array:
        task = self.task
        scaled = xp.broadcast_arrays(z / task.half_width, 2 * t / task.duration - 1)
        signal, start = xp.stack(scaled, -1), 0
        for m, n in self._shapes():
            layer = weights[start : start + (m + 1) * n].reshape(m + 1, n)
            signal = (xp.sin(signal) if start else signal) @ layer[:-1] + layer[-1]
            start += layer.size
        output = signal[..., 0] + 1j * signal[..., 1] if task.is_complex else signal[..., 0]
        return task.phi(xp, z) + t * task.psi(xp, z) + t**2 * output

    def _shapes(self) -> list[tuple[int, int]]:
        return list(pairwise((2, *self.hidden, 2 if self.task.is_complex else 1)))
