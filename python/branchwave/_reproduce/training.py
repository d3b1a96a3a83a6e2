"""Deep Galerkin training: the mean square residual, at points drawn afresh for every step.

This is the only module that imports JAX, so import it only when it is needed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np

from .._input.numbers import Reals
from .experiment import timed
from .network import Array, Network, Schedule, Snapshot

# Adam only has to find the basin, so its batches are small and its rate falls a hundredfold.
_ADAM_BATCH = 128
_ADAM_RATES = (1e-2, 1e-4)
_ADAM_MEMORY = (0.9, 0.999)  # the usual values
# Levenberg–Marquardt's damping: the first value, and a floor just above the rounding in JᵀJ.
_DAMPING = 1e-3
_LEAST_DAMPING = 1e-14
# A full step fits its own batch. So the last steps shrink, which averages over batches.
_SETTLING_SHARE = 0.25
_LAST_LENGTH = 0.05


def train(network: Network, schedule: Schedule, seed: int) -> list[Snapshot]:
    """The weights after each step, by Adam and then by Levenberg–Marquardt."""
    rng = np.random.default_rng(seed)
    weights, total, history = network.initial_weights(rng), 0.0, []
    with _double_precision(), jax.default_device(jax.devices("cpu")[0]):
        for name, optimiser in ("Adam", _adam), ("Levenberg-Marquardt", _marquardt):
            for stepped, seconds in optimiser(network, weights, schedule, rng):
                weights, total = stepped, total + seconds
                history.append(Snapshot(name, total, weights))
    return history


@contextmanager
def _double_precision() -> Iterator[None]:
    """JAX's own context manager for this has moved between the versions that we allow."""
    before = jax.config.read("jax_enable_x64")
    jax.config.update("jax_enable_x64", True)
    try:
        yield
    finally:
        jax.config.update("jax_enable_x64", before)


def _draw(network: Network, count: int, rng: np.random.Generator) -> Reals:
    task = network.task
    return rng.uniform((-task.half_width, 0), (task.half_width, task.duration), (count, 2))


def _residual(network: Network, weights: Array, point: Array) -> Array:
    """u_tt − c²u_zz − f(u) at one (z, t), as one or two real numbers."""

    def u(at: Array) -> Array:
        return network.value(jnp, weights, at[0], at[1])

    def curvature(axis: Array) -> Array:
        return jax.jvp(lambda at: jax.jvp(u, (at,), (axis,))[1], (point,), (axis,))[1]

    task = network.task
    u_zz, u_tt = jax.vmap(curvature)(jnp.eye(2))
    residual = u_tt - task.c_squared * u_zz - task.f(jnp, u(point))
    return jnp.stack([residual.real, residual.imag] if task.is_complex else [residual])


def _loss(network: Network, weights: Array, points: Array) -> Array:
    return jnp.sum(jax.vmap(partial(_residual, network, weights))(points) ** 2) / len(points)


def _adam(
    network: Network, weights: Reals, schedule: Schedule, rng: np.random.Generator
) -> Iterator[tuple[Reals, float]]:
    draw = partial(_draw, network, _ADAM_BATCH, rng)
    gradient = jax.jit(jax.grad(partial(_loss, network))).lower(weights, draw()).compile()
    first, second = _ADAM_MEMORY
    mean, square = np.zeros((2, weights.size))

    def step(count: int, rate: float) -> Reals:
        slope = np.asarray(gradient(weights, draw()))
        mean[:] = first * mean + (1 - first) * slope
        square[:] = second * square + (1 - second) * slope**2
        scale = np.sqrt(square / (1 - second**count)) + 1e-8
        return np.asarray(weights - rate * mean / (1 - first**count) / scale)

    for count, rate in enumerate(np.geomspace(*_ADAM_RATES, schedule.adam_steps), 1):
        weights, seconds = timed(partial(step, count, rate))
        yield weights, seconds


def _marquardt(
    network: Network, weights: Reals, schedule: Schedule, rng: np.random.Generator
) -> Iterator[tuple[Reals, float]]:
    def attempt(weights: Array, damping: Array, points: Array) -> tuple[Array, Array]:
        linearise = jax.jacrev(lambda *at: (_residual(network, *at),) * 2, has_aux=True)
        jacobian, values = jax.vmap(linearise, (None, 0))(weights, points)
        jacobian, values = jacobian.reshape(-1, weights.size), values.ravel()
        normal = jacobian.T @ jacobian / len(points) + damping * jnp.eye(weights.size)
        slope = values @ jacobian / len(points)
        trial = weights - jax.scipy.linalg.solve(normal, slope, assume_a="pos")
        # False too if the factorisation failed, which leaves NaN.
        return trial, _loss(network, trial, points) < values @ values / len(points)

    draw = partial(_draw, network, schedule.marquardt_batch, rng)
    damping = _DAMPING
    compiled = jax.jit(attempt).lower(weights, damping, draw()).compile()

    def step(length: float) -> tuple[Reals, float]:
        trial, is_better = compiled(weights, damping, draw())
        if is_better:
            moved = weights + length * (np.asarray(trial) - weights)
            return moved, max(damping / 2, _LEAST_DAMPING)
        return weights, damping * 4

    for left in np.linspace(1, 0, schedule.marquardt_steps):
        length = _LAST_LENGTH ** max(1 - left / _SETTLING_SHARE, 0)
        (weights, damping), seconds = timed(partial(step, length))
        yield weights, seconds
