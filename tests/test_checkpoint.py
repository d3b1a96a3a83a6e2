"""Checkpoints: resuming to the bit, continuing further, and refusing the wrong file."""

import dataclasses
import errno
import itertools
import json
import multiprocessing
import os
import signal
import time
import tracemalloc

import numpy as np
import pytest
import untraced

import branchwave as bw
from branchwave._atomic import atomic_write
from branchwave._solve import checkpoint as checkpoint_module

SAMPLES = {"classic": 600_000, "qmc": 40_000, "guided": 100_000, "auto": 40_000}
METHODS = list(SAMPLES)
PROBLEM = bw.Problem(f="-u^3", phi="cos(z)")


class Watched:
    """Data that count their calls, and run `action` with the number of each."""

    def __init__(self, action=lambda call: None):
        self.action, self.calls = action, itertools.count()

    def __call__(self, x):
        values = untraced.erf(x)
        self.action(next(self.calls))
        return values


def solve(problem=PROBLEM, z=(0.5, 1), t=0.5, **options):
    if "atol" not in options:
        options.setdefault("samples", 10_000)
    return bw.solve(problem, z, t, **{"seed": 5} | options)


def solve_watched(data, **options):
    problem = bw.Problem(f="-u^3", phi=data, psi="cos(z)")
    data.calls = itertools.count()
    return solve(problem, t=[0.5, 0.75], **options)


def bits(u):
    arrays = u.value, u.stderr_real, u.stderr_imag, u.samples, u.reliable, u.converged, u.tail_index
    return [array.tobytes() for array in arrays]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


def run_until_killed(last_call, calls, options):
    def slow_then_die(call):
        if call % (calls // 40) == 0:
            time.sleep(0.03)
        if call >= last_call:
            os.kill(os.getpid(), signal.SIGKILL)

    checkpoint_module._INTERVAL, checkpoint_module._SHARE = 0, 1
    data = Watched()
    data.action = slow_then_die
    solve_watched(data, **options)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", METHODS)
def test_killed_at_random_moments(method, path):
    options = {"method": method, "samples": SAMPLES[method], "threads": 1}
    data = Watched()
    expected, calls = solve_watched(data, **options), next(data.calls)
    options["checkpoint"] = path
    moments = np.random.default_rng(METHODS.index(method)).uniform(0.15, 0.3, size=3)
    for moment in moments:
        arguments = (moment * calls, calls, options)
        child = multiprocessing.get_context("fork").Process(target=run_until_killed, args=arguments)
        child.start()
        child.join()
        assert child.exitcode == -signal.SIGKILL
    assert bits(solve_watched(data, **options)) == bits(expected)
    assert next(data.calls) < calls


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_saves_first(method, path):
    options = {"method": method, "samples": SAMPLES[method], "threads": 1}
    data = Watched()
    expected, calls = solve_watched(data, **options), next(data.calls)

    def interrupt(call):
        if call == calls * 3 // 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        solve_watched(Watched(interrupt), checkpoint=path, **options)
    assert not caught.value.solution.converged.all()
    assert bits(solve_watched(data, checkpoint=path, **options | {"threads": 2})) == bits(expected)
    assert next(data.calls) < calls


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("first", "then"),
    [
        ({"samples": 70_001}, {"samples": 100_000}),
        ({"atol": 4e-3}, {"atol": 1e-3}),
        ({"samples": 50_000}, {"samples": 50_000}),
    ],
    ids=str,
)
def test_asking_for_more(method, first, then, path):
    solve(method=method, checkpoint=path, **first)
    assert bits(solve(method=method, checkpoint=path, **then)) == bits(solve(method=method, **then))


def test_the_stored_seed_is_adopted(path):
    first = solve(seed=None, checkpoint=path)
    again = solve(seed=None, checkpoint=str(path))
    assert (again.seed, bits(again)) == (first.seed, bits(first))


