"""Runs on a real Dask cluster of separate processes, on loopback."""

import gc
import os
import signal
import threading
import time
import warnings

import numpy as np
import pytest
import untraced
from distributed import Client, LocalCluster
from distributed.scheduler import TaskPrefix
from scipy import interpolate

import branchwave as bw

PROBLEM = bw.Problem(f="-u^3", phi="cos(z)")


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture(autouse=True)
def _many_small_tasks(monkeypatch):
    monkeypatch.setattr("branchwave._solve.cluster._TASK_SECONDS", 0.002)
    monkeypatch.setattr("branchwave._solve.cluster._TASKS_A_SECOND", 1000)
    monkeypatch.setattr("branchwave._solve.cluster._BACKLOG_SECONDS", 0.01)


def bits(problem=PROBLEM, **options):
    u = bw.solve(problem, [0.5, 1], [[0.25], [0.5]], seed=5, **options)
    return [array.tobytes() for array in (u.value, u.stderr, u.samples, u.reliable, u.tail_index)]


@pytest.mark.parametrize("method", ["qmc", "spectral"])
def test_a_system_gives_the_same_bits(client, method):
    system = bw.Problem(["u_tt = u_xx - v*u_t", "v_tt = v_xx - conj(u)"], phi={"u": "exp(i*x)"})
    options = {"method": method, "atol": 1e-4}
    assert bits(system, client=client, **options) == bits(system, **options)


@pytest.mark.filterwarnings("ignore::branchwave.ReliabilityWarning")
@pytest.mark.parametrize("phi", ["cos(r/9)", lambda x: untraced.erf(x.sum(-1) / 9)])
def test_high_dimension_gives_the_same_bits(client, phi):
    problem = bw.Problem(f="-u^3", phi=phi, dim=12)
    there, here = (
        bw.solve(problem, np.eye(2, 12), 0.3, samples=2048, seed=5, client=where)
        for where in (client, None)
    )
    assert there.value.tobytes() == here.value.tobytes()


def assert_falls_idle(client):
    deadline = time.monotonic() + 30
    while client.cluster.scheduler.tasks:
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("stopping", [{"samples": 100_001}, {"atol": 5e-4}], ids=str)
@pytest.mark.parametrize("method", ["classic", "qmc", "guided", "auto"])
def test_same_bits_as_a_local_run(client, method, stopping):
    assert bits(client=client, method=method, **stopping) == bits(method=method, **stopping)
    assert_falls_idle(client)


def test_large_callables_derivatives_and_guides_travel(client):
    grid = np.linspace(-2, 3, 20_000)
    problem = bw.Problem(f="-u", phi="cos(z)", psi=interpolate.CubicSpline(grid, np.sin(grid)))
    for options in {"derivative": "t"}, {"method": bw.Guided(lambda x, t: np.cos(x) * np.cos(t))}:
        options["samples"] = 4096
        assert bits(problem, client=client, **options) == bits(problem, **options)
    assert_falls_idle(client)


@pytest.mark.parametrize("method", ["qmc", "guided", "spectral"])
def test_walls_and_their_callables_travel(client, method):
    walls = [{"dirichlet": lambda x, t: untraced.erf(t**3)}, {"neumann": "t^3"}]
    problem = bw.Problem(f="-u^3", domain=[0.1, 1.2], boundary=walls)
    assert bits(problem, client=client, method=method, atol=1e-4) == bits(
        problem, method=method, atol=1e-4
    )
    assert_falls_idle(client)


def test_checkpoints_move_between_cluster_and_laptop(client, tmp_path):
    options = {"method": "classic", "checkpoint": tmp_path / "run"}
    bits(samples=100_000, **options)
    bits(samples=200_000, client=client, **options)
    assert bits(samples=300_000, **options) == bits(samples=300_000, method="classic")


