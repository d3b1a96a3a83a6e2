"""Threads, the GIL, Ctrl-C and fork."""

import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import untraced

import branchwave as bw

WAVE = bw.Problem(f="u^3 - u", phi="tanh(i*z/sqrt(6))", psi="-sqrt(2/3)*sech(i*z/sqrt(6))^2", c=1j)
OPAQUE = bw.Problem(f="-u^3", phi=untraced.erf)


def bits(problem=WAVE, **options):
    u = bw.solve(problem, [-1, 0.5], [[0.25], [0.5]], seed=3, **options)
    return u.value.tobytes(), u.stderr.tobytes(), u.samples.tobytes()


@pytest.mark.parametrize("problem", [WAVE, OPAQUE], ids=["formula", "callable"])
@pytest.mark.parametrize("stopping", [{"samples": 40_000}, {"atol": 2e-3}], ids=str)
@pytest.mark.parametrize("method", ["classic", "qmc", "guided", "auto"])
def test_same_bits_on_any_number_of_threads(problem, stopping, method):
    assert len({bits(problem, method=method, threads=n, **stopping) for n in (1, 2, 7)}) == 1


def test_calls_from_several_threads_at_once():
    with ThreadPoolExecutor(4) as pool:
        results = set(pool.map(lambda _: bits(OPAQUE, samples=20_000), range(4)))
    assert results == {bits(OPAQUE, samples=20_000)}


@pytest.mark.filterwarnings("ignore")
def test_the_gil_is_released():
    beats = 0
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(bits, samples=1e11, max_time=1, threads=1)
        while not running.done():
            time.sleep(0.001)
            beats += 1
    running.result()
    assert beats > 40  # holding it between the engine's ticks would allow 20


@pytest.mark.parametrize("problem", [WAVE, OPAQUE], ids=["formula", "callable"])
def test_ctrl_c_carries_the_partial_solution(problem):
    timer = threading.Timer(0.7, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        bw.solve(problem, -1, 0.5, method="classic", samples=1e11, max_time=60, seed=1, threads=1)
    partial = caught.value.solution
    assert 0 < partial.samples < 1e11
    assert not partial.converged
    reference = bw.solve(problem, -1, 0.5, atol=1e-5, seed=2)
    assert abs(partial.value - reference.value) < 6 * np.hypot(partial.stderr, reference.stderr)


def two_threads():
    return bits(method="classic", samples=300_000, threads=2)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_solving_works_in_a_forked_child():
    expected = two_threads()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(two_threads).get(timeout=60) == expected
