"""The interface of `sample_tree`. Its mathematics is checked in verification/."""

import pickle

import matplotlib
import pytest

import branchwave as bw

matplotlib.use("agg")


def binary_tree(dim=1, **options):
    """The root branches but for a chance of e^−4."""
    problem = bw.Problem(f="u^2", phi="cos(z1)/2", dim=dim)
    return bw.sample_tree(problem, [0] * dim, 0.5, **{"method": bw.Classic(8), "seed": 1} | options)


def test_nodes_are_found_by_their_labels():
    tree = binary_tree()
    assert [node.label for node in tree][:2] == [(1,), (1, 1)]
    assert tree[1, 2].time_left == pytest.approx(0.5 - tree[1].lifetime)
    assert len(tree) == len(tree.interior) + len(tree.boundary)
    assert tree.law == bw.Classic(8, {2: 1})
    with pytest.raises(KeyError, match="no node has the label"):
        tree[1, 3]


def test_the_recorded_seed_repeats_the_tree():
    tree = binary_tree(seed=None)
    assert repr(pickle.loads(pickle.dumps(tree))) == repr(binary_tree(seed=tree.seed))


@pytest.mark.parametrize(("f", "t", "value"), [("0", 1, 5), ("u^2", 0, 2)])
def test_trees_that_cannot_branch(f, t, value):
    tree = bw.sample_tree(bw.Problem(f=f, phi=2, psi=3), 0, t)
    assert len(tree) == 1
    assert tree.estimate == tree[1].weight == value


@pytest.mark.parametrize("method", ["auto", "qmc", "guided"])
def test_other_methods_have_no_weights_of_the_papers(method):
    tree = binary_tree(method=method)
    assert all(node.weight is None and node.leaf_mark is not None for node in tree)
    assert tree.law is None


@pytest.mark.parametrize(("dim", "method"), [(1, "qmc"), (2, "classic"), (3, bw.Classic(8))])
def test_plots(dim, method):
    from matplotlib import pyplot

    tree = binary_tree(dim, method=method)
    figure = tree.plot()
    figure.canvas.draw()
    assert [ax.name for ax in figure.axes] == ["rectilinear", "3d" if dim > 1 else "rectilinear"]
    _, ax = pyplot.subplots()
    assert tree.plot("cone", ax) is ax.figure
    assert ax.lines
    pyplot.close("all")


def test_bad_input():
    with pytest.raises(bw.ProblemError, match="2 points"):
        bw.sample_tree(bw.Problem(), 0, [1, 2])
    with pytest.raises(bw.ProblemError, match="view must be"):
        binary_tree().plot("sideways")
    with pytest.raises(bw.ProblemError, match="node limit"):
        binary_tree(method=bw.Classic(100))