def on_workers(action):
    """A problem whose data run `action` in any process but this one."""
    home = os.getpid()

    def phi(x):
        if os.getpid() != home:
            action()
        return untraced.erf(x)

    return bw.Problem(f="-u^3", phi=phi)


@pytest.mark.parametrize("kind", [ZeroDivisionError, FileNotFoundError])
def test_a_workers_exception_reaches_the_caller(client, kind):
    def fail():
        raise kind("the callable's own")

    with pytest.raises(kind, match=r"^the callable's own$"):
        bits(on_workers(fail), client=client, samples=1e6)
    assert_falls_idle(client)


def test_data_that_cannot_travel(client):
    lock = threading.Lock()
    with pytest.raises(bw.ProblemError, match="cannot be sent to the workers"):
        bits(on_workers(lambda: lock.locked()), client=client)


def test_ctrl_c_keeps_the_work_and_frees_the_cluster(client, tmp_path, monkeypatch, caplog):
    def interrupt_once_there_is_work(progress):
        if progress._run.estimates()["samples"].any():
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("branchwave._solve.progress.Progress.tick", interrupt_once_there_is_work)
    options = {"method": "classic", "samples": 3e6}
    with pytest.raises(KeyboardInterrupt) as caught:
        bits(client=client, checkpoint=tmp_path / "run", **options)
    monkeypatch.undo()
    assert caught.value.solution.samples.any()
    assert not caught.value.solution.converged.all()
    assert_falls_idle(client)
    assert bits(checkpoint=tmp_path / "run", **options) == bits(**options)
    del caught
    gc.collect()  # asyncio reports an abandoned task when it is collected
    assert "never retrieved" not in caplog.text


def test_a_worker_dies(client, tmp_path):
    calls = []

    def die_once():
        calls.append(None)
        if len(calls) > 20:
            try:
                (tmp_path / "died").touch(exist_ok=False)
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)

    problem, options = on_workers(die_once), {"method": "classic", "samples": 3e5}
    assert bits(problem, client=client, **options) == bits(problem, **options)
    assert (tmp_path / "died").exists()


def test_without_workers_it_says_so_and_waits_for_one(monkeypatch):
    monkeypatch.setattr("branchwave._solve.cluster._PATIENCE_SECONDS", 0.1)
    messages = []

    def start_a_worker(message, *details):
        messages.append(str(message))
        cluster.scale(1)

    with local_cluster(0) as cluster, Client(cluster, set_as_default=False) as client:
        with warnings.catch_warnings(action="always", category=RuntimeWarning):
            warnings.showwarning = start_a_worker
            assert bits(client=client, samples=10_000) == bits(samples=10_000)
        assert sum("no workers" in message for message in messages) == 1


def test_a_client_that_closes(client):
    with Client(client.cluster, set_as_default=False) as client:
        threading.Timer(1, client.close).start()
        with pytest.raises(ConnectionError, match="closed or restarted") as caught:
            bits(client=client, samples=1e11, max_time=60)
    assert not caught.value.solution.converged.any()
    with pytest.raises(bw.ProblemError, match="client is closed"):
        bits(client=client)


def test_an_adaptive_cluster_grows(monkeypatch):
    monkeypatch.undo()  # tasks of the real length, against Dask's own target duration
    # Dask then keeps its first guess of half a second a task, however busy this machine is.
    monkeypatch.setattr(TaskPrefix, "add_duration", lambda *args, **options: None)
    monkeypatch.setattr(TaskPrefix, "add_exec_time", lambda *args, **options: None)

    def stop_once_grown(progress):
        if len(cluster.scheduler.workers) == 3:
            raise KeyboardInterrupt

    with local_cluster(1) as cluster, Client(cluster, set_as_default=False) as client:
        cluster.adapt(minimum=1, maximum=3)
        monkeypatch.setattr("branchwave._solve.progress.Progress.tick", stop_once_grown)
        with pytest.raises(KeyboardInterrupt):
            bits(client=client, method="classic", samples=1e11, max_time=120)
