"""Building a Problem: what it accepts, what it refuses, and how it behaves as a value."""

import copy
import dataclasses
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import cloudpickle
import mpmath
import numpy as np
import pytest
import scipy.special
import sympy
import untraced

import branchwave as bw


def value_of_f(problem, u, z=0.0, t=0.0):
    z, u = np.full((1, problem.dim), z, complex), np.array([u], complex)
    return problem._compiled.evaluate("f", z, np.array([t], float), u)[0]


def test_defaults():
    problem = bw.Problem()
    assert (problem.f, problem.phi, problem.psi) == ("0", "0", "0")
    assert (problem.c, problem.dim, problem.damping, problem.params) == (1, 1, 0, {})
    assert repr(problem) == "Problem()"


@pytest.mark.parametrize(
    "f",
    [
        "2 - u + (1+2i)*u^3",
        [2, -1, 0, 1 + 2j, 0],
        (Fraction(2), "-1", 0.0, "1 + 2i"),
        np.array([2, -1, 0, 1 + 2j], np.complex64),
        {3: 1 + 2j, np.int64(0): 2, 1: sympy.Integer(-1)},
        lambda u: 2 - u + (1 + 2j) * u**3,
        np.polynomial.Polynomial([2, -1, 0, 1 + 2j]),
        2 - sympy.Symbol("u") + (1 + 2 * sympy.I) * sympy.Symbol("u") ** 3,
        sympy.Poly([1 + 2 * sympy.I, 0, -1, 2], sympy.Symbol("u")),
    ],
)
def test_every_spelling_of_f(f):
    assert bw.Problem(f=f)._compiled.coefficients == [2, -1, 0, 1 + 2j]


def test_coefficients_may_vary():
    problem = bw.Problem(f={0: "z - t", 2: "m + 1"}, params={"m": 2})
    assert value_of_f(problem, u=2, z=5, t=1) == 16


@pytest.mark.parametrize("number", [0.1 + 0.2, -1e-300, 1e22, 1 / 3 - 2e-9j, -np.pi * 1j, 5e-324])
def test_numbers_keep_every_bit(number):
    problem = bw.Problem(f=[0, number], phi=number)
    assert problem._compiled.coefficients == [0, number]
    assert bw.Problem(c=problem.phi).c == number


@pytest.mark.parametrize(
    "c",
    [
        0.5,
        "1/2",
        "m/4",
        Fraction(1, 2),
        Decimal("0.5"),
        mpmath.mpc(0.5),
        np.float32(0.5),
        np.array(0.5),
        sympy.Rational(1, 2),
        sympy.Symbol("m") / 4,
    ],
)
def test_every_spelling_of_a_constant(c):
    problem = bw.Problem(c=c, damping=c, params={"m": 2})
    assert problem.c == problem.damping == 0.5
    assert type(problem.c) is complex


