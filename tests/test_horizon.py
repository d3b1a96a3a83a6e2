"""The interface of `horizon`, and its edge cases. Its mathematics is checked in verification/."""

import math
import pickle

import numpy as np
import pytest
from scipy.interpolate import interp1d

import branchwave as bw

CUBIC = bw.Problem(f="u^3 - u", phi="cos(z)", psi="z/2")
LAW = bw.Classic(0.5, {1: 0.5, 3: 0.5})


def test_the_default_law_is_the_one_that_solve_uses_at_the_horizon():
    found = bw.horizon(CUBIC, 0)
    assert 0 < found.paper < found.existence
    assert found.paper < found.sharp
    assert found.method == bw.sample_tree(CUBIC, 0, found.sharp).law
    assert bw.horizon(CUBIC, 0, method=found.method).sharp >= 0.998 * found.sharp
    assert "default law depends on t" in repr(pickle.loads(pickle.dumps(found)))


@pytest.mark.parametrize("dim", [1, 2])
def test_an_opaque_callable_is_sampled_and_the_result_says_so(dim):
    def phi(*z):
        return np.cos(np.asarray(z[0], complex))

    formula, opaque = (
        bw.horizon(bw.Problem(f="u^3 - u", phi=data, dim=dim), [1] * dim, method=LAW)
        for data in ("cos(z1)", phi)
    )
    assert (formula.rigorous, opaque.rigorous) == (True, False)
    assert "sampled" in repr(opaque)
    assert opaque.sharp == pytest.approx(formula.sharp, rel=0.003)


@pytest.mark.parametrize("f", ["0", "2", "1 - u", "-(1 + z^2)*cos(t)*u"])
@pytest.mark.parametrize("damping", [0, 2])
@pytest.mark.parametrize("phi", ["exp(z^2)", "tanh(z)/(1 + z^2)"])
def test_linear_equations_have_no_horizon(f, damping, phi):
    found = bw.horizon(bw.Problem(f=f, phi=phi, damping=damping), 0)
    assert found.paper == found.sharp == math.inf
    assert found.recommend() == found.method


@pytest.mark.parametrize("f", ["0", "u^2/1e9"])
@pytest.mark.parametrize(("dim", "distance"), [(1, 0.3), (3, 0.3 / 3**0.5)])
def test_a_pole_ends_the_horizon_however_weak_it_is(f, dim, distance):
    total = " + ".join(f"z{k + 1}" for k in range(dim))
    found = bw.horizon(bw.Problem(f=f, psi=f"1e-9/({total} - 0.3)", dim=dim), [0] * dim)
    assert 0.97 * distance < found.sharp < distance
    assert "could not be bounded" in repr(found)


def test_an_apparent_singularity_at_the_point_names_its_remedy():
    problem = bw.Problem(f="u^2", phi="where(z == 0, 1, sin(z)/z)")
    found = bw.horizon(problem, 0)
    assert found.sharp == 0
    assert "rigorous=False" in repr(found)
    assert bw.horizon(problem, 0, rigorous=False).sharp > 1


def untraced(function):
    return lambda *z: function(*(np.asarray(x, complex) for x in z))


@pytest.mark.parametrize("rigorous", [True, False])
@pytest.mark.parametrize(
    ("equation", "distance"),
    [
        ({"f": "-u", "phi": "1/(z-0.5)"}, 0.5),
        ({"psi": "cos(z) + 1e-12/(z + 300)"}, 300),
        ({"phi": "1/(z - 1e-9)"}, 1e-9),
        ({"phi": "1/(1 + z^2)", "c": 2j}, 0.5),
        ({"phi": "log(abs(z - 0.2))", "damping": 3}, 0.2),
        ({"phi": "sqrt(abs(x - 0.2))", "dim": 2}, 0.2),  # its gradient is unbounded
        ({"psi": "1/(x + i*y - 0.3 - 0.4*i)", "dim": 2}, 0.5),
        ({"psi": "1/((x - 0.3)^2 + (y - 0.4)^2 + z^2)", "dim": 3}, 0.5),
        ({"f": "u/(t - 0.5)", "phi": 1}, 0.5),
    ],
)
def test_a_linear_equation_stops_at_a_singularity(equation, distance, rigorous):
    problem = bw.Problem(**equation)
    found = bw.horizon(problem, [0] * problem.dim, rigorous=rigorous)
    assert 0.97 * distance < found.sharp <= distance
    assert "could not be bounded" in repr(found)


@pytest.mark.parametrize(
    ("psi", "dim", "distance"),
    [
        (untraced(lambda z: np.cos(z) + 1e-9 / (z - 0.37)), 1, 0.37),
        (untraced(lambda x, y: 1 / (x + y - 1)), 2, 0.5**0.5),
        (untraced(lambda x, y, z: 1 / ((x - 0.3) ** 2 + (y - 0.4) ** 2 + z * z)), 3, 0.5),
        (interp1d([-2, 0, 3], [0, 1, 0]), 1, 2),
    ],
)
def test_a_callable_stops_at_its_pole_or_the_end_of_its_table(psi, dim, distance):
    found = bw.horizon(bw.Problem(f="-u", psi=psi, dim=dim), [0] * dim)
    assert not found.rigorous
    assert 0.97 * distance < found.sharp <= distance


