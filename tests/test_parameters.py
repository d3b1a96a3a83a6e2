"""A changed parameter reaches all that was typed in terms of it."""

import copy
import pickle
import warnings
from dataclasses import replace

import numpy as np
import pytest
import sympy

import branchwave as bw
from branchwave._cli import main

X, T, V, C = sympy.symbols("x t v c")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TYPED = {
    "speed": {"c": "v"},
    "derived": {"c": "w", "damping": "w/4", "phi": "cos(k*x)"},
    "by unknown": {"f": {"a": "b", "b": "-c*a"}, "c": "v", "damping": {"b": "c/2", "a": 1}},
    "coefficients": {"f": [0, "-w", 0, V]},
    "equation": {"equation": "u_tt + w*u_t = v^2*u_xx", "domain": [0, "c"], "boundary": "neumann"},
    "box": {"domain": [[0, "pi*w"], [-V, np.inf]], "boundary": "dirichlet", "dim": 2},
    "SymPy": {"c": V + 1, "damping": sympy.gamma(V + 2), "phi": sympy.airyai(V * X) / 3 + 0.1 * C},
    "traced SymPy": {"phi": sympy.atan2(V, 2) * X, "psi": sympy.besselj(X, V)},
    "order": {"phi": sympy.besselj(30 * V, X)},
    "walls": {
        "domain": [0, 1],
        "boundary": [{"dirichlet": (2 * V - 1) * sympy.airyai(T)}, {"neumann": lambda x, t: t}],
    },
}


def built(name, v):
    return bw.Problem(**TYPED[name], params={"v": v, "w": "2*v", "k": sympy.Symbol("w") + 1})


def at_start(problem, z):
    return complex(bw.solve(problem, z, 0, seed=1).value)


def saved(problem, path):
    point = [0.5] * problem.dim if problem.dim > 1 else 0.5
    bw.solve(problem, point, 0, method="qmc", samples=64, seed=1).save(path)
    return bw.load(path).problem


def test_the_speed_follows_its_parameter():
    problem = replace(bw.Problem(phi="cos(z)", c="v", params={"v": 0.5}), params={"v": 1})
    u = bw.solve(problem, 0, 1, method="spectral", atol=1e-8)
    assert complex(u.value) == pytest.approx(np.cos(1), abs=1e-6)


@pytest.mark.parametrize("name", TYPED)
def test_a_variant_is_what_would_have_been_typed(name, tmp_path):
    problem, wanted = built(name, 0.5), built(name, 1.5)
    twins = [problem, copy.copy(problem), copy.deepcopy(problem), replace(problem)]
    twins += [pickle.loads(pickle.dumps(problem)), saved(problem, tmp_path / "u.npz")]
    assert problem != wanted
    for twin in twins:
        assert (twin, hash(twin)) == (problem, hash(problem))
        assert replace(twin, params=twin.params | {"v": 1.5}) == wanted
        assert replace(twin, params={**problem.params, "v": 1.5}) == wanted


def test_netcdf_keeps_what_was_typed(tmp_path):
    pytest.importorskip("h5netcdf")
    loaded = saved(built("SymPy", 0.5), tmp_path / "u.nc")
    assert replace(loaded, params=loaded.params | {"v": 2}) == built("SymPy", 2)


def test_the_command_overrides_a_parameter(tmp_path):
    file, out = tmp_path / "wave.toml", tmp_path / "u.npz"
    file.write_text('c = "w"\nz = "1/c"\nt = 0\n[params]\nv = 0.5\nw = "2*v"')
    assert main(["solve", str(file), "--param", "v=2*a", "--param", "a=1", "--out", str(out)]) == 0
    assert (bw.load(out).problem.c, bw.load(out).z.item()) == (4, 0.25)


def test_a_number_wins_over_what_was_typed():
    problem, other = built("derived", 0.5), built("derived", 4)
    changed = problem.params | {"v": 3}
    assert replace(problem, c=1 + 0j, params=changed).c == 1
    assert replace(replace(problem, c=2), params=changed).c == 2
    assert replace(problem, c=other.c, params=changed).c == 8
    assert replace(problem, params=changed | {"w": 1}).params["k"] == 2
    assert replace(problem, params=problem.params | {"w": other.params["w"]}).c == 8
    unrelated = bw.Problem(c=problem.c, params=changed)
    assert (unrelated.c, unrelated.params["w"]) == (1, 1)
    assert replace(unrelated, params={"v": 7, "w": 7}).c == 1


def test_unchanged_entries_stay_live():
    problem = built("box", 0.5)
    variant = replace(problem, domain=[problem.domain[0], [0, 1]], params={"v": 1})
    assert variant.domain == ((0, 2 * np.pi), (0, 1))


def test_a_parameter_that_is_left_out():
    problem = built("derived", 0.5)
    assert replace(problem, params={"v": 2}) == built("derived", 2)
    assert replace(built("speed", 3), params={}).params == {"v": 3}
    with pytest.warns(UserWarning, match="leaves out v.*no formula uses V"):
        replace(built("speed", 3), params={"V": 2})


def test_parameters_in_any_order_but_no_circle():
    assert bw.Problem(params={"e": "2*a", "b": "e", "a": 3}).params == {"e": 6, "b": 6, "a": 3}
    with pytest.raises(bw.ProblemError, match="a, b in a circle"):
        bw.Problem(params={"a": "b", "b": "a"})
    with pytest.raises(bw.ProblemError, match=r"params\['b'\]"):
        bw.Problem(params={"a": "b", "b": "q"})


@pytest.mark.parametrize(("speed", "c"), [({}, 1), ({"c": 3}, 3), ({"c": "k"}, 5)])
def test_a_parameter_c_that_is_not_the_speed(speed, c):
    with pytest.warns(UserWarning, match=f"c = 2, but the speed is {c}") as caught:
        problem = bw.Problem(phi="c", params={"c": 2, "k": 5}, **speed)
    assert caught[0].filename == __file__
    assert (problem.c, at_start(problem, 0)) == (c, 2)


def test_a_parameter_c_that_cannot_be_mistaken():
    with warnings.catch_warnings(action="error"):
        speeds = [bw.Problem(c=c, params={"c": 2, "k": "3*c"}).c for c in ("c", C / 2, "k", 2)]
        assert speeds == [2, 1, 6, 2]
        assert bw.Problem("u_tt = u_xx - c*u", params={"c": 2}).c == 1


def test_c_is_the_speed_everywhere():
    problem = bw.Problem(
        c=2,
        phi=C * sympy.gamma(C + X),
        damping="c/4",
        params={"w": "3*c"},
        domain=[0, 2 * C],
        boundary={"neumann": C * T},
    )
    variant = replace(problem, c=3)
    assert (variant.damping, variant.params["w"], variant.domain) == (0.75, 9, ((0, 6),))
    assert at_start(variant, 1) == pytest.approx(18)
    wave = bw.Problem(c=2, phi="cos(x)")
    assert bw.verify(wave, 0.3, 0.5, candidate="cos(x)*cos(c*t)").passed


@pytest.mark.parametrize(("key", "name"), [("ω₁", "ω₁"), ("ω₁", "omega_1"), ("k₁₂", "k12")])
def test_names_with_subscripts(key, name):
    problem = bw.Problem(c=name, phi=sympy.Symbol(name), params={key: 2})
    variant = replace(problem, params={key: 3})
    assert (variant.c, at_start(variant, 0)) == (3, 3)
