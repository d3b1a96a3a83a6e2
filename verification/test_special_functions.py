"""The error, Bessel and Jacobi functions against mpmath: values, derivatives, series and ranges."""

from functools import partial

import mpmath
import numpy as np
import pytest
from scipy import integrate, special

import branchwave as bw

ACCURACY = 1e-13
COUNT = 24
ORDERS = [0, -1, 0.3, -7.3, 12.5, 20]
MODULI = [1e-100, 1e-9, 0.3, 0.5, 0.99, 1 - 1e-15, 1 + 1e-12, 2, 1e6, -1e-5, -0.7, -300]
BESSELS = ["besselj", "bessely", "besseli", "besselk"]


def at(formula, z, route="x"):
    """A tape is compiled differently if its argument is known to be real."""
    z = np.atleast_1d(z).astype(complex)
    compiled = bw.Problem(phi=formula.replace("@", route))._compiled
    return compiled.evaluate("phi", z[:, None], np.zeros(len(z)), np.zeros(len(z), complex))


def arguments(seed, least, most, count=COUNT):
    """Sizes even in their logarithm: in any direction, next to the axes, and on them."""
    rng = np.random.default_rng(seed)
    sizes = np.exp(rng.uniform(np.log(least), np.log(most), (3, count)))
    axes = 1j ** rng.integers(4, size=(2, count))
    tilts = rng.uniform(-3, 3, count) / np.maximum(sizes[1], 10)
    directions = np.exp(2j * np.pi * rng.random(count)), axes[0] * (1 + 1j * tilts), axes[1]
    return (sizes * directions).ravel() + 0


def worst_error(formula, exact, points):
    """Over the local size: the larger of the value and its change over min(1, |z|)."""
    errors, real = [], points.real[points.imag == 0]
    values = [*at(formula, points), *at(formula, real, "re(x)")]
    for z, value in zip([*points, *real], values, strict=True):
        with mpmath.workdps(60):
            z, step = mpmath.mpc(z), mpmath.mpf(10) ** -25
            wanted = exact(z)
            change = (exact(z + step * min(1, abs(z))) - wanted) / step
            size = max(abs(wanted), abs(change))
            if 1e-280 < size < 1e280:
                errors.append((float(abs(value - wanted) / size) if value == value else 1, z))
    assert len(errors) > len(values) / 3
    return max(errors, key=lambda error: error[0])


@pytest.mark.parametrize("name", ["erf", "erfc", "erfi"])
def test_error_functions(name):
    diagonal = np.geomspace(3, 9e5, COUNT) * (1 + 1j) + 1e-6
    points = [*arguments(1, 1e-20, 1), *arguments(2, 0.5, 30, 100), *arguments(3, 30, 1e6)]
    error, z = worst_error(f"{name}(@)", getattr(mpmath, name), np.array([*points, *diagonal]))
    assert error <= ACCURACY, z


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("name", BESSELS)
@pytest.mark.slow_cases("besselk--1", "besselk-20")
def test_bessel_functions(name, order):
    points = np.concatenate(
        [arguments(4, 1e-6, 1, 3), arguments(5, 1, 100, 8), arguments(6, 100, 1e6, 3)]
    )
    error, z = worst_error(f"{name}({order}, @)", partial(getattr(mpmath, name), order), points)
    assert error <= ACCURACY, z


@pytest.mark.parametrize("m", MODULI)
@pytest.mark.parametrize("name", ["sn", "cn", "dn"])
def test_jacobi_functions(name, m):
    def exact(z):
        with mpmath.workdps(160):
            # mpmath sums a series, which is slow far from the real axis.
            period = 4j * mpmath.ellipk(1 - mpmath.mpf(m))
            z -= period * mpmath.nint(z.imag / period.imag)
            return mpmath.ellipfun(name, z, m=mpmath.mpf(m))

    points = np.concatenate([arguments(7, 1e-3, 30, 6), arguments(8, 30, 1e9, 2)])
    error, z = worst_error(f"{name}(@, {m})", exact, points / max(1, abs(m)) ** 0.5)
    assert error <= ACCURACY, z


def test_jacobi_functions_become_elementary_at_the_ends():
    z = np.array([0.3, 2 - 1j])
    ends = {"sn": (np.sin, np.tanh), "cn": (np.cos, lambda z: 1 / np.cosh(z))}
    for name, functions in (ends | {"dn": (np.ones_like, ends["cn"][1])}).items():
        for m, function in enumerate(functions):
            assert at(f"{name}(@, {m})", z) == pytest.approx(function(z), rel=1e-14)
            assert at(f"{name}(0.3, {m})", 0) == pytest.approx(function(z)[0], rel=1e-14)


def test_floor_and_mod():
    x = np.array([-7.5, -3, -1e-9, 0, 0.4, 2, 123456.789])
    assert (at("floor(@)", x + 2.5j) == np.floor(x) + 2j).all()
    assert (at("ceil(@)", x) == np.ceil(x)).all()
    for b in 0.7, -2:
        assert at(f"mod(@, {b})", x, "re(x)") == pytest.approx(x % b, abs=ACCURACY)


