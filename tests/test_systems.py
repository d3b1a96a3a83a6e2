"""Systems as their users meet them: arguments, results, pictures, files and the command."""

import csv
import dataclasses
import json
import pickle

import numpy as np
import pytest
import sympy
from matplotlib.figure import Figure
from untraced import j0

import branchwave as bw
from branchwave._cli import main
from branchwave._plot.figure import draw

# In no alphabetical order, so that a sorted mapping would show.
PAIR = bw.Problem(
    f={"v": "-v*a^2", "a": "-a - v_t"},
    phi={"a": "cos(x)", "v": "2"},
    psi={"a": "sin(x)"},
    damping={"v": 0.5},
)
POINTS = bw.grid([0, 0.5, 1], t=[0, 0.2])


@pytest.fixture(scope="module")
def u():
    return bw.solve(PAIR, *POINTS, method="qmc", samples=1024, seed=1)


def test_the_last_axis_runs_over_the_unknowns(u):
    assert PAIR.unknowns == ("v", "a")
    assert (u.value.shape, u.reliable.shape, u.t.shape) == ((3, 2, 2), (3, 2, 2), (3, 2))
    assert np.array_equal(u["a"].stderr, u.stderr[..., 1])
    assert u["v"].value[:, 0].tolist() == [2, 2, 2]
    np.testing.assert_allclose(u["a"].value[:, 0], np.cos([0, 0.5, 1]))
    with pytest.raises(KeyError, match="choose from v, a"):
        u["u"]


def test_a_list_of_one_is_a_system_and_a_text_is_not():
    assert bw.solve(bw.Problem(["w_tt = w_xx"], phi={"w": 1}), 0, 1).value.shape == (1,)
    alone = bw.solve(bw.Problem("w_tt = w_xx", phi={"w": 1}), 0, 1)
    assert alone.value.shape == ()
    assert alone["w"] is alone
    assert str(alone).startswith("w at 1")


def test_every_spelling_of_a_system_is_the_same_problem():
    v, a = sympy.symbols("v a")
    parts = {"phi": {"v": lambda x: np.cos(x)}}
    problems = [
        bw.Problem(f={"v": "-a*v", "a": "v"}, **parts),
        bw.Problem(f={v: -a * v, a: v}, **parts),
        bw.Problem(f={"v": lambda v, a: -a * v, "a": lambda v, a: v}, **parts),
        bw.Problem(["v_tt = v_xx - a*v", "a_tt - v = a_xx"], **parts),
    ]
    values = [bw.solve(one, 0.2, 0.5, method="spectral").value for one in problems]
    np.testing.assert_allclose(values, [values[0]] * 4, rtol=1e-12)


def test_it_is_a_value():
    for again in pickle.loads(pickle.dumps(PAIR)), dataclasses.replace(PAIR), eval(f"bw.{PAIR!r}"):
        assert again == PAIR
        assert hash(again) == hash(PAIR)
    assert dataclasses.replace(PAIR, f=dict(reversed(PAIR.f.items()))) != PAIR
    with pytest.raises(TypeError):
        PAIR.phi["a"] = "0"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"f": {"u": "v"}}, "unknown name 'v'"),
        ({"f": {"u": "v", "v": "u"}, "phi": "cos(x)"}, "must say which unknown"),
        ({"f": {"u": "v", "v": "u"}, "psi": {"w": 1}}, "'w', which has no equation"),
        ({"f": {"u": "v", "v": "u"}, "damping": {"w": 1}}, "'w', which has no equation"),
        ({"f": {"u": "v", "v": "u"}, "phi": {"u": "v"}}, r"phi\['u'\] cannot depend on v"),
        ({"f": {"u": "1", 2: "u"}}, "each key of f"),
        ({"f": {"x": "1"}}, "is a coordinate"),
        ({"f": {"m": "1"}, "params": {"m": 1}}, "also in params"),
        ({"phi": {"u": 1, "v": 1}}, "the only unknown is u"),
        ({"f": "u_y"}, "no such derivative"),
        ({"f": "abs(u)^2*u", "c": 1j}, "needs a real c"),
        (
            {
                "f": {"u": "v", "v": "u"},
                "domain": [0, 1],
                "boundary": {"u": "neumann", "v": "neumann"},
            },
            "Unknowns share the condition",
        ),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(bw.ProblemError, match=message):
        bw.Problem(**arguments)


@pytest.mark.parametrize(
    ("arguments", "method", "message"),
    [
        ({"f": {"u": "v", "v": "u"}}, "classic", '"qmc"'),
        ({"f": "conj(u)"}, "classic", '"qmc"'),
        ({"f": "u_t"}, "classic", '"qmc"'),
        ({"f": "u_x", "dim": 2}, "guided", '"qmc"'),
        ({"f": "conj(u)*u_x", "dim": 2}, "qmc", '"spectral"'),
        ({"f": "u/(1 + u^2)"}, "qmc", 'not entire.*"spectral"'),
        ({"f": np.tanh}, "guided", 'not entire.*"spectral"'),
    ],
)
def test_a_method_that_cannot_serve_names_one_that_can(arguments, method, message):
    problem = bw.Problem(**arguments)
    with pytest.raises(bw.ProblemError, match=message):
        bw.solve(problem, np.zeros(problem.dim), 1, method=method)


