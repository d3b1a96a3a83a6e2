"""The error bars are as wide as they should be. The full table is a benchmark."""

import warnings

import numpy as np
import pytest
from calibration import calibrate
from cases import ELLIPTIC_SINE, KLEIN_GORDON, POLYNOMIAL, TRAVELLING
from scipy import stats

import branchwave as bw

CASES = [TRAVELLING[0], TRAVELLING[2], TRAVELLING[1].at(0.01), KLEIN_GORDON, POLYNOMIAL[2]]
RUNS = [
    *((case, {"method": "classic", "samples": 2000}) for case in CASES),
    *((case, {"method": "qmc", "samples": 256}) for case in CASES),
    (TRAVELLING[0], {"method": "classic", "atol": 0.01}),
    (ELLIPTIC_SINE, {"method": "qmc", "atol": 1e-4}),
    (ELLIPTIC_SINE, {"method": "guided", "atol": 1e-5}),
    (TRAVELLING[0], {"method": "guided", "samples": 512}),
]


@pytest.mark.false_alarm(1e-5)
@pytest.mark.parametrize(("case", "options"), RUNS, ids=str)
@pytest.mark.slow_cases("guided")
def test_intervals_cover_and_errors_are_the_stated_size(case, options, alpha):
    found = calibrate(case, range(300), **options)
    assert found.reliable >= 0.8 * found.runs
    # The promise is 92%, for each of two parts.
    assert found.covered >= stats.binom.ppf(alpha / 4, found.reliable, 0.92)
    # The promise is a factor of 1.5, which chance alone breaks less often than this:
    assert stats.chi2.cdf(found.reliable / 1.5**2, found.reliable) < alpha / 4
    assert 1 / 1.5 < found.real / found.stated < 1.5


@pytest.mark.false_alarm(2e-5)
@pytest.mark.parametrize("method", ["classic", "qmc"])
@pytest.mark.parametrize("wave", TRAVELLING, ids=str)
def test_past_the_horizon_a_result_is_right_or_flagged(wave, method, alpha):
    t = np.linspace(0, 3, 16)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bw.ReliabilityWarning)
        u = bw.solve(wave.problem, wave.z, t, method=method, samples=8192, seed=1)
    limit = stats.t.isf(alpha / (2 * len(t)), 31)
    right = abs(u.value - wave.solution(t)) <= limit * u.stderr + 1e-15
    assert np.all(right | ~u.reliable)
    assert np.all(u.reliable[t <= 1])
    assert not u.reliable[-1]
