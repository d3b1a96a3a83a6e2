"""The spectral method on a cluster, through a checkpoint, against the clock and under Ctrl-C."""

import dataclasses
import json
import os
import signal
import threading
import time

import numpy as np
import pytest
import untraced
from distributed import Client, LocalCluster
from scipy import interpolate

import branchwave as bw
from branchwave._solve.progress import Progress

BREATHER = bw.Problem(f="-sin(u)", psi="3.2*sech(0.8*x)")
RING = bw.Problem(f="-u^3", phi="cos(x)", domain=[0, "2*pi"], boundary="periodic")
TORUS = bw.Problem(
    f="-u^3", phi="cos(x)*sin(y)", dim=2, domain=[[0, "2*pi"]] * 2, boundary="periodic"
)
# At these ends the breather is below rounding, and the grid does not grow with the time.
BOXED = dataclasses.replace(BREATHER, domain=[-200, 200], boundary="periodic")
ENDLESS = np.array([1, 10, 1e6])


def solve(problem, z, t, **options):
    return bw.solve(problem, z, t, **{"method": "spectral", "atol": 1e-7, "seed": 1} | options)


def bits(u):
    arrays = u.value, u.stderr_real, u.stderr_imag, u.reliable, u.converged, u.methods
    return [array.tobytes() for array in arrays]


def assert_keeps_the_early_times(u):
    exact = 4 * np.arctan(4 / 3 * np.sin(0.6 * u.t))
    assert u.reliable.tolist() == [True, True, False]
    assert (abs(u.value - exact) <= 3 * u.stderr)[:2].all()
    assert np.isnan(u.value[2])
    assert not u.converged[2]


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.mark.parametrize(
    ("problem", "z", "options"),
    [
        (BREATHER, [0, 1], {}),
        (BREATHER, [0, 1], {"method": "auto"}),
        (RING, [0, 9], {"derivative": "t"}),
        (dataclasses.replace(RING, psi=lambda x: untraced.j0(np.cos(x))), [0, 9], {}),
        (TORUS, [[0, 1], [2, 3]], {"method": "auto"}),
    ],
    ids=["all of space", "auto", "derivative", "callable", "torus"],
)
def test_a_cluster_gives_the_same_bits(client, problem, z, options):
    t = [[0], [1], [20]]
    local = solve(problem, z, t, **options)
    assert (local.methods[-1] == "spectral").all()
    assert bits(solve(problem, z, t, client=client, **options)) == bits(local)


def test_interrupted_and_resumed_gives_the_same_bits(path, monkeypatch):
    problem = dataclasses.replace(TORUS, f="cos(8*x)*sin(8*y)*sin(10*t) - u^3", phi=0, damping=1)

    def run(**options):  # long enough for a march to take several jobs
        return solve(problem, [0, 1], [1, 10, 10_000], atol=1e-2, **options)

    def interrupt(bar):
        if bar._run.progress() > 0:
            stopped_at.append(bar._run.progress())
            raise KeyboardInterrupt

    stopped_at, resumed_at, expected = [], [], run()
    monkeypatch.setattr(Progress, "tick", interrupt)
    with pytest.raises(KeyboardInterrupt) as caught:
        run(checkpoint=path, threads=1)
    assert np.isnan(caught.value.solution.value[-1])

    monkeypatch.setattr(Progress, "tick", lambda bar: resumed_at.append(bar._run.progress()))
    assert bits(run(checkpoint=path, threads=2)) == bits(expected)
    assert stopped_at[0] < 0.5, "no march was left half done"
    assert resumed_at[0] >= stopped_at[0]


def test_a_checkpoint_goes_on_to_a_tighter_tolerance(path):
    rough = solve(RING, [0, 1], 20, atol=1e-2, checkpoint=path)
    fine = solve(RING, [0, 1], 20, atol=1e-9, checkpoint=path)
    assert fine.stderr.max() <= 1e-9 < rough.stderr.min()
    assert (abs(fine.value - rough.value) <= 3 * rough.stderr).all()


@pytest.mark.parametrize(
    "change", [{"domain": [0, "4*pi"]}, {"domain": None, "boundary": None}], ids=str
)
def test_a_checkpoint_knows_its_box(path, change):
    solve(RING, 0, 1, checkpoint=path)
    assert json.loads(path.read_bytes().split(b"\n")[1])["domain"] == [[0, 2 * np.pi]]
    with pytest.raises(bw.ProblemError, match="another run: it has domain"):
        solve(dataclasses.replace(RING, **change), 0, 1, checkpoint=path)


def test_a_callable_is_read_only_inside_the_box(path):
    x = np.linspace(0, 2 * np.pi, 200)

    def problem(height):
        phi = interpolate.interp1d(x, height * np.cos(x), kind=7, bounds_error=True)
        return dataclasses.replace(RING, f=0, phi=phi)

    u = solve(problem(1), [-20, 0, 20], 10, checkpoint=path)
    assert abs(u.value - np.cos(u.z) * np.cos(10)).max() < 1e-7
    with pytest.raises(bw.ProblemError, match="phi has other values"):
        solve(problem(2), [-20, 0, 20], 10, checkpoint=path)


@pytest.mark.filterwarnings("ignore::branchwave.ConvergenceWarning")
@pytest.mark.parametrize(
    "threads",
    [
        1,
        2,
        "cluster",
    ],
)
def test_max_time_keeps_the_times_that_were_passed(request, threads):
    on_cluster = threads == "cluster"
    where = {"client": request.getfixturevalue("client")} if on_cluster else {"threads": threads}
    started = time.monotonic()
    with pytest.warns(bw.ReliabilityWarning):
        u = solve(BOXED, 0, ENDLESS, max_time=1.5, **where)
    assert time.monotonic() - started < 5
    assert_keeps_the_early_times(u)


def test_a_time_out_of_reach_does_not_cost_the_early_ones():
    with pytest.warns(bw.ReliabilityWarning):
        u = solve(BOXED, 0, [1, 10, 1e12])
    assert_keeps_the_early_times(u)


def test_ctrl_c_keeps_the_times_that_were_passed(monkeypatch):
    timer = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))
    armed_at = []

    def arm(bar):
        if not armed_at and bar._run.estimates()["reliable"][1]:
            armed_at.append(time.monotonic())
            timer.start()

    monkeypatch.setattr(Progress, "tick", arm)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            solve(BOXED, 0, ENDLESS, max_time=30, threads=2)
    finally:
        timer.cancel()
    assert time.monotonic() - armed_at[0] < 2
    assert_keeps_the_early_times(caught.value.solution)


def test_a_rough_field_that_misses_its_tolerance_is_not_redone_point_by_point():
    problem = bw.Problem(f="-u", phi="abs(x)", domain=[-1, 1], boundary="neumann")
    points = bw.grid(np.linspace(-1, 1, 4001), t=[0.3, 0.4])
    with pytest.warns(bw.ConvergenceWarning, match="spectral"):
        u = bw.solve(problem, *points, atol=1e-7)
    assert u.method == "spectral"
    assert u.reliable.all()