def test_conj_needs_a_real_point():
    with pytest.raises(bw.ProblemError, match="z must be real"):
        bw.solve(bw.Problem(f="abs(u)^2*u", phi="cos(x)"), 1j, 1)


def test_the_tools_for_the_papers_trees_refuse():
    for problem in PAIR, bw.Problem(f="u*u_x"):
        with pytest.raises(bw.ProblemError, match="use verify"):
            bw.horizon(problem, 0)
        with pytest.raises(bw.ProblemError, match="use verify"):
            bw.sample_tree(problem, 0, 1)


def test_tables_and_pictures_name_the_unknowns(u):
    title, header, *rows = str(u).splitlines()
    assert title.startswith("v, a at 6 points")
    assert "unknown" in header
    assert [row.split()[2] for row in rows] == ["v", "a"] * 6
    assert str(u["a"]).startswith("a at 6 points")
    assert [ax.get_ylabel() for ax in draw(u, Figure()).axes] == ["v", "a"]
    assert [ax.get_ylabel() for ax in draw(u["a"], Figure()).axes] == ["a"]


def test_xarray_has_an_axis_of_names(u):
    dataset = u.to_xarray()
    assert dataset["value"].dims == ("z", "t", "unknown")
    assert np.array_equal(dataset["value"].sel(unknown="a"), u["a"].to_xarray()["value"])


@pytest.mark.parametrize("suffix", [".npz", ".nc"])
def test_files_come_back_whole(u, tmp_path, suffix):
    walled = bw.Problem(
        ["q_tt = Δq - p", "p_tt + p_t = Δp"],
        domain=[[0, 1], [0, 1]],
        boundary={"dirichlet": {"p": "t^3"}},
    )
    for one in u, u["a"], bw.solve(walled, [[0.5, 0.5]] * 2, 0.1, method="qmc", seed=1):
        one.save(path := tmp_path / f"u{suffix}")
        again = bw.load(path)
        assert (again.problem, repr(again.problem)) == (one.problem, repr(one.problem))
        assert str(again) == str(one)
        assert again.unknown == one.unknown
        assert np.array_equal(again.value, one.value)
        assert np.array_equal(again.z, one.z)


def test_csv_has_a_row_for_each_unknown(u, tmp_path):
    u.save(tmp_path / "u.csv")
    with (tmp_path / "u.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["unknown"] for row in rows] == ["v", "a"] * 6
    assert [float(row["value_real"]) for row in rows] == u.value.real.ravel().tolist()
    assert [float(row["z"]) for row in rows] == np.repeat([0, 0.5, 1], 4).tolist()


@pytest.mark.parametrize("method", ["qmc", "guided", "spectral"])
def test_a_checkpoint_is_continued_and_knows_its_system(tmp_path, method):
    problem = dataclasses.replace(PAIR, psi={"a": j0})
    options = {"method": method, "seed": 1, "checkpoint": tmp_path / "run"}
    rough, fine = (bw.solve(problem, 0.5, 0.4, atol=atol, **options) for atol in (1e-3, 1e-5))
    assert fine.converged.all()
    assert abs(fine.value - rough.value).max() < 1e-2
    for change in {"psi": {"v": j0}}, {"psi": {"a": lambda x: j0(2 * x)}}, {"damping": {"a": 0.5}}:
        with pytest.raises(bw.ProblemError, match=next(iter(change))):
            bw.solve(dataclasses.replace(problem, **change), 0.5, 0.4, atol=1e-3, **options)


PROBLEM_FILE = """
equation = ["v_tt + v_t/2 = v_xx - v*a^2", "a_tt = a_xx - a - v_t"]
psi = {a = "sin(x)"}
[phi]
a = "1"
v = 2
"""


@pytest.mark.parametrize(
    "flags",
    [
        "pair.toml --phi a=cos(x)",
        "--f v=-v*a^2 --f a=-a-v_t --phi a=cos(x),v=2 --psi {a:sin(x)} --damping v=0.5",
        "--equation v_tt+v_t/2=v_xx-v*a^2 --equation a_tt=a_xx-a-v_t --phi a=cos(x) --phi v=2 "
        "--psi a=sin(x)",
    ],
)
def test_the_command(u, flags, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pair.toml").write_text(PROBLEM_FILE)
    line = f"solve {flags} --z 0:1:3 --t 0,0.2 --method qmc --samples 1024 --seed 1 --json"
    assert main(line.split()) == 0
    out, err = capsys.readouterr()
    points = json.loads(out)["points"]
    assert [point["unknown"] for point in points] == ["v", "a"] * 6
    np.testing.assert_allclose([point["value"][0] for point in points], u.value.real.ravel())
    assert ("understood as v_tt + 0.5*v_t = v_xx" in err) == ("--f" not in flags)


def test_the_command_takes_wall_data_and_candidates_by_unknown(capsys):
    line = (
        "verify --f u=0 --f v=u-t --psi u=1,v=2 --domain 0:1 --boundary dirichlet={u=t,v=2*t} "
        "--z 0.5 --t 1 --candidate u=t --candidate v=2*t"
    )
    assert main(line.split()) == 0
    assert main([*line.split(), "--phi", "1"]) == 2
    assert "must say which unknown" in capsys.readouterr().err
