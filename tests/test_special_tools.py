"""`horizon` and `verify` on data with special functions, and the enclosures behind them."""

from functools import partial

import mpmath
import numpy as np
import pytest
from flint import acb, arb

import branchwave as bw
from branchwave._features.nodes import node_values
from branchwave._horizon.balls import enclose
from branchwave._horizon.forms import in_forms
from branchwave._horizon.holomorphic import holomorphic

ORACLES = {
    "erf(z)": mpmath.erf,
    "erfc(z)": mpmath.erfc,
    **{
        f"bessel{kind}({order}, z)": partial(getattr(mpmath, f"bessel{kind}"), order)
        for kind, order in zip("jjjyiik", (0, 7, 0.3, 1.5, 1, -0.5, 0.3), strict=True)
    },
    **{
        f"{name}(z, {m})": partial(mpmath.ellipfun, name, m=m)
        for name in ("sn", "cn", "dn")
        for m in (-2, 0.7, 3)
    },
}


@pytest.mark.parametrize("formula", ORACLES)
def test_balls_hold_values_and_slopes_and_shrink(formula):
    graph, exact = bw.Problem(phi=formula)._compiled.graph("phi"), ORACLES[formula]
    for centre in 0.4, 9.3, -1.1 + 0.4j:
        value = node_values(graph, {"z1": np.array([centre + 0j]), "t": np.zeros(1, complex)})[-1]
        assert value == pytest.approx(complex(exact(centre)), rel=1e-10)
        for radius in 0.05, 1e-6:
            height = radius * bool(centre.imag)
            x = acb(arb(centre.real, radius), arb(centre.imag, height))
            ball, [slope] = enclose(graph, {"z1": (x, [acb(1)])}, 1)
            edge = centre + 0.99 * complex(radius, -height)
            for found, wanted in (ball, exact(edge)), (slope, mpmath.diff(exact, edge)):
                wanted = complex(wanted)
                assert found.overlaps(acb(arb(wanted.real, 1e-13), arb(wanted.imag, 1e-13)))
                assert radius > 1e-6 or found.rad() < 1e-3 * (1 + abs(wanted))


@pytest.mark.parametrize("phi", ["erf(z)", "floor(3*z)"])
def test_the_enclosed_horizon_lies_just_below_the_sampled_one(phi):
    problem = bw.Problem(f="-u^3", phi=phi)
    proven, sampled = (bw.horizon(problem, 0.3, rigorous=way) for way in (True, False))
    assert proven.rigorous
    assert 0.97 * sampled.sharp < proven.sharp < 1.001 * sampled.sharp


@pytest.mark.parametrize("rigorous", [True, False])
@pytest.mark.parametrize(
    ("phi", "c", "z", "reach"),
    [("bessely(0, z)", 1, 0.5, 0.5), ("sn(z, 0.5)", 1j, 0, float(mpmath.ellipk(0.5)))],
)
def test_the_horizon_ends_at_a_singularity(phi, c, z, reach, rigorous):
    sharp = bw.horizon(bw.Problem(f="-u", phi=phi, c=c), z, rigorous=rigorous).sharp
    assert 0.95 * reach < sharp <= reach


@pytest.mark.parametrize(
    ("formula", "centre", "is_holomorphic"),
    [
        ("besselj(2, z) + erf(z)", -1, True),
        ("besselj(0.5, z)", 1, True),
        ("besselj(0.5, z)", -1, False),
        ("besselk(1, z)", -1, False),
        ("floor(z)", 0.5 + 0.5j, True),
        ("floor(z)", 0.5, False),
    ],
)
def test_cuts_and_jumps_are_guarded(formula, centre, is_holomorphic):
    graph = holomorphic(in_forms(bw.Problem(phi=formula)._compiled.graph("phi"), [0], []))
    x = acb(arb(centre.real, 0.1), arb(centre.imag, 0.1))
    assert enclose(graph, {"form0": (x, [])}, 0)[0].is_finite() == is_holomorphic


@pytest.mark.parametrize("wave", ["erf({})", "besselj(1, {})", "dn({}, 2)", "floor({})"])
def test_verify_tells_a_travelling_wave_from_a_wrong_one(wave):
    problem = bw.Problem(phi=f"2*{wave.format('z')}")
    right = f"{wave.format('z + t')} + {wave.format('z - t')}"
    assert bw.verify(problem, 0.9, 0.3, candidate=right).passed
    assert bw.verify(problem, 0.9, 0.3, candidate=f"{right} + t/1e6").verdict == "failed"


def test_verify_finds_a_narrow_pulse_between_two_error_functions():
    problem = bw.Problem(psi="(erf((z - 0.3)/1e-5) - erf((z - 0.3001)/1e-5))/1e-4")
    assert not bw.verify(problem, 0, 1, candidate="0").passed
