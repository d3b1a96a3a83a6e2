"""The rounding of a callable in single precision is part of the error bar in any dimension."""

import numpy as np
import pytest

import branchwave as bw


@pytest.mark.parametrize("dim", [3, 5])
@pytest.mark.parametrize("name", ["phi", "psi"])
def test_rounding_that_all_trees_share_is_in_the_error_bar(name, dim):
    def wave(x):
        return np.cos(np.asarray(x[..., 0], np.complex64))

    t = 1e-9  # so short that every tree reads the same rounded value
    problem = bw.Problem(dim=dim, **{name: wave})
    u = bw.solve(problem, np.full(dim, 0.3), t, method="qmc", samples=4096, seed=1)
    exact = np.cos(0.3) * (np.cos(t) if name == "phi" else np.sin(t))
    assert abs(u.value - exact) <= 6 * u.stderr <= 1e-4 * exact