def test_the_header_is_readable(path):
    solve(checkpoint=path)
    version, header, _ = path.read_bytes().split(b"\n", 2)
    assert version == b"branchwave checkpoint 2"
    assert json.loads(header).items() >= {"f": "-u^3", "phi": "cos(z)", "seed": 5}.items()
    assert os.listdir(path.parent) == [path.name]


def assert_refused(path, message, **options):
    before = path.read_bytes()
    with pytest.raises(bw.ProblemError, match=message):
        solve(checkpoint=path, **options)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"problem": dataclasses.replace(PROBLEM, f="u^3")}, r"f = '-u\^3', not 'u\^3'"),
        ({"problem": dataclasses.replace(PROBLEM, c=2)}, "c = '1', not '2'"),
        ({"problem": dataclasses.replace(PROBLEM, damping=1)}, "damping"),
        ({"problem": dataclasses.replace(PROBLEM, psi=untraced.j0)}, "psi"),
        ({"z": [1, 0.5]}, "points"),
        ({"t": 0.25}, "points"),
        ({"method": "classic"}, "method"),
        ({"derivative": "t"}, "derivative"),
        ({"seed": 6}, "seed = 5, not 6"),
    ],
)
def test_another_run_is_refused(change, message, path):
    solve(checkpoint=path)
    assert_refused(path, f"belongs to another run: .*{message}", **change)


def test_callables_are_told_apart_by_their_values_in_the_cones(path):
    def problem(height):
        return bw.Problem(phi=lambda x: untraced.j0(x) + height * np.exp(-100 * (x - 40.3) ** 2))

    solve(problem(1), z=40, checkpoint=path)
    solve(problem(1), z=40, checkpoint=path)
    assert_refused(path, "its phi has other values", problem=problem(1 + 1e-6), z=40)


def test_damage_anywhere_is_refused(path):
    solve(checkpoint=path)
    sound = path.read_bytes()
    for position in [0, 22, 23, 30, *np.linspace(40, len(sound) - 1, 20, dtype=int)]:
        flipped = bytearray(sound)
        flipped[position] ^= 0x40
        for damaged in flipped, sound[:position], sound + b"\0":
            path.write_bytes(damaged)
            assert_refused(path, "is damaged")


def test_foreign_and_newer_files_are_refused(path):
    path.write_text("my thesis")
    assert_refused(path, "not a branchwave checkpoint")
    path.write_bytes(b"branchwave checkpoint 99\n")
    assert_refused(path, "from a newer branchwave")


def test_an_unwritable_path_fails_before_the_work(tmp_path):
    with pytest.raises(bw.ProblemError, match="cannot be written"):
        solve(samples=1e11, max_time=60, checkpoint=tmp_path / "missing" / "run")
    with pytest.raises(bw.ProblemError, match="is not a file"):
        solve(checkpoint=tmp_path)


def test_a_full_disk_loses_neither_the_checkpoint_nor_the_run(path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    solve(checkpoint=path)
    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(RuntimeWarning, match="could not be saved") as caught:
        u = solve(samples=50_000, checkpoint=path)
    assert len(caught) == 1
    assert bits(u) == bits(solve(samples=50_000))
    assert path.read_bytes() == before
    assert os.listdir(path.parent) == [path.name]


def test_atomic_write_keeps_permissions_and_links(tmp_path):
    plain, target, link = tmp_path / "plain", tmp_path / "target", tmp_path / "link"
    plain.touch()
    link.symlink_to(target)
    for mode in plain.stat().st_mode, 0o100600:
        with atomic_write(link) as temporary:
            temporary.write_text("new")
        assert link.is_symlink()
        assert (target.read_text(), target.stat().st_mode) == ("new", mode)
        target.chmod(0o600)


def test_a_huge_damaged_file_is_refused_in_little_memory(path):
    solve(checkpoint=path)
    os.truncate(path, 200 << 20)
    tracemalloc.start()
    with pytest.raises(bw.ProblemError, match="is damaged"):
        solve(checkpoint=path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 << 20
