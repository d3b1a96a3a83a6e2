"""The interpreter exits cleanly while a daemon thread is solving."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import branchwave as bw

BUSY = """
import threading, time
import numpy as np
import branchwave as bw

inside = threading.Event()

def phi(x):
    if threading.current_thread() is not threading.main_thread():
        inside.set()
        time.sleep(0.002)
    return np.cos(x[:])

class SlowToGo:  # holds the shutdown open, so that the other threads meet it
    def __del__(self, sleep=time.sleep):
        sleep(0.3)

import sys; sys.modules["slow"] = SlowToGo()
problem = bw.Problem(f="-u^3", phi=phi)
thread = threading.Thread(target=lambda: CALL, daemon=True)
thread.start()
inside.wait()
"""
ENDLESS = "bw.solve(problem, 0, 0.5, method='classic', samples=1e11, threads=3)"


def run(program):
    environment = os.environ | {"PYTHONPATH": str(Path(bw.__file__).parents[1])}
    done = subprocess.run(
        [sys.executable, "-c", program], env=environment, capture_output=True, timeout=120
    )
    return done.returncode, done.stdout.decode(), done.stderr.decode()


@pytest.mark.parametrize(
    "call",
    [
        ENDLESS,
        "[bw.verify(problem, 0, 0.5) for _ in range(10**6)]",
        "[bw.sample_tree(problem, 0, 0.5) for _ in range(10**6)]",
    ],
    ids=["solve", "verify", "sample_tree"],
)
def test_a_daemon_thread_inside_a_callable(call):
    assert run(BUSY.replace("CALL", call) + "sys.exit(3)") == (3, "", "")


def test_an_exit_handler_can_still_solve():
    """It is registered before the import, and so runs after any handler of ours."""
    handler = "lambda: print(bw.solve(problem, 0, 0.5, samples=64).samples)"
    program = f"import atexit; atexit.register({handler})" + BUSY.replace("CALL", ENDLESS)
    status, out, _ = run(program)
    assert (status, int(out) >= 64) == (0, True)
