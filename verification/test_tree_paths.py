"""What holds for every single tree: Section 3, Lemma 5.1 and the bound on |H|."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import boundary_weight, cases, examples, record
from tree_checks import check_cone, check_product_formula, counts, truncated_lifetimes

import branchwave as bw
from branchwave._horizon.cone import Cone

METHODS = ["classic", "qmc", "guided"]


@examples(60)
@given(cases())
def test_classic_trees_stay_in_the_cone(case):
    check_cone(case.trees(200), case.t)


@pytest.mark.parametrize("method", METHODS)
@examples(12)
@given(case=cases())
def test_every_method_stays_in_the_cone(method, case):
    t = case.t / 8  # before any of these solutions blows up
    check_cone(record(case.problem, method, case.z, t, case.seed, 64), t)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("f", ["u^3 - u", "-sin(u) + z1*t"])
@pytest.mark.parametrize("damping", [0, 1 - 0.5j])
def test_the_record_is_what_solve_averages(method, f, damping):
    problem = bw.Problem(f=f, phi="cos(z1 - z2)/2", psi="z2", c=0.6 + 0.8j, dim=2, damping=damping)
    nodes = record(problem, method, [0.1, 0.2j], 0.5, 7, 4096)
    check_cone(nodes, 0.5)
    u = bw.solve(problem, [0.1, 0.2j], 0.5, method=method, samples=4096, seed=7)
    assert nodes["estimate"].mean() == pytest.approx(u.value.item(), rel=1e-12)
    tree = bw.sample_tree(problem, [0.1, 0.2j], 0.5, method=method, seed=7)
    assert tree.estimate == record(problem, method, [0.1, 0.2j], 0.5, 7, 32)["estimate"][0]


@examples(30)
@given(cases(st.integers(1, 4).map(lambda degree: {degree})))
def test_boundary_count_of_the_n_ary_tree(case):
    boundary, interior = counts(case.trees(200))
    np.testing.assert_array_equal(boundary, 1 + (max(case.q) - 1) * interior)


@examples(30)
@given(cases())
def test_boundary_count_for_any_law(case):
    nodes = case.trees(200)
    gained = np.where(nodes["offspring"] >= 0, nodes["offspring"] - 1, 0)
    np.testing.assert_array_equal(counts(nodes)[0], 1 + np.bincount(nodes["tree"], gained))


@examples(60)
@given(cases())
def test_the_engine_computes_the_product_formula(case):
    check_product_formula(case, case.trees(200))


@examples(100)
@given(cases())
def test_product_recursion_and_engine_agree_on_the_labelled_tree(case):
    tree = bw.sample_tree(case.problem, case.z, case.t, method=case.method, seed=case.seed)

    def recursion(label, z, t):
        node = tree[label]
        if node.lifetime >= t:
            return np.exp(case.rate * t) * boundary_weight(case, z, t, node.mark)
        value = np.exp(case.rate * node.lifetime) * node.lifetime / case.rate
        for j in range(1, node.offspring + 1):
            value *= recursion((*label, j), z + case.c * node.mark, t - node.lifetime)
        return value * case.ratios()[node.offspring]

    product = np.prod([np.exp(case.rate * node.truncated_lifetime) * node.weight for node in tree])
    assert product == pytest.approx(tree.value, rel=1e-8, abs=0)
    assert recursion((1,), np.array(case.z), case.t) == pytest.approx(tree.value, rel=1e-8, abs=0)
    for node in tree:
        last = len(node.label) + (case.dim > 1)  # in d = 1 a node's own mark is left out
        marks = [tree[node.label[:depth]].mark for depth in range(1, last)]
        np.testing.assert_allclose(node.displacement, sum(marks, np.zeros(case.dim)), atol=1e-12)


@examples(25)
@given(cases())
def test_pathwise_bound(case):
    """With the C_b of `horizon`, so this also checks that its suprema are upper bounds."""
    cone = Cone(case.problem, np.array(case.z), max(case.a), rigorous=True)
    boundary_constant = cone.settle(case.t, 500).boundary
    interior_factor = case.t / case.rate * np.abs(case.ratios()).max()

    nodes = case.trees(500)
    boundary, interior = counts(nodes)
    survival = case.rate * np.bincount(nodes["tree"], truncated_lifetimes(nodes))
    bound = boundary * np.log(boundary_constant) + interior * np.log(interior_factor) + survival
    assert np.all(np.log(np.abs(nodes["estimate"])) <= bound + 1e-9)