@pytest.mark.parametrize("phi", ["(1 - cos(z))/z^2", "1/(2 + cos(z))", untraced(np.cos)])
def test_sampling_invents_no_pole(phi):
    assert bw.horizon(bw.Problem(f="-u", phi=phi), 0, rigorous=False).sharp == math.inf


@pytest.mark.slow
def test_cancellation_at_a_removable_singularity_does_not_shorten_the_horizon():
    def sharp(phi):
        problem = bw.Problem(f="u^3 - u", phi=phi, dim=2)
        return bw.horizon(problem, [0, 0], method=LAW, rigorous=False).sharp

    assert sharp("(1 - cos(x))/x^2") == pytest.approx(sharp("2*(sin(x/2)/x)^2"), rel=0.01)
    assert sharp("2*(sin(x/2)/x)^2") > 1


@pytest.mark.parametrize("rigorous", [True, False])
@pytest.mark.parametrize(
    ("equation", "distance"),
    [
        ({"phi": "0.1 + 50*exp(-1e14*(z - 0.0123)^2)"}, 0.0123),
        ({"phi": "0.5 + 2*sech(1e7*(z - 0.3))", "f": "u^31", "damping": 5}, 0.3),
        ({"phi": "50*exp(-1e10*((x - 0.06)^2 + (y - 0.08)^2))", "dim": 2}, 0.1),
        ({"phi": "tanh(1e6*(x - 0.1))", "dim": 2}, 0.1),  # a peak of the gradient
    ],
)
def test_a_peak_between_the_points_of_any_grid_is_found(equation, distance, rigorous):
    problem = bw.Problem(**{"f": "u^3 - u"} | equation)
    found = bw.horizon(problem, [0] * problem.dim, rigorous=rigorous)
    assert 0.97 * distance < found.sharp < 1.01 * distance


def test_data_near_overflow_keep_their_size():
    huge, plain = (bw.Problem(f={2: 1 / size}, phi=size) for size in (1e280, 1))
    assert bw.horizon(huge, 0, p=1).sharp == pytest.approx(bw.horizon(plain, 0, p=1).sharp, 0.002)


def test_zero_data_last_for_ever_unless_there_is_a_source():
    assert bw.horizon(bw.Problem(f="u^2"), 0).sharp == math.inf
    # u″ = 1 + u² from rest blows up at ∫ du/√(2u + 2u³/3) = 3.4508.
    assert 3.4 < bw.horizon(bw.Problem(f="1 + u^2"), 0, p=1).sharp < 3.4508


def test_variable_coefficients_and_damping_enter_through_their_suprema():
    def sharp(f, **equation):
        return bw.horizon(bw.Problem(f=f, phi=1, **equation), 0, method=LAW).sharp

    assert sharp("cos(z - t)*u^3 - u") == pytest.approx(sharp("u^3 - u"), rel=0.002)
    assert sharp("(1 + t)*u^3 - u") < sharp("u^3 - u")
    same = sharp("exp(-2*t)*u^3 + 2*u", psi=1)
    assert sharp("u^3 + u", damping=2) == pytest.approx(same, rel=0.002)


def test_units_do_not_matter_to_the_sharp_bound():
    scaled = bw.Problem(f="1e-20*(1e-60*u^3 - u)", phi="1e30*cos(z)", psi="1e20*z/2", c=1e-10)
    found = bw.horizon(scaled, 0, p=12, method=bw.Classic(0.5e-10, LAW.offspring))
    expected = 1e10 * bw.horizon(CUBIC, 0, p=12, method=LAW).sharp
    assert found.sharp == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize(
    ("problem", "z", "options", "message"),
    [
        (None, 0, {}, "problem must be"),
        (CUBIC, [0, 1], {}, "2 points"),
        (CUBIC, 0, {"p": 0.5}, "p must be at least 1"),
        (CUBIC, 0, {"p": math.inf}, "p must be"),
        (CUBIC, 0, {"method": "qmc"}, "no proven horizon"),
        (CUBIC, 0, {"method": bw.Classic(1, {1: 1})}, "offspring"),
        (CUBIC, 0, {"rigorous": "yes"}, "rigorous must be"),
        (bw.Problem(f="sin(u)"), 0, {}, "not a polynomial"),
        (bw.Problem(phi="1/z"), 0, {}, "not finite at z"),
    ],
)
def test_bad_input(problem, z, options, message):
    with pytest.raises(bw.ProblemError, match=message):
        bw.horizon(problem, z, **options)
