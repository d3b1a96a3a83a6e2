"""Callables as people have them: jitted, vectorised, interpolating, or made in a loop."""

import cProfile
import math
import pickle
import warnings
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
import untraced
from scipy import interpolate, special

import branchwave as bw

X = np.linspace(-0.9, 0.8, 9)
Y = np.cos(7 * X) / 2
AXIS = np.linspace(-2, 2, 9)
PLANE = np.stack(np.meshgrid(AXIS, AXIS, indexing="ij"), axis=-1)
NODES = PLANE.reshape(-1, 2)


def values(problem, *coordinates):
    z = np.stack(coordinates, axis=-1).astype(complex)
    return problem._compiled.evaluate("phi", z, np.zeros(len(z)), np.zeros(len(z), complex))


def assert_reads(phi, expected, *coordinates):
    """In batches of each size, whichever comes first."""
    for counts in (1, 2, 3, 9), (9, 2):
        problem = bw.Problem(phi=phi, dim=len(coordinates))
        for count in counts:
            actual = values(problem, *(column[:count] for column in coordinates))
            np.testing.assert_allclose(actual, expected[:count], rtol=1e-9, atol=1e-9)
    return problem


def solve(problem, z=0, t=1, **options):
    return bw.solve(problem, z, t, samples=2048, seed=1, **options)


def ramp(x, slope=1):
    return max(0, slope * x)


RAMP = np.vectorize(ramp)
HOLDER = SimpleNamespace(ramp=RAMP)


@pytest.mark.parametrize(
    "phi",
    [
        RAMP,
        lambda x: 0.5 * RAMP(2 * x),
        lambda x: 1.0 * np.vectorize(ramp)(x),
        lambda x: HOLDER.ramp(x),
        partial(RAMP, slope=1),
        np.vectorize(lambda x: x > 0 and x),
        np.frompyfunc(ramp, 1, 1),
        lambda x: np.log(np.exp(np.frompyfunc(ramp, 1, 1)(x))),
        lambda x: np.piecewise(x, [x > -0.5], [RAMP, 0]),
        lambda x: np.piecewise(x, [x < 2, x < 0], [lambda x: x, 0]),
    ],
)
def test_a_first_result_that_is_an_integer_does_not_round_the_rest(phi):
    assert_reads(phi, np.maximum(X, 0), X)


def test_a_vectorised_velocity_also_under_a_profiler():
    with cProfile.Profile():
        assert_reads(lambda x: 1.0 * RAMP(x), np.maximum(X, 0), X)
    u = bw.solve(bw.Problem(psi=RAMP), -0.2, 1, atol=1e-4, seed=1)
    assert abs(u.value - 0.16) < 1e-2  # a hundred standard errors; rounding would give 0


def test_vectorised_gradients_and_candidates():
    gradient = np.vectorize(lambda x, y: (2 * ramp(x), 0))
    kept = bw.Problem(phi=lambda x, y: RAMP(x) ** 2, grad_phi=gradient, dim=2)
    typed = bw.Problem(phi="max(x, 0)^2", dim=2)
    results = [solve(one, [-0.2, 0], method="classic").value for one in (kept, typed)]
    assert results[0] == pytest.approx(results[1], rel=1e-9)
    steady = np.vectorize(lambda x, t: 0 if t == 0 else t / 3)
    assert bw.verify(bw.Problem(psi=1 / 3), 0, 1, candidate=steady).passed


def plane(x, y):
    return 1 + x - 2 * y


HEIGHTS = plane(*NODES.T)
TABLE = interpolate.RegularGridInterpolator((AXIS, AXIS), HEIGHTS.reshape(9, 9))
SPLINE = interpolate.RectBivariateSpline(AXIS, AXIS, HEIGHTS.reshape(9, 9))
RBF = interpolate.RBFInterpolator(NODES, HEIGHTS)
CURVE = interpolate.CubicSpline(AXIS, AXIS**3)


@pytest.mark.parametrize(
    "phi",
    [
        TABLE,
        SPLINE,
        RBF,
        SPLINE.ev,
        interpolate.SmoothBivariateSpline(*NODES.T, HEIGHTS),
        interpolate.LinearNDInterpolator(NODES, HEIGHTS),
        partial(TABLE, method="linear"),
        lambda p: TABLE(p),
        lambda x, y: TABLE((x, y)),
        lambda x, y: TABLE([x, y]),
        lambda x, y: RBF([[x, y]]),
        lambda x, y: SPLINE(x, y),
        lambda x, y: SPLINE(x, y)[0],
        lambda x, y: SPLINE(x, y)[0, 0],
    ],
)
@pytest.mark.parametrize("y", [Y, X / 3], ids=["scattered", "sorted"])
def test_interpolators_in_two_dimensions(phi, y):
    assert_reads(phi, plane(X, y), X, y)


