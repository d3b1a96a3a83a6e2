"""The five cases of the speed benchmarks, and the scalar recursion that is timed beside them."""

import subprocess

from cases import FOCUSING, KLEIN_GORDON, TRAVELLING, Case

from . import ROOT

# The rates of Chan and Privault, who use q1 = q3 = 1/2 throughout.
RATES = {
    "travelling-1d": 0.4185722,
    "travelling-2d": 0.3495487,
    "travelling-3d": 0.3038419,
    "klein-gordon": 0.25,
    "focusing": 0.25,
}
CASES = [*TRAVELLING, KLEIN_GORDON, FOCUSING]


def scalar_recursion(case: Case, samples: int = 3_000_000) -> tuple[float, float]:
    """The seconds a sample takes, and the variance of a sample."""
    arguments = case.name, case.z[0], case.t, RATES[case.name], samples
    command = [ROOT / "target/release/scalar-recursion", *map(str, arguments)]
    real, imag, variance, seconds = map(float, subprocess.check_output(command).split())
    if abs(complex(real, imag) - case.value) > 6 * (variance / samples) ** 0.5:
        raise AssertionError(f"the scalar recursion is wrong on {case}")
    return seconds / samples, variance