@pytest.mark.parametrize("m", [-3, 0, 0.5, 1 - 1e-12])
def test_the_complete_integral(m):
    assert at(f"ellipk({m})", 0) == pytest.approx(float(mpmath.ellipk(m)), rel=ACCURACY)


@pytest.mark.parametrize(
    ("phi", "z"), [("erf(x)", 2e6 + 2e6j), ("besselj(2, x)", 2e6), ("sn(x, 0.5)", 1e16)]
)
def test_an_argument_out_of_range_is_refused(phi, z):
    with pytest.raises(bw.ProblemError, match="NaN"):
        bw.solve(bw.Problem(phi=phi), z, 0)


EXACT = {
    "erf(x)": mpmath.erf,
    "erfc(x)": mpmath.erfc,
    **{f"{name}(1.5, x)": partial(getattr(mpmath, name), 1.5) for name in BESSELS},
    **{
        f"{name}(x, {m})": partial(mpmath.ellipfun, name, m=m)
        for name in ("sn", "cn", "dn")
        for m in (0.6, -2, 3)
    },
}


@pytest.mark.parametrize("formula", EXACT)
def test_second_derivatives(formula):
    u = bw.solve(bw.Problem(phi=formula), 0.7 + 0.2j, 0, derivative=("x", "x"))
    assert u.value == pytest.approx(complex(mpmath.diff(EXACT[formula], 0.7 + 0.2j, 2)), rel=1e-11)


@pytest.mark.false_alarm(1e-6)
@pytest.mark.parametrize("method", ["classic", "qmc"])
@pytest.mark.parametrize(
    ("f", "force"),
    [
        ("-erf(u)", lambda u: -special.erf(u)),
        ("erfc(u^2)", lambda u: special.erfc(u * u)),
        ("besselj(1, 2*u) - besseli(2, u)", lambda u: special.j1(2 * u) - special.iv(2, u)),
    ],
)
def test_trees_expand_an_entire_special_function_of_u(f, force, method, alpha):
    motion = integrate.solve_ivp(
        lambda _, y: [y[1], force(y[0])], [0, 0.7], [0.5, 0], rtol=1e-12, atol=1e-12
    )
    u = bw.solve(bw.Problem(f=f, phi=0.5), 0, 0.7, method=method, samples=2**16, seed=1)
    low, high = u.interval(1 - alpha)
    assert low.real <= motion.y[0, -1] <= high.real
    assert u.stderr < 5e-3


@pytest.mark.parametrize(
    ("data", "z", "clear", "reason"),
    [
        ({"phi": "sn(x, 0.5)", "c": 1j}, 0, 1.8, "pole"),  # K′ = 1.854
        ({"phi": "dn(x, 2)", "c": 1j}, 0, 1.25, "pole"),  # at 1.311i
        ({"phi": "cn(x, -1)", "c": 1j}, 1.3110287771460598, 1.25, "pole"),
        ({"phi": "besselk(0, x)"}, 1, 0.9, "pole|branch"),
        ({"phi": "bessely(1, x)"}, 1, 0.9, "pole|branch"),
        ({"phi": "floor(x)", "dim": 2}, [0.5, 0], 0.45, "jumps"),
        ({"phi": "mod(y, 2)", "dim": 2}, [0, 1], 0.9, "jumps"),
        ({"phi": "1/(erf(x) - 0.5)"}, 0, 0.45, "pole"),  # at 0.477
        ({"phi": "1/besselj(0, x)"}, 0, 2.3, "pole"),  # at 2.405
        ({"phi": "1/cn(x, 0.5)"}, 0, 1.8, "pole"),
    ],
)
def test_singularities_are_found_where_they_are(data, z, clear, reason):
    problem, options = bw.Problem(**data), {"method": "qmc", "samples": 2**14, "seed": 1}
    assert bw.solve(problem, z, clear, **options).reliable
    with pytest.warns(bw.ReliabilityWarning, match=reason):
        assert not bw.solve(problem, z, 1.2 * clear, **options).reliable


@pytest.mark.parametrize("method", ["spectral", "guided"])
def test_the_cnoidal_wave(method):
    # u = cn(x − vt, m) solves u_tt − u_xx = (v² − 1)·((2m − 1)u − 2m·u³).
    problem = bw.Problem(
        "u_tt = u_xx + (v^2 - 1)*((2*m - 1)*u - 2*m*u^3)",
        phi="cn(x, m)",
        psi="v*sn(x, m)*dn(x, m)",
        params={"m": 0.8, "v": 1.5},
    )
    u = bw.solve(problem, 0.4, 1.5, method=method, atol=1e-7, seed=1)
    assert abs(u.value - special.ellipj(0.4 - 1.5 * 1.5, 0.8)[1]) <= 1e-6