def test_interpolators_in_one_and_three_dimensions_pickle():
    cube = interpolate.RegularGridInterpolator([AXIS] * 3, plane(*PLANE.T).T[..., None] + AXIS)
    line = interpolate.RBFInterpolator(AXIS[:, None], 2 * AXIS)
    for table, expected, point in (cube, plane(X, Y) - X, (X, Y, -X)), (line, 2 * X, (X,)):
        twin = pickle.loads(pickle.dumps(assert_reads(table, expected, *point)))
        np.testing.assert_allclose(values(twin, *point), expected, atol=1e-9)


@pytest.mark.parametrize("wrap", [lambda table: table, lambda table: lambda p: table(p)])
def test_a_table_far_from_the_origin_is_read_in_the_cone_only(wrap):
    far = interpolate.RegularGridInterpolator((AXIS + 500, AXIS), HEIGHTS.reshape(9, 9))
    assert solve(bw.Problem(psi=wrap(far), dim=2), [500, 0]).value == pytest.approx(1, abs=0.3)


def test_a_table_in_space_and_time_as_candidate_and_boundary_data():
    box = bw.Problem(phi="1 + x", psi=-2, domain=[0, 1], boundary={"dirichlet": SPLINE})
    np.testing.assert_allclose(box.boundary["dirichlet"](X, Y), plane(X, Y))
    assert bw.verify(bw.Problem(phi="1 + x", psi=-2), 0, 1, candidate=TABLE).passed


@pytest.mark.parametrize(
    "arguments",
    [
        {"phi": CURVE, "dim": 2},
        {"phi": TABLE},
        {"domain": [0, 1], "boundary": {"dirichlet": CURVE}},
    ],
)
def test_an_interpolator_of_other_variables_is_refused(arguments):
    with pytest.raises(bw.ProblemError, match="interpolates in"):
        bw.Problem(**arguments)


@pytest.mark.parametrize(
    ("psi", "cause"),
    [
        (interpolate.interp1d(AXIS / 4, AXIS), "interpolation range"),
        (lambda x: HOLDER.missing(x), "AttributeError"),
        (lambda x: RBF(x), "ValueError"),
    ],
)
def test_a_failure_names_the_argument_and_the_cause(psi, cause):
    with pytest.raises(bw.ProblemError, match=f"psi failed on points with z from .*{cause}"):
        solve(bw.Problem(psi=psi))


@pytest.mark.parametrize("phi", [TABLE, SPLINE, RBF])
def test_tables_refuse_complex_points(phi):
    with pytest.raises(bw.ProblemError, match="cannot take complex"):
        solve(bw.Problem(phi=phi, dim=2, c=1j), [0, 0])


def test_numba():
    numba = pytest.importorskip("numba")
    branching = numba.njit(lambda x: x if x > 0 else 0)
    for phi in (
        branching,
        lambda x: branching(x),
        numba.njit("float64(float64)")(lambda x: max(x, 0)),
        numba.vectorize(["float64(float64)"])(lambda x: max(x, 0)),
    ):
        problem = assert_reads(phi, np.maximum(X, 0), X)
        with pytest.raises(bw.ProblemError, match="cannot take complex"):
            values(problem, X + 1j)
    sine = numba.njit("float64(float64)")(lambda x: math.sin(x))
    assert bw.Problem(phi=sine).phi == "sin(z)"
    assert bw.Problem(f=lambda u, x, t: t * sine(u)).f == "t*sin(u)"
    force = numba.njit("float64(float64, float64, float64)")(lambda u, x, t: x - t * u)
    assert bw.Problem(f=force).f == "z - t*u"
    k = 2
    frozen = numba.njit("float64(float64)")(lambda x: k * x)
    k = 3  # which its Python function now reads
    assert_reads(frozen, 2 * X, X)


def test_a_variable_that_changes_under_a_kept_callable_is_named():
    problems, settings, state = [], {}, SimpleNamespace()
    for k in 1, 2:
        settings["k"] = state.k = k
        kept = [
            lambda x: untraced.j0(k * x),  # noqa: B023
            lambda x: untraced.j0(settings["k"] * x),
            np.vectorize(lambda x: ramp(state.k * x)),
            lambda x, k=k: untraced.j0(k * x),
        ]
        problems.append([bw.Problem(phi=phi) for phi in kept])
    *stale, bound = problems[0]
    for problem, name in zip(stale, ["k", r"settings\['k'\]", "state.k"], strict=True):
        with pytest.warns(UserWarning, match=f"phi reads .* {name}, which has changed from 1 to 2"):
            solve(problem, t=0)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for problem in bound, *problems[1]:
            solve(problem, t=0)