def test_params_may_build_on_earlier_ones():
    problem = bw.Problem(params={"k": 2, sympy.Symbol("omega"): "k^2 + 1"})
    assert problem.params == {"k": 2, "omega": 5}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"c": 0}, "c"),
        ({"c": np.nan}, "c must be a finite number, not nan"),
        ({"c": 10**400}, "c must be a finite number"),
        ({"c": True}, "c must be a finite number, not True"),
        ({"c": [1]}, r"c must be a finite number, not \[1\]"),
        ({"c": "z"}, "z"),
        ({"damping": None}, "damping .* not None"),
        ({"dim": 0}, "dim must be a whole number from 1 to 250, not 0"),
        ({"dim": 251}, "dim .* not 251"),
        ({"dim": 1.5}, "dim .* not 1.5"),
        ({"dim": True}, "dim .* not True"),
        ({"dim": "2"}, "dim .* not '2'"),
        ({"phi": None}, "phi must be a formula, .* not None"),
        ({"phi": np.arange(3.0)}, "interpolates"),
        ({"phi": b"z"}, "phi must be"),
        ({"phi": "\ud800"}, "phi is not valid text"),
        ({"psi": np.inf}, "psi must be a finite number"),
        ({"psi": "sinn(z)"}, "sinn"),
        ({"f": None}, "f must be a formula, coefficients"),
        ({"f": {1, 2}}, "f must be a formula, coefficients"),
        ({"f": [0, np.nan]}, r"f\[1\] must be a finite number"),
        ({"f": np.ones((2, 2))}, r"f\[0\] must be"),
        ({"f": {-1: 1}}, "each power in f .* not -1"),
        ({"f": {0.5: 1}}, "each power in f .* not 0.5"),
        ({"f": [0, "u"]}, r"f\[1\] .* must not contain u"),
        ({"f": [0, "1) + (2"]}, r"in f\[1\]"),
        ({"f": [1 / 3] * 5000}, "too many terms"),
        ({"f": scipy.special.gamma}, "formulas have no gamma"),
        ({"f": lambda u: u if u > 0 else 0}, "np.where"),
        ({"f": lambda u, z: u}, "f must take 1 argument"),
        ({"f": np.conj, "c": 1j}, "needs a real c"),
        ({"params": [1]}, "params must be a mapping"),
        ({"params": {1: 1}}, "each key of params"),
        ({"params": {"m": np.nan}}, r"params\['m'\] must be a finite number"),
        ({"phi": lambda x: x, "dim": 2}, "phi must take 2 arguments"),
        ({"psi": lambda x, t: x}, "psi must take 1 argument"),
        ({"phi": np.sin, "dim": 2}, "phi must take 2 arguments"),
        ({"phi": "z", "grad_phi": np.cos}, "only for a callable phi"),
        ({"phi": np.hypot, "dim": 2, "grad_phi": [np.hypot]}, "sequence of 2 callables"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(bw.ProblemError, match=message):
        bw.Problem(**arguments)


def test_is_immutable():
    params = {"m": 2}
    problem = bw.Problem(phi="m*z", params=params)
    params["m"] = 3
    assert problem.params["m"] == 2
    with pytest.raises(AttributeError):
        problem.c = 2
    with pytest.raises(TypeError):
        problem.params["m"] = 3


def test_is_a_value():
    problem = bw.Problem(
        f=[0, -1], phi=lambda x, y: np.sin(x) * y, psi="m", c=1j, dim=2, params={"m": 0.5}
    )
    assert repr(problem) == (
        "Problem(f='-u', phi='sin(z1)*z2', psi='m', c=1j, dim=2, params={'m': 0.5})"
    )
    for twin in pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem):
        assert twin == problem
        assert hash(twin) == hash(problem)
        assert value_of_f(twin, 3) == -3
    assert dataclasses.replace(problem, c=2) != problem
    assert dataclasses.replace(problem, params={"m": 1}) != problem


def test_opaque_lambda_survives_cloudpickle():
    problem = bw.Problem(phi=lambda x: untraced.j0(x))
    twin = pickle.loads(cloudpickle.dumps(problem))
    assert bw.solve(twin, 1, 0).value == scipy.special.j0(1)
    assert repr(twin) == "Problem(phi=<callable lambda>)"


def test_methods_are_values():
    for method in bw.Classic(2, {3: 0.5, 1: Fraction(1, 2)}), bw.QMC(), bw.Guided("z*t"):
        twin = pickle.loads(pickle.dumps(method))
        assert twin == method
        assert hash(twin) == hash(method)
    with pytest.raises(AttributeError):
        bw.Classic().rate = 1


@pytest.mark.parametrize(
    "arguments",
    [{"rate": 0}, {"rate": 1j}, {"rate": "1"}, {"offspring": [1]}, {"offspring": {1: -1}}],
)
def test_bad_classic(arguments):
    with pytest.raises(bw.ProblemError, match=next(iter(arguments))):
        bw.Classic(**arguments)


def test_every_public_name_can_be_found():
    public = {name for name in dir(bw) if not name.startswith("_")}
    assert public == set(bw.__all__) - {"__version__"}
    assert all(getattr(bw, name).__doc__ for name in public)
    assert not hasattr(bw, "solver")


def test_heavy_packages_are_imported_only_when_needed():
    heavy = {"scipy", "sympy", "mpmath", "flint", "tqdm", "matplotlib", "xarray", "dask"}
    script = (
        "import sys, branchwave as bw;"
        "repr(bw.solve(bw.Problem(phi=lambda x: x), 0, 0)); print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not heavy & set(modules)


def test_an_integer_too_long_to_print_is_described():
    with pytest.raises(bw.ProblemError, match=r"not \[an integer of 20001 bits\]"):
        bw.Problem(phi=[2**20_000])
