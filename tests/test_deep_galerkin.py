"""A coarse deep Galerkin run: the network learns, and guided trees measure its error."""

import csv
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from scipy import stats

import branchwave as bw
from branchwave._cli import main
from branchwave._reproduce import deep_galerkin, runner
from branchwave._reproduce.network import Network

EXACT = {
    "elliptic": lambda z, t: np.tanh((1j * z - 2 * t) / np.sqrt(6)),
    "breather": lambda z, t: 4 * np.arctan(4 / 3 * np.sin(0.6 * t) / np.cosh(0.8 * z)),
}
EQUATIONS = {"elliptic": (-1, lambda u: u**3 - u), "breather": (1, lambda u: -np.sin(u))}
FALSE_ALARM = 1e-5  # of each statistical test


def limit(u):
    """By Student's t, with the false alarms shared among the points."""
    return stats.t.isf(FALSE_ALARM / 2 / u.value.size, u.degrees_of_freedom) * u.stderr


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def trained(folder, name):
    (task,) = (contest.task for contest in deep_galerkin._contests() if contest.name == name)
    with np.load(folder / f"deep-galerkin-{name}-network.npz") as saved:
        return Network(task, tuple(saved["hidden"])), saved["weights"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    jax = pytest.importorskip("jax")
    path = tmp_path_factory.mktemp("deep-galerkin")
    jax.config.update("jax_disable_most_optimizations", True)  # compiling outlasts this training
    try:
        assert main(["reproduce", "deep-galerkin", "--coarse", "--out", str(path)]) == 0
    finally:
        jax.config.update("jax_disable_most_optimizations", False)
    return path


@pytest.fixture
def without_jax(monkeypatch):
    monkeypatch.setitem(sys.modules, "jax", None)


@pytest.mark.slow
def test_the_figure_is_made(folder):
    assert (folder / "deep-galerkin.png").stat().st_size > 20_000


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.slow
def test_training_cuts_the_residual_tenfold(folder, name):
    """By finite differences, which share nothing with the training's derivatives."""
    network, weights = trained(folder, name)
    c_squared, f = EQUATIONS[name]
    z, t, h = np.linspace(-2, 2, 21)[:, None], np.linspace(0, network.task.duration, 11), 1e-3

    def residual(weights):
        u = partial(network.value, np, weights)
        u_tt = (u(z, t + h) - 2 * u(z, t) + u(z, t - h)) / h**2
        u_zz = (u(z + h, t) - 2 * u(z, t) + u(z - h, t)) / h**2
        return np.linalg.norm(u_tt - c_squared * u_zz - f(u(z, t)))

    assert residual(weights) < residual(0 * weights) / 10


@pytest.mark.slow
def test_training_cuts_the_error_of_the_well_posed_problem_a_hundredfold(folder):
    """In the ill-posed one, a small residual need not mean a small error."""
    rows = table(folder / "deep-galerkin-breather-race.csv")
    errors = [float(row["rms_error"]) for row in rows if row["method"].startswith("network")]
    assert errors[-1] < errors[0] / 100
    assert {"qmc", "guided", "spectral"} < {row["method"] for row in rows}


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.slow
def test_the_trees_measure_and_correct_the_error_of_the_network(folder, name):
    u = bw.load(folder / f"deep-galerkin-{name}-audit.npz")
    network, weights = trained(folder, name)
    predicted = network.value(np, weights, u.z, u.t)
    exact = EXACT[name](u.z, u.t)
    error = predicted - exact
    assert u.reliable.all()
    assert (abs(u.guide_error - error) <= limit(u)).all()
    assert (abs(u.value - exact) <= limit(u)).all()
    assert limit(u).max() < abs(error).max() / 2  # so an estimate of zero would fail

    (row,) = (row for row in table(folder / "deep-galerkin-summary.csv") if row["problem"] == name)
    assert float(row["network_error"]) == pytest.approx(np.sqrt(np.mean(abs(error) ** 2)))
    gap = abs(u.guide_error - error) / u.stderr
    assert float(row["max_gap/stderr"]) == pytest.approx(gap.max())


@pytest.mark.usefixtures("without_jax")
def test_naming_it_without_jax_fails_before_any_work(tmp_path, capsys):
    assert main(["reproduce", "breather", "7", "--coarse", "--out", str(tmp_path)]) != 0
    assert 'pip install ".[neural]"' in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.usefixtures("without_jax")
def test_running_everything_without_jax_skips_it_in_one_line(tmp_path, capsys, monkeypatch):
    for name in runner._EXPERIMENTS.keys() - {"deep-galerkin"}:
        monkeypatch.setitem(runner._EXPERIMENTS, name, lambda experiment: None)
    assert main(["reproduce", "--coarse", "--out", str(tmp_path)]) == 0
    lines = capsys.readouterr().out.splitlines()
    (note,) = (line for line in lines if "deep-galerkin" in line)
    assert note.startswith("skipped")
    assert ".[neural]" in note
    assert "== dimensions ==" in lines


def test_the_other_experiments_do_not_import_jax():
    code = "import sys, branchwave._reproduce; sys.exit('jax' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