def test_a_callables_own_counters_bring_no_warning():
    calls, log = 0, [0]

    def phi(x):
        nonlocal calls
        calls += 1
        log[0] += 1
        return untraced.j0(x)

    problem = bw.Problem(phi=phi)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert solve(problem).value == solve(problem).value


@pytest.mark.parametrize(
    ("f", "dim", "text"),
    [
        (lambda u, x, t: -u * np.cos(x) + t, 1, "-u*cos(z) + t"),
        (lambda u, x, y, t, m=2: m * u * y - t, 2, "2*u*z2 - t"),
        (lambda u, x, t: u * x[1] + t, 2, "u*z2 + t"),
        (lambda u, *point: u * point[0] + point[-1], 1, "u*z + t"),
        (lambda u, m=2, g=3: m * u + g, 1, "2*u + 3"),
        (np.frompyfunc(lambda u, x, t: x - u * t, 3, 1), 1, "z - u*t"),
        (np.vectorize(lambda u, x, t: math.sin(u) * x), 1, "sin(u)*z"),
        (
            {"v": lambda v, a, x, t: a * x - t, "a": lambda v, a: v},
            1,
            {"v": "a*z - t", "a": "v"},
        ),
    ],
)
def test_f_may_read_the_point(f, dim, text):
    assert bw.Problem(f=f, dim=dim).f == text


@pytest.mark.parametrize(
    ("f", "dim"),
    [
        (lambda u, t, x: u, 1),
        (lambda x, t, u: u, 1),
        (lambda u, x, m=1: u, 1),
        (lambda u, u_t, u_x: u, 1),
        (lambda u, y, x, t: u, 2),
        (lambda u, x, y: u, 2),
        (lambda u, x, t, m=1: u * x, 2),
    ],
)
def test_f_whose_names_say_another_order_is_refused(f, dim):
    with pytest.raises(bw.ProblemError, match="in this order"):
        bw.Problem(f=f, dim=dim)


@pytest.mark.parametrize(
    "phi",
    [
        *(getattr(special, name) for name in ("erf", "erfc", "erfi", "ndtr")),
        *(getattr(special, kind + order) for kind in "jyik" for order in "01"),
        *(partial(getattr(special, name), 2) for name in ("jn", "yn", "kn")),
        *(partial(getattr(special, name), 1.5) for name in ("jv", "yv", "iv", "kv")),
        lambda x: np.dot([1, 2, 3], special.ellipj(x, 0.7)[:3]),
        lambda x: np.i0(x) + np.floor(x) + np.ceil(2 * x) + x % -0.7 + x // 0.4 + 5 % x,
    ],
)
def test_special_functions_are_traced(phi):
    assert isinstance(assert_reads(phi, phi(X + 1.03), X + 1.03).phi, str)


@pytest.mark.parametrize(
    "phi",
    [
        lambda x: special.ellipj(x, 0.7)[3],
        lambda x: special.jv(40, 50 * x),
        lambda x: special.jv(x, 2),
    ],
)
def test_what_formulas_lack_is_kept(phi):
    assert assert_reads(phi, phi(X), X).phi is phi


def test_parameters_do_not_shadow_traced_functions():
    problem = bw.Problem(
        f=lambda u: special.erf(u), phi=lambda x: np.sin(x % 2), params={"erf": 2, "mod": 3}
    )
    assert (problem.f, problem.phi) == ("np.erf(u)", "sin(np.mod(z, 2))")


@pytest.mark.parametrize("method", ["classic", "qmc", "guided", "spectral"])
@pytest.mark.parametrize("mass", [0, 1])
def test_the_error_bar_holds_the_rounding_of_single_precision(method, mass):
    problem = bw.Problem(f=f"-{mass}*u", phi=lambda x: np.cos(np.asarray(x, np.float32)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bw.ConvergenceWarning)
        stop = {"atol": 1e-9} if method == "spectral" else {"samples": 4096}
        u = bw.solve(problem, 0.3, 0.1, method=method, seed=1, **stop)
    assert abs(u.value - np.cos(0.3) * np.cos(0.1 * np.sqrt(1 + mass))) <= 6 * u.stderr
