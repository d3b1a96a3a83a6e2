"""Values at removable singularities, such as that of sin(z)/z."""

import numpy as np

from .._input.numbers import Complexes, Reals
from .restriction import Evaluate

_STEPS = 0.25 ** np.arange(2, 10)  # the large ones suffer least from cancellation
_DIRECTION = np.sqrt([0.2, 0.3, 0.5])  # along no axis or diagonal
_AGREEMENT = 1e-7  # of two extrapolations, for a limit to exist
_MOST_POINTS = 2**14  # more than these undefined are no thin set


def _direction(dim: int) -> Reals:
    further = np.arange(len(_DIRECTION), dim)
    return np.append(_DIRECTION[:dim], np.sin(further) / np.sqrt(dim))


def with_limits(evaluate: Evaluate, reach: complex) -> Evaluate:
    """The function, with its limit wherever it is NaN and has one."""

    def filled(z: Complexes, t: Reals) -> Complexes:
        values = evaluate(z, t)
        if (undefined := np.isnan(values)).any():
            values[undefined] = limits(evaluate, z[undefined], t[undefined], reach)[0]
        return values

    return filled


@np.errstate(all="ignore")
def limits(evaluate: Evaluate, z: Complexes, t: Reals, reach: complex) -> tuple[Complexes, Reals]:
    """Limits from both sides, or NaN, and their errors. It looks within a small part of `reach`."""
    if len(t) > _MOST_POINTS:
        return np.full(len(t), np.nan, complex), np.zeros(len(t))
    steps = np.outer([-1, 1], _STEPS)[..., None]
    near = z + reach * steps[..., None] * _direction(z.shape[1])
    sides = evaluate(near.reshape(-1, z.shape[1]), (t * (1 + steps / np.pi)).ravel())
    sides = sides.reshape(2, len(_STEPS), len(t))
    means = sides.mean(axis=0)
    for gain in 16, 256:  # Richardson: the mean is even in the step
        means = (gain * means[1:] - means[:-1]) / (gain - 1)
    gaps = np.nan_to_num(np.abs(np.diff(means, axis=0)), nan=np.inf)
    sizes = np.abs(sides).max(axis=0)
    bounded = sizes[-1] <= 2 * sizes[:-1].max(axis=0)  # the mean is blind to an odd pole
    errors = _AGREEMENT * sizes.max(axis=0)
    exists = bounded & (gaps.min(axis=0) <= errors)
    return np.where(exists, means[gaps.argmin(axis=0), np.arange(len(t))], np.nan), errors
