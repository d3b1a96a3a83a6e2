"""The interface above three dimensions. The mathematics is checked in `verification`."""

import csv
import itertools
import json
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import sympy
import untraced
from scipy import special

import branchwave as bw
from branchwave._cli import main

matplotlib.use("agg")

# A few hundred trees are enough here, and whether to trust so few is not the subject.
pytestmark = pytest.mark.filterwarnings("ignore::branchwave.ReliabilityWarning")

DIM = 100
WAVE = {"f": "-u^3", "phi": "cos(sum(x_k)/sqrt(dim))/2"}
PROBLEM = bw.Problem(**WAVE, dim=DIM)


def solve(problem, z=None, t=0.3, **options):
    z = np.full(problem.dim, 0.1) if z is None else z
    return bw.solve(problem, z, t, **{"samples": 512, "seed": 1} | options)


def bits(u):
    return [array.tobytes() for array in (u.value, u.stderr, u.samples, u.reliable)]


def phi_at(problem, z):
    return complex(solve(problem, z, t=0).value)


def symbols(dim):
    return sympy.symbols(f"x1:{dim + 1}")


@pytest.fixture(scope="module")
def line():
    return solve(PROBLEM, *bw.grid(1, [0, 0.5, 1], *[0] * (DIM - 2), t=[0.1, 0.2]))


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")


def test_an_equation_prints_so_that_it_can_be_read_back():
    problem = bw.Problem("u_tt = u_x1x1 + u_x2x2 + u_x3x3 + u_x4x4 - u^3", phi="cos(r)")
    assert repr(problem) == "Problem('u_tt = Δu - u^3', phi='cos(r)', dim=4)"
    assert eval(repr(problem), {"Problem": bw.Problem}) == problem


def test_sympy_sums_of_every_coordinate():
    z = np.linspace(0, 0.1, 250)
    problem = bw.Problem(phi=sympy.exp(-sympy.Add(*(x**2 for x in symbols(250)))), dim=250)
    assert isinstance(problem.phi, str)
    assert phi_at(problem, z) == pytest.approx(np.exp(-z @ z))


@pytest.mark.parametrize(("function", "exact"), [(sympy.cos, np.cos), (sympy.gamma, special.gamma)])
def test_sympy_has_r_and_dim_unless_they_are_parameters(function, exact):
    r, dim = sympy.symbols("r dim")
    phi, z = function(r**2 / dim), [1, 1, 0, 0, 1]
    assert phi_at(bw.Problem(phi=phi, dim=5), z) == pytest.approx(exact(3 / 5))
    assert phi_at(bw.Problem(phi=phi, dim=5, params={"r": 2}), z) == pytest.approx(exact(4 / 5))


def test_a_sympy_equation_too_long_to_repeat_its_arguments():
    x, t = symbols(150), sympy.Symbol("t")
    u = sympy.Function("u")(*x, t)
    laplacian = sympy.Add(*(sympy.Derivative(u, (one, 2)) for one in x))
    problem = bw.Problem(sympy.Eq(u.diff(t, 2), 4 * laplacian - u**3, evaluate=False))
    assert (problem.dim, problem.c, problem.f) == (150, 2, "-u^3")


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: bw.Problem(dim=251),
        lambda: bw.Problem(phi="y", dim=200),
        lambda: bw.Problem(phi=sympy.Symbol("y"), dim=200),
        lambda: bw.Problem(phi=sympy.sin, dim=200),
        lambda: bw.Problem(phi=lambda x, y: x, dim=200),
        lambda: bw.Problem(phi=lambda x: x, dim=200),
        lambda: bw.Problem(dim=200, domain=[0, 1], boundary="periodic"),
        lambda: solve(bw.Problem(dim=200), 0),
        lambda: solve(bw.Problem(dim=200), derivative="x201"),
        lambda: solve(bw.Problem(phi=lambda x: special.cbrt(9 + x.sum(-1)), dim=200)),
        lambda: bw.grid(*[[0, 1]] * 200, t=1),
        lambda: bw.sample_tree(bw.Problem(dim=200), np.zeros((2, 200)), 1),
    ],
)
def test_messages_stay_short(mistake):
    with pytest.raises(bw.ProblemError) as refusal:
        mistake()
    assert len(str(refusal.value)) < 500


def test_a_derivative_by_a_late_coordinate():
    problem = bw.Problem(phi="sum(k*x_k)", dim=20)
    u = solve(problem, derivative="z17")
    assert u.derivative == ("x17",)
    assert complex(u.value) == pytest.approx(17)


def test_a_grid_has_axes_only_where_it_varies(line):
    assert line.z.shape == (3, 2, DIM)
    assert line.t.tolist() == [[0.1, 0.2]] * 3
    assert line.z[:, 1, :3].tolist() == [[1, 0, 0], [1, 0.5, 0], [1, 1, 0]]
    assert line.to_xarray()["value"].dims == ("x2", "t")


def test_tables_and_plots_name_what_varies(line):
    _, header, *_, footer = str(line).splitlines()
    assert header.split()[:3] == ["x2", "t", "u"]
    assert footer == "At x1 = 1, x3 to x100 = 0"
    assert line.plot().axes[0].get_title().startswith("x1 = 1, x3 to x100 = 0")


