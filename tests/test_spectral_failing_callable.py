"""A march on a domain says so if a callable fails there."""

import numpy as np
import pytest

import branchwave as bw


def short_table(z):
    z = np.real(np.asarray(z))
    if np.any(z > 0.5):
        raise ValueError("beyond the table")
    return np.interp(z, [0, 1], [0, 0])


def test_the_doubt_names_its_cause():
    problem = bw.Problem(f="-u", phi=short_table, domain=[0, 1], boundary="neumann")
    with pytest.warns(bw.ReliabilityWarning, match="a callable fails in or near the light cone"):
        u = bw.solve(problem, 0.3, 1, method="spectral")
    assert not u.reliable
