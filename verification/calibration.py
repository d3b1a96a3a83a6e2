"""Measures how honest the error bars are, by solving one case with many seeds."""

import warnings
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Calibration:
    """All but `runs` is about the results that were marked reliable."""

    runs: int
    reliable: int
    # How many 95% intervals held the true value, for the worse of the two parts.
    covered: int
    # The root mean square of the stated errors, and of the real ones.
    stated: float
    real: float
    # The largest real error, in stated errors.
    worst: float


def calibrate(case, seeds, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        results = [case.solve(seed=seed, threads=1, **options) for seed in seeds]
    reliable = [u for u in results if u.reliable]
    if not reliable:
        return Calibration(len(results), 0, 0, np.nan, np.nan, np.nan)
    low, high = np.array([u.interval() for u in reliable]).T - case.value
    stated = np.array([u.stderr for u in reliable])
    real = abs(np.array([u.value for u in reliable]) - case.value)
    held = [
        (part(low) <= case.accuracy) & (part(high) >= -case.accuracy) for part in (np.real, np.imag)
    ]
    return Calibration(
        runs=len(results),
        reliable=len(reliable),
        covered=int(min(map(np.sum, held))),
        stated=np.sqrt(np.mean(stated**2)),
        real=np.sqrt(np.mean(real**2)),
        worst=np.max(real / np.hypot(stated, case.accuracy)),
    )
