"""Checkpoints of other versions, revisions and machines resume to right values."""

import hashlib
import shutil
from pathlib import Path

import cbor2
import numpy as np
import pytest

import branchwave as bw

PROBLEM = bw.Problem(f="-u^3", phi="cos(z)")
LAST_TIME = {"classic": 0.5, "qmc": 0.5, "guided": 3, "auto": 3}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


def solve(method, **options):
    return bw.solve(PROBLEM, 0, [0, 0.1, LAST_TIME[method]], method=method, **options)


def assert_right(u):
    truth = bw.solve(PROBLEM, 0, u.t, method="guided", atol=1e-11, seed=99)
    assert u.reliable.all()
    # Student's t with 31 degrees of freedom passes 6 with probability 1e-6.
    assert np.all(abs(u.value - truth.value) <= 6 * np.hypot(u.stderr, truth.stderr))


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("method", LAST_TIME)
def test_released_files_resume(version, method, path):
    shutil.copy(Path(__file__).parent / "data" / f"version-{version}-{method}.checkpoint", path)
    # So loose a tolerance asks for no more work than is stored.
    stored = solve(method, atol=10, checkpoint=path)
    assert stored.seed == 1
    assert np.all(stored.stderr <= 1e-2)
    assert_right(stored)
    further = solve(method, atol=stored.stderr.max() / 4, checkpoint=path)
    assert further.converged.all()
    assert_right(further)


def test_the_sums_of_version_1_are_used(path):
    shutil.copy(Path(__file__).parent / "data" / "version-1-qmc.checkpoint", path)
    assert solve("qmc", samples=100, checkpoint=path).samples.tolist() == [0, 5000, 5000]


def rewrite(path, change):
    version, header, rest = path.read_bytes().split(b"\n", 2)
    state = cbor2.loads(rest[1:-32])
    change(state)
    body = b"\n".join([version, header, rest[:1] + cbor2.dumps(state)])
    path.write_bytes(body + hashlib.sha256(body).digest())


def test_another_revision_keeps_finished_points_and_redoes_the_rest(path):
    def from_the_future(state):
        state["revision"] += 1
        _, finished, unfinished = state["points"]
        finished["answer"]["value"][0] = 42.0
        finished["progress"] = unfinished["progress"] = {"unknown": "fields"}
        unfinished["finished"] = False
        unfinished["answer"] |= {"samples": 100, "converged": False, "value": [42.0, 0.0]}

    first = solve("qmc", samples=4096, checkpoint=path)
    rewrite(path, from_the_future)
    with pytest.warns(RuntimeWarning, match="1 of its points could not be continued"):
        u = solve("qmc", samples=4096, checkpoint=path)
    assert u.value.tolist() == [1, 42, first.value[2]]
    assert solve("qmc", samples=4096, checkpoint=path).value.tolist() == u.value.tolist()


def test_sums_from_another_guide_stay_unbiased(path):
    def with_a_guide_that_is_higher(state):
        for samples in (s for point in state["points"][1:] for s in point["progress"]["samples"]):
            sums = samples["sums"]
            sums["guide_value"][0] += 2.0**-10
            sums["origin"][0] -= 2.0 ** (-10 - sums["exponent"])

    solve("guided", samples=1024, seed=1, checkpoint=path)
    rewrite(path, with_a_guide_that_is_higher)
    u = solve("guided", samples=2048, checkpoint=path)
    assert np.all(u.stderr < 1e-6)
    assert_right(u)


def test_fields_are_known_by_name(path):
    def shuffled(state):
        state["points"][2] = dict(reversed(state["points"][2].items())) | {"later": "addition"}

    solve("classic", samples=5000, seed=1, checkpoint=path)
    rewrite(path, shuffled)
    u = solve("classic", samples=9000, checkpoint=path)
    assert u.value.tolist() == solve("classic", samples=9000, seed=1).value.tolist()
