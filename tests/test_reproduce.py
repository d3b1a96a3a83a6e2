"""A coarse run of the paper's experiments makes every figure, from the right numbers."""

import csv

import numpy as np
import pytest

import branchwave as bw
from branchwave._cli import main
from branchwave._reproduce import experiment

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("reproduce") / "figures"
    assert main(["reproduce", *"123456", "--coarse", "--out", str(path)]) == 0
    return path


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_every_figure_is_made(folder):
    names = {path.stem for path in folder.glob("*.png") if path.stat().st_size > 20_000}
    experiments = {"klein-gordon", "travelling-wave", "elliptic-sine", "focusing", "breather"}
    assert names == experiments | {"travelling-wave-errors", "dimensions"}


@pytest.mark.parametrize(
    ("name", "grid", "stride", "grid_error"),
    [
        ("klein-gordon", "cells_100", 10, 1e-6),
        ("focusing", "cells_10", 1, 5e-3),
        ("elliptic-sine", "explicit, 20 cells", 2, 2e-2),
    ],
)
def test_branching_agrees_with_a_stable_grid(folder, name, grid, stride, grid_error):
    """Seven errors of Student's t with 15 degrees: a false alarm in 4e-6 of points.

    The grid errors were measured against the guided method with atol=1e-5, and rounded up.
    """
    u = bw.load(folder / f"{name}.npz")
    with np.load(folder / f"{name}-grids.npz") as grids:
        on_grid = grids[grid][(slice(None, None, stride),) * u.problem.dim]
    assert "spectral" not in u.methods
    assert u.reliable.mean() > 0.9
    assert (abs(u.value - on_grid) <= 7 * u.stderr + grid_error)[u.reliable].all()


def test_refining_ruins_only_the_ill_posed_grid(folder):
    well, ill = (table(folder / f"{name}-refinement.csv") for name in ("klein-gordon", "focusing"))
    assert float(well[-1]["max_from_coarser_grid"]) < 1e-5
    assert float(ill[0]["max_abs_u"]) < 4 < 40 < float(ill[-1]["max_abs_u"])


def test_the_travelling_waves_agree_with_the_closed_form(folder):
    """Seven standard errors again, at 36 points."""
    rows = table(folder / "travelling-wave-methods.csv")
    assert len(rows) == 9
    assert all(float(row["reliable_to_t"]) >= 0.5 for row in rows)
    assert all(float(row["max_error/stderr_if_reliable"]) < 7 for row in rows)


def test_the_breather_agrees_with_the_closed_form(folder):
    u = bw.load(folder / "breather.npz")
    error = abs(u.value - 4 * np.arctan(4 / 3 * np.sin(0.6 * u.t) / np.cosh(0.8 * u.z)))
    assert (u.method, u.t.max()) == ("spectral", 100)
    assert u.reliable.all()
    assert (error <= 3 * u.stderr).all()
    (summary,) = table(folder / "breather-summary.csv")
    assert float(summary["max_error"]) == pytest.approx(error.max(), abs=1e-13)
    assert float(summary["max_stated_error"]) == u.stderr.max() <= 1e-8


def test_the_wave_is_the_same_in_every_dimension(folder):
    """Seven standard errors again, at four points."""
    rows = table(folder / "dimensions-summary.csv")
    assert [row["dim"] for row in rows] == ["3", "4", "10", "30"]
    for row in rows:
        u = bw.load(folder / f"dimensions-{row['dim']}d.npz")
        error = abs(u.value.item() - np.tanh((-2 - 1j) / np.sqrt(6)))
        assert (u.problem.dim, row["reliable"]) == (int(row["dim"]), "True")
        assert float(row["error"]) == pytest.approx(error)
        assert error < 7 * float(row["stderr"]) < 0.1


def test_the_paper_option_uses_the_authors_law(tmp_path, monkeypatch):
    monkeypatch.setattr(experiment, "PAPER_SAMPLES", 1000)
    assert main(["reproduce", "3", "--paper", "--out", str(tmp_path)]) == 0
    u = bw.load(tmp_path / "elliptic-sine.npz")
    assert (u.method, u.options["samples"], u.value.shape) == ("classic", 1000, (101, 15))
    assert (u.options["rate"], u.options["offspring"]) == (0.25, {"1": 0.5, "3": 0.5})
