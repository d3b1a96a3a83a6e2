"""What is flagged, what is not, and how a run ends when its tolerance cannot be met."""

import time

import numpy as np
import pytest

import branchwave as bw

METHODS = ["classic", "qmc", "guided", "auto"]
BLOW_UP = bw.Problem(f="u^2", phi=6, psi=12)  # u = 6/(1 − t)²
CUBIC = bw.Problem(f="-u^3", phi="cos(z)")
BUMP = "where(x^2 + y^2 < 1/4, exp(-1/(1 - 4*x^2 - 4*y^2)), 0)"


def origin(problem):
    return 0.1 if problem.dim == 1 else [0.1] * problem.dim


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("t", [1.02, 1.5, 4])
def test_a_time_past_the_blow_up_is_flagged_once(method, t):
    with pytest.warns(bw.ReliabilityWarning, match="blow up") as caught:
        u = bw.solve(BLOW_UP, [0, 1], t, method=method, samples=4096, seed=1)
    assert len(caught) == 1
    assert not u.reliable.any()


def test_the_tail_index_tells_finite_from_infinite_variance():
    with pytest.warns(bw.ReliabilityWarning, match="heavy tails"):
        u = bw.solve(BLOW_UP, 0, [0.3, 0.95], method="classic", samples=100_000, seed=1)
    assert u.tail_index[1] < 2 < u.tail_index[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"phi": "Heaviside(x)", "dim": 2}, "jump"),
        ({"phi": "where(x^2 + y^2 + z^2 < 0.25, 1, 0)", "dim": 3}, "jump"),
        ({"psi": "1/(z - 0.3)"}, "pole"),
        ({"phi": "sqrt(x - 2 + 0.1i*y)", "dim": 2}, "cut"),
        ({"phi": "abs(z)", "c": 1j}, "holomorphic"),
    ],
)
def test_data_that_break_the_representation_are_flagged(method, data, cause):
    problem = bw.Problem(f="-u", **data)
    with pytest.warns(bw.ReliabilityWarning, match=cause):
        assert not bw.solve(problem, origin(problem), 0.8, method=method, seed=1).reliable


@pytest.mark.parametrize("method", ["qmc", "guided", "auto"])
@pytest.mark.parametrize(
    "data",
    [
        {"phi": BUMP, "dim": 2},
        {"phi": "abs(x)", "dim": 3},
        {"phi": "Heaviside(z)"},
        {"psi": "sign(z)"},
    ],
)
def test_rough_data_are_ordinary(method, data):
    problem = bw.Problem(f="-u^3", **data)
    u = bw.solve(problem, origin(problem), 0.8, method=method, atol=1e-3, seed=1)
    assert u.reliable
    assert u.converged


@pytest.mark.parametrize("method", ["classic", "qmc", "auto"])
def test_a_step_in_one_dimension_is_exact(method):
    u = bw.solve(bw.Problem(phi="Heaviside(z)"), [-2, 0.3, 2], 1, method=method)
    assert list(u.value) == [0, 0.5, 1]
    assert not u.stderr.any()
    assert u.reliable.all()


def test_replicates_on_one_side_of_a_jump_do_not_give_a_zero_error():
    # u = (t + z)/2. A Sobol cell's edge lies just beside the jump.
    u = bw.solve(bw.Problem(psi="Heaviside(z)"), 0.5001, 1, method="qmc", samples=1024, seed=1)
    assert abs(u.value - 0.75005) < u.stderr < 1e-3


def test_a_rate_too_low_to_branch_is_flagged():
    with pytest.warns(bw.ReliabilityWarning, match="too few samples"):
        assert not bw.solve(CUBIC, 0, 0.01, method=bw.Classic(rate=0.01), samples=1000).reliable


def test_each_point_stops_on_its_own():
    u = bw.solve(CUBIC, 0, [0.1, 1], method="qmc", rtol=1e-4, seed=1)
    assert np.all(u.stderr <= 1e-4 * abs(u.value))
    assert u.samples[0] < u.samples[1]


def test_the_default_is_about_three_digits_by_qmc():
    u = bw.solve(CUBIC, 0, 0.7, seed=1)
    assert u.method == "qmc"
    assert u.stderr < 1e-3 * abs(u.value)


