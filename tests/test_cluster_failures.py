"""However a Dask cluster fails, the error names the cause, and the work is kept."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import dask
import numpy as np
import pytest
from distributed import Client
from distributed.comm import CommClosedError
from test_cluster import local_cluster

import branchwave as bw
from branchwave._cli import main

PROBLEM = bw.Problem(f="-u^3", phi="cos(z)")
ENDLESS = {"z": 0.5, "t": 0.5, "method": "classic", "samples": 1e11, "max_time": 120, "seed": 1}
LOST = "closed or restarted|connection to the Dask cluster was lost"
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(bw.__file__).parents[1])}


@pytest.fixture(autouse=True)
def _short_waits(monkeypatch):
    monkeypatch.setattr("branchwave._solve.cluster._TASK_SECONDS", 0.02)
    monkeypatch.setattr("branchwave._solve.cluster._BACKLOG_SECONDS", 0.1)
    with dask.config.set({"distributed.comm.timeouts.connect": "5s"}):
        yield


@pytest.fixture
def client():
    with local_cluster(1) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture
def in_mid_run(monkeypatch):
    """Arranges for an action to be taken once, as soon as the run has samples."""

    def arrange(action):
        waiting = [action]

        def tick(progress):
            if waiting and progress._run.estimates()["samples"].any():
                waiting.pop()()

        monkeypatch.setattr("branchwave._solve.progress.Progress.tick", tick)

    return arrange


@pytest.fixture
def assert_survives(in_mid_run, tmp_path):
    def check(client, disaster, cause, problem=PROBLEM):
        in_mid_run(disaster)
        with pytest.raises(ConnectionError, match=cause) as caught:
            bw.solve(problem, client=client, checkpoint=tmp_path / "run", **ENDLESS)
        partial = caught.value.solution
        assert partial.samples > 1024
        assert not partial.converged
        less = ENDLESS | {"samples": 1024}  # which gets all that the file holds
        saved = bw.solve(problem, checkpoint=tmp_path / "run", **less)
        assert (saved.samples, saved.value) == (partial.samples, partial.value)

    return check


def test_workers_keep_dying(client, assert_survives, tmp_path):
    home, poison = os.getpid(), tmp_path / "poison"

    def phi(x):
        if os.getpid() != home and poison.exists():
            os.kill(os.getpid(), signal.SIGKILL)
        return np.cos(x[:])

    client.cluster.scheduler.allowed_failures = 1  # each death takes seconds
    assert_survives(client, poison.touch, "workers died", bw.Problem(f="-u^3", phi=phi))


def test_the_cluster_is_closed(client, assert_survives):
    assert_survives(client, client.cluster.close, LOST)


def test_the_cluster_is_restarted(client, assert_survives):
    with Client(client.cluster, set_as_default=False) as other:
        assert_survives(client, other.restart, "closed or restarted")


@pytest.mark.parametrize("call", ["submit", "nthreads"])
def test_a_connection_breaks_inside_a_call(client, assert_survives, monkeypatch, call):
    def broken(*args, **options):
        raise CommClosedError("Stream is closed")

    assert_survives(client, lambda: monkeypatch.setattr(client, call, broken), "connection.*lost")


@pytest.mark.parametrize(
    ("preload", "cause"),
    [
        ("import branchwave; branchwave.__version__ = '0.0.1'", "has branchwave 0.0.1, but the cl"),
        ("import sys; sys.modules['branchwave'] = None", "cannot import branchwave"),
    ],
    ids=["another version", "none"],
)
def test_a_late_worker_without_our_version(client, assert_survives, preload, cause):
    def join():
        client.cluster.new_spec["options"]["preload"] = [preload]
        client.cluster.scale(2)

    assert_survives(client, join, cause)


@pytest.fixture
def scheduler(tmp_path):
    """A scheduler in a process of its own, and its address. It has one worker."""
    file = tmp_path / "scheduler.json"
    common = ["--scheduler-file", file, "--host", "127.0.0.1", "--no-dashboard"]
    common += ["--dashboard-address", "127.0.0.1:0"]
    commands = ["scheduler", "--port", "0"], ["worker", "--nthreads", "1", "--no-nanny"]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *command, *common], env=ENVIRONMENT)
        for command in commands
    ]
    try:
        while processes[0].poll() is None:
            with suppress(OSError, ValueError):
                address = json.loads(file.read_text())["address"]
                break
            time.sleep(0.05)
        yield processes[0], address
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_the_scheduler_hangs(scheduler, assert_survives, monkeypatch):
    process, address = scheduler

    def hang():
        monkeypatch.setattr("branchwave._solve.cluster._SILENCE_SECONDS", 0.5)
        process.send_signal(signal.SIGSTOP)

    with Client(address, set_as_default=False) as client:
        try:
            assert_survives(client, hang, LOST)
        finally:
            process.send_signal(signal.SIGCONT)


def test_the_scheduler_is_killed_under_the_command(scheduler, in_mid_run, capsys, tmp_path):
    process, address = scheduler
    in_mid_run(process.kill)
    line = "solve --f -u^3 --phi cos(z) --z 0 --t 0.5 --method classic --samples 1e11 --json"
    status = main([*line.split(), "--scheduler", address, "--out", str(tmp_path / "u.npz")])
    out, err = capsys.readouterr()
    assert status == 2
    assert re.search(f"this is the result so far.*error: .*({LOST})", err, re.DOTALL)
    (point,) = json.loads(out)["points"]
    assert point["samples"] == bw.load(tmp_path / "u.partial.npz").samples > 0
