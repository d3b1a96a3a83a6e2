"""Pickles name the modules of their classes, and those of the released version still open.

The file holds each object with its repr at the time. Its arrays are pickled as calls of
`numpy.array`, so that it opens with any NumPy.
"""

import pickle
from pathlib import Path

import pytest

import branchwave as bw

TYPES = {
    "problem": bw.Problem,
    "classic": bw.Classic,
    "qmc": bw.QMC,
    "guided": bw.Guided,
    "solution": bw.Solution,
    "tree": bw.Tree,
    "horizon": bw.Horizon,
    "verification": bw.Verification,
    "sympy": bw.Problem,
}


@pytest.fixture(scope="module")
def released():
    return pickle.loads((Path(__file__).parent / "pickles" / "released.pickle").read_bytes())


@pytest.mark.parametrize("name", TYPES)
def test_an_old_pickle_gives_the_same_object(released, name):
    found, text = released[name]
    assert type(found) is TYPES[name]
    assert repr(found) == text


def test_old_objects_still_work(released, tmp_path):
    assert type(released["tree"][0][1]) is bw.Node
    assert released["sympy"][0].phi(0.0) == 1
    assert released["horizon"][0].recommend().rate > 0
    solution, text = released["solution"]
    solution.save(tmp_path / "u.npz")
    assert repr(bw.load(tmp_path / "u.npz")) == text
