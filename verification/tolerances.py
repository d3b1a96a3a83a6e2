"""Statistical assertions, each of which fails a true claim with probability at most alpha."""

import numpy as np
from scipy import stats


def assert_law(samples, cdf, alpha, what):
    """Goodness of fit by the Dvoretzky–Kiefer–Wolfowitz inequality: any law, any sample size."""
    if len(samples):
        points, counts = np.unique(samples, return_counts=True)
        distance = np.abs(np.cumsum(counts) / len(samples) - cdf(points)).max()
        limit = np.sqrt(np.log(2 / alpha) / (2 * len(samples)))
        assert distance <= limit, f"{what}: the distribution is off by {distance:.3f} > {limit:.3f}"


def assert_uniform(samples, alpha, what):
    assert_law(samples, stats.uniform.cdf, alpha, what)


def mean_tolerance(function, values, probabilities, count, alpha):
    """How far the mean of function(K) ≥ 0 over `count` draws may stray from its expectation.

    Bernstein's inequality, with K cut off where no draw is likely to be.
    """
    beyond = np.cumsum(probabilities[::-1])[::-1]
    kept = count * beyond > alpha / 2
    heights = function(values) * kept
    mean = probabilities @ heights
    variance = probabilities @ (heights - mean) ** 2
    level = np.log(4 / alpha) / count
    lost = probabilities @ function(values) - mean
    return np.sqrt(2 * variance * level) + 2 * heights.max() * level / 3 + lost + 1e-12


def assert_agrees(difference, stderr, alpha, degrees_of_freedom=31):
    """A complex difference is zero, by Student's t. A wide error bar is the caller's to refuse."""
    limit = stats.t.isf(alpha / 2 / np.size(difference), degrees_of_freedom) * np.asarray(stderr)
    assert np.all(np.abs(difference) <= limit + 1e-12), f"off by {difference}, beyond {limit}"