def test_tables_and_plots_stay_narrow_when_all_vary():
    diagonal = solve(PROBLEM, np.outer([0, 0.1, 0.2], np.ones(DIM)))
    assert "vary too: x4, x5, x6, ..., x99, x100" in str(diagonal)
    assert len(diagonal.plot().axes[0].get_xlabel()) < 80
    one = solve(PROBLEM, np.linspace(0, 1, DIM))
    assert max(map(len, f"{diagonal}\n{one}".splitlines())) < 100


@pytest.mark.parametrize("suffix", [".npz", ".nc"])
def test_files_come_back(line, suffix, tmp_path):
    line.save(tmp_path / f"u{suffix}")
    again = bw.load(tmp_path / f"u{suffix}")
    assert again.problem == PROBLEM
    assert bits(again) == bits(line)
    assert np.array_equal(again.z, line.z)


def test_threads_give_the_same_bits():
    one, three = (solve(PROBLEM, samples=10_000, threads=count) for count in (1, 3))
    assert bits(one) == bits(three)


@pytest.mark.parametrize("method", ["classic", "qmc", bw.Guided("cos(t)*sum(x_k)/9")])
def test_an_interrupted_run_resumes_to_the_bit(method, tmp_path):
    calls, last = itertools.count(), None

    def phi(x):
        if next(calls) == last:
            raise KeyboardInterrupt
        return np.asarray(x, complex).sum(-1) / 9  # the conversion keeps it from being traced

    problem = bw.Problem(f="-u^2", phi=phi, dim=4)
    samples = 200_000 if method == "classic" else 12_000
    options = {"method": method, "samples": samples, "threads": 1, "t": [0.1, 0.2]}
    calls = itertools.count()
    whole = solve(problem, **options)
    total = next(calls)
    last, calls = total * 9 // 10, itertools.count()
    with pytest.raises(KeyboardInterrupt):
        solve(problem, checkpoint=tmp_path / "run", **options)
    last, calls = None, itertools.count()
    assert bits(solve(problem, checkpoint=tmp_path / "run", **options)) == bits(whole)
    assert next(calls) < total


def test_a_checkpoint_knows_a_callable_by_its_last_coordinate_too(tmp_path):
    def run(axis):
        problem = bw.Problem(phi=lambda x: untraced.erf(x[..., axis] / 9), dim=30)
        return solve(problem, samples=64, checkpoint=tmp_path / "run")

    assert bits(run(29)) == bits(run(29))
    with pytest.raises(bw.ProblemError, match="phi has other values"):
        run(28)


@pytest.mark.parametrize("method", ["classic", "qmc"])
def test_a_tree_has_complex_marks_and_stays_readable(method):
    chosen = bw.Classic(4) if method == "classic" else method
    tree = bw.sample_tree(PROBLEM, np.zeros(DIM), 0.5, method=chosen, seed=1)
    assert any(node.mark.imag.any() for node in tree)
    for node in tree.nodes[1:]:
        parent = tree[node.label[:-1]]
        np.testing.assert_allclose(node.point, parent.point + parent.mark, atol=1e-14)
    assert max(map(len, repr(tree).splitlines())) < 160
    assert len(repr(tree[1])) < 1000
    assert "real parts" in tree.plot().axes[1].get_title()


class TestCommand:
    FLAGS = ("solve", "--f", WAVE["f"], "--phi", WAVE["phi"], "--dim", "100")

    @pytest.fixture
    def run(self, capsys, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)

        def run(*words):
            status = main([*words, "--samples", "512", "--seed", "1", "--json"])
            out, err = capsys.readouterr()
            return err if status else [complex(*one["value"]) for one in json.loads(out)["points"]]

        return run

    def test_dots_repeat_the_last_coordinate(self, run, line):
        values = run(*self.FLAGS, "--z", "1,0:1:3,0,...", "--t", "0.1,0.2")
        assert values == line.value.ravel().tolist()

    def test_a_problem_file(self, run, line):
        settings = WAVE | {"dim": DIM, "z": [1, "0:1:3", 0, "..."], "t": [0.1, 0.2]}
        Path("p.toml").write_text("\n".join(f"{k} = {json.dumps(v)}" for k, v in settings.items()))
        assert run("solve", "p.toml") == line.value.ravel().tolist()

    def test_an_exported_table_is_a_file_of_points_in_any_order(self, run, line):
        line.save("u.csv")
        rows = list(csv.reader(Path("u.csv").read_text().splitlines()))
        assert rows[0][DIM - 1 : DIM + 1] == ["x100", "t"]
        Path("back.csv").write_text("\n".join(",".join(row[DIM::-1]) for row in rows))
        for name in "u.csv", "back.csv":
            assert run(*self.FLAGS, "--points", name) == line.value.ravel().tolist()

    def test_messages_stay_short(self, run):
        Path("named.csv").write_text(",".join(f"x{k}" for k in range(1, 99)) + "\n" + "0," * 98)
        Path("bare.csv").write_text("0," * 98)
        for words, cause in [
            ((), "--z 0.5,0,..."),
            (("--z", "0," * 98 + "0"), "must have 100 coordinates"),
            (("--z", "0:1:2,..."), "ask for at most"),
            (("--points", "named.csv"), "x1, x2, x3, ..., x99, x100"),
            (("--points", "bare.csv"), "there are 98 columns"),
        ]:
            message = run(*self.FLAGS, "--t", "1", *words)
            assert cause in message
            assert len(message) < 400
