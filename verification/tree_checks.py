"""Checks of recorded trees. The engine must pass them, and the planted faults must not."""

import numpy as np
from oracles import boundary_weight
from scipy import stats
from tolerances import assert_law, assert_uniform


def counts(nodes):
    """The numbers of boundary and of interior nodes in each tree."""
    boundary = np.bincount(nodes["tree"], nodes["offspring"] < 0).astype(int)
    return boundary, np.bincount(nodes["tree"]) - boundary


def truncated_lifetimes(nodes):
    return np.minimum(nodes["lifetime"], nodes["time"])


def check_cone(nodes, t):
    """The tree hangs together, and stays in the light cone. This holds for every method."""
    parent, time, position = nodes["parent"], nodes["time"], nodes["position"]
    child, interior = parent >= 0, nodes["offspring"] >= 0
    lived, slack = truncated_lifetimes(nodes), 1e-12 * t
    assert np.all(time[~child] == t)
    assert not position[~child].any()
    children = np.bincount(parent[child], minlength=len(parent))
    np.testing.assert_array_equal(children, np.maximum(nodes["offspring"], 0))
    np.testing.assert_allclose(time[child], (time - lived)[parent[child]], atol=slack)
    moved = position + nodes["branch_mark"]
    np.testing.assert_allclose(position[child], moved[parent[child]], atol=slack)

    def length(vectors):
        return np.linalg.norm(vectors, axis=1)

    leaf = ~np.isnan(nodes["leaf_mark"][:, 0])
    assert np.all(leaf | interior)
    assert np.all(length(moved[interior]) <= t - (time - lived)[interior] + slack)
    for sign in 1, -1:
        assert np.all(length(position + sign * nodes["leaf_mark"])[leaf] <= t + slack)
        if position.shape[1] == 1:
            assert np.all(np.abs(position[:, 0] + sign * lived) <= t + slack)


def check_product_formula(case, nodes):
    """H is the product over the nodes of e^(λT) and the weight W^b or W∘."""
    interior = nodes["offspring"] >= 0
    born = np.array(case.z) + case.c * nodes["position"]
    weights = boundary_weight(case, born, nodes["time"], np.nan_to_num(nodes["leaf_mark"]))
    ratios = case.ratios()[nodes["offspring"][interior]]
    weights[interior] = nodes["lifetime"][interior] / case.rate * ratios
    product = np.ones(len(nodes["estimate"]), complex)
    np.multiply.at(product, nodes["tree"], np.exp(case.rate * truncated_lifetimes(nodes)) * weights)
    np.testing.assert_allclose(nodes["estimate"], product, rtol=1e-8, err_msg="product formula")
    return product


def check_marks(case, nodes, alpha):
    """Marks have the law of the wave kernel, whatever the lifetime."""
    lived, interior = truncated_lifetimes(nodes), nodes["offspring"] >= 0
    for name, rows in ("branch_mark", interior), ("leaf_mark", ~interior):
        y = nodes[name][rows] / lived[rows, None]
        if case.dim == 1:
            uniforms = {"Y": (y[:, 0] + 1) / 2}
        else:
            uniforms = {"azimuth": np.arctan2(y[:, 1], y[:, 0]) / (2 * np.pi) % 1}
        if case.dim == 2:
            uniforms["radius"] = np.sqrt(np.maximum(1 - (y**2).sum(axis=1), 0))
        if case.dim == 3:
            np.testing.assert_allclose(np.linalg.norm(y, axis=1), 1, rtol=1e-9)
            uniforms["polar angle"] = (1 - y[:, 2]) / 2
        # Sums modulo 1 stay uniform if the terms are independent.
        uniforms["joint law"] = sum(uniforms.values()) % 1
        lifetime = np.exp(-case.rate * nodes["lifetime"][rows])
        uniforms["independence of the lifetime"] = (uniforms["joint law"] + lifetime) % 1
        for what, samples in uniforms.items():
            assert_uniform(samples, alpha / 8, f"{name}, {what}")


def check_lifetimes(case, nodes, alpha):
    """Lifetimes are exponential and independent, and offspring follow q."""
    parent, lifetime = nodes["parent"], nodes["lifetime"]
    np.testing.assert_array_equal(nodes["offspring"] >= 0, lifetime < nodes["time"])
    law = stats.rv_discrete(values=(list(case.q), list(case.q.values())))
    # One generation at a time, since the size of the next depends on these draws.
    generation = parent < 0
    for depth in range(3):
        samples = lifetime[generation]
        assert_law(samples, stats.expon(scale=1 / case.rate).cdf, alpha / 9, f"lifetimes {depth}")
        offspring = nodes["offspring"][generation]
        assert_law(offspring[offspring >= 0], law.cdf, alpha / 9, f"offspring {depth}")
        generation = (parent >= 0) & generation[parent]

        rows = np.flatnonzero(generation)
        rows = rows[np.argsort(parent[rows], kind="stable")]
        siblings = parent[rows[1:]] == parent[rows[:-1]]
        gaps = np.diff(np.exp(-case.rate * lifetime[rows]))[siblings] % 1
        assert_uniform(gaps, alpha / 9, "independence of siblings")