def test_auto_turns_to_a_guide_only_where_it_pays():
    u = bw.solve(CUBIC, 0, [0.01, 3], atol=1e-6, seed=1)
    assert list(u.methods) == ["qmc", "guided"]
    assert u.converged.all()


def test_a_tolerance_out_of_reach_says_what_it_would_take():
    with pytest.warns(bw.ConvergenceWarning, match=r"would take about \d\.\de\d+ samples"):
        u = bw.solve(CUBIC, 0, 1, method="classic", atol=1e-9, seed=1)
    assert u.reliable
    assert not u.converged


def test_fixed_samples_that_miss_a_tolerance_say_so():
    with pytest.warns(bw.ConvergenceWarning, match="would take"):
        u = bw.solve(CUBIC, 0, 1, samples=1000, atol=1e-9, seed=1)
    assert u.samples == 1000


def test_one_sample_has_a_value_but_no_error_bar():
    with pytest.warns(bw.ReliabilityWarning, match="too few"):
        u = bw.solve(CUBIC, 0, 1, samples=1, seed=1)
    assert np.isfinite(u.value)
    assert (u.samples, u.stderr) == (1, np.inf)


def test_no_error_bar_is_below_rounding():
    with pytest.warns(bw.ConvergenceWarning, match="rounding"):
        u = bw.solve(bw.Problem(f="-u", phi="cos(z)"), 0, 1, atol=1e-20, seed=1)
    assert abs(u.value - np.cos(np.sqrt(2))) < u.stderr < 1e-13


@pytest.mark.parametrize("method", ["classic", "qmc"])
def test_max_time_ends_a_run_with_an_answer_at_every_point(method):
    start = time.monotonic()
    with pytest.warns(bw.ConvergenceWarning):
        u = bw.solve(
            CUBIC, np.linspace(0, 1, 600), 1, method=method, atol=1e-12, max_time=0.2, seed=1
        )
    assert time.monotonic() - start > 0.2
    assert np.isfinite(u.value).all()
    assert not u.converged.any()


def test_a_tree_past_the_node_limit_is_an_error():
    with pytest.raises(bw.ProblemError, match="node limit"):
        bw.solve(CUBIC, 0, 1, method=bw.Classic(rate=40), samples=100)


@pytest.mark.parametrize("method", ["classic", "qmc"])
@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"phi": "exp(1000*z^2)"}, "phi is infinite at z = "),
        ({"psi": lambda z: np.interp(z, [0, 1], [0, 1], left=np.nan)}, "psi is NaN at z = -0"),
        ({"f": "exp(5000*t) - u"}, "f is infinite at z = .*, t = 0"),
    ],
)
def test_data_that_are_not_finite_are_named(method, data, message):
    with pytest.raises(bw.ProblemError, match=message):
        bw.solve(bw.Problem(**data), 0.1, 1, method=method, samples=1000, seed=1)


def test_derivatives_at_the_start_are_limits_at_the_branch_point_of_a_root():
    radial = bw.Problem(phi="cos(sqrt(x^2 + (y - 1)^2))", dim=2)
    assert bw.solve(radial, [0, 1], 0, derivative=("t", "t")).value == pytest.approx(-2)
    assert bw.solve(radial, [0, 1], 0, derivative=("x",)).value == 0
    with pytest.raises(bw.ProblemError, match="too rough"):
        bw.solve(bw.Problem(phi="abs(z)"), 0, 0, derivative=("z",))


@pytest.mark.parametrize("method", ["classic", "qmc"])
@pytest.mark.slow
def test_a_slow_start_does_not_hide_a_blow_up(method):
    problem = bw.Problem(f="exp(u)")  # u = −2 log cos(t/√2), until t = 2.22
    for seed in range(12):
        with pytest.warns(bw.ReliabilityWarning):
            assert not bw.solve(problem, 0, 2.27, method=method, samples=1024, seed=seed).reliable


def test_a_result_without_digits_has_not_converged():
    with pytest.warns((bw.ConvergenceWarning, bw.ReliabilityWarning)):
        assert not bw.solve(bw.Problem(f="-u", phi=1), 0, 50, method="guided", seed=1).converged


def test_damping_that_would_overflow_is_refused():
    with pytest.raises(bw.ProblemError, match="damping"):
        bw.solve(bw.Problem(phi=1, damping=2000), 0, 1, method="qmc")
    assert bw.solve(bw.Problem(phi=1, damping=2000), 0, 1).value == pytest.approx(1)
