"""Texts that are easily taken for something else."""

import pytest

import branchwave as bw


@pytest.mark.parametrize("term", ["Δ⁻¹u", "∇⁻²u", "∂_x⁻¹ u"])
def test_an_inverse_operator_is_refused(term):
    with pytest.raises(bw.ProblemError, match="order of a derivative"):
        bw.Problem(f"u_tt = u_xx - {term}")
