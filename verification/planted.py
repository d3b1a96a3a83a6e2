"""A small NumPy sampler of the paper's trees, with a switch for each planted fault."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np


def draw_marks(dim, lengths, random, fault):
    u, angle = random.random(len(lengths)), random.uniform(0, 2 * np.pi, len(lengths))
    if dim == 1:
        return (lengths * (2 * u - 1))[:, None]
    if dim == 2:
        radius = u if fault == "uniform radius" else np.sqrt(1 - (1 - u) ** 2)
        axes = [radius * np.cos(angle), radius * np.sin(angle)]
    else:
        polar = np.pi * u if fault == "uniform polar angle" else np.arccos(1 - 2 * u)
        axes = [np.sin(polar) * np.cos(angle), np.sin(polar) * np.sin(angle), np.cos(polar)]
    return lengths[:, None] * np.stack(axes, axis=1)


def marks_in_many_dimensions(dim, circle, count, random, fault):
    """R·ω, with R² drawn from the circle."""
    centre, radius, chances = circle
    turns = random.choice(len(chances), count, p=chances) / len(chances)
    root = np.sqrt(centre + radius * np.exp(2j * np.pi * turns))[:, None]
    real_laws = {
        "on the sphere": 1,
        "real radius with the right mean": np.sqrt(centre),
        "modulus of the radius": np.abs(root),
    }
    normals = random.standard_normal((count, dim))
    return real_laws.get(fault, root) * normals / np.linalg.norm(normals, axis=1)[:, None]


def grow(case, z, y, time, random, fault):
    """The generations that descend from these nodes, each as the columns of a record."""
    c = np.conj(case.c) if fault == "c conjugated" else case.c
    lifetime = random.exponential(1 / case.rate, len(time))
    lived, interior = np.minimum(lifetime, time), lifetime < time
    mark = draw_marks(case.dim, lived, random, fault)
    offspring = np.full(len(time), -1)
    offspring[interior] = random.choice(list(case.q), interior.sum(), p=list(case.q.values()))

    born, end = z + c * y, z + c * (y + mark)
    if case.dim == 1:
        value = (case.phi(born + c * time[:, None]) + case.phi(born - c * time[:, None])) / 2
    elif fault == "gradient term dropped":
        value = case.phi(end)
    else:
        value = case.phi(end) + c * np.einsum("ij,ij->i", case.grad_phi(end), mark)
    value += time * case.psi(end)
    ratios = case.ratios()
    if fault == "1/q dropped":
        ratios = ratios * [case.q.get(j, 0) for j in range(len(ratios))]
    value[interior] = lifetime[interior] / case.rate * ratios[offspring[interior]]
    if fault != "e^(λT) dropped":
        value *= np.exp(case.rate * lived)

    parent = np.repeat(np.arange(len(time)), np.maximum(offspring, 0))
    descendants = []
    if len(parent):
        shared = fault == "children share one subtree"
        rows, copies = np.unique(parent, return_inverse=True) if shared else (parent, None)
        descendants = grow(case, z[rows], (y + mark)[rows], (time - lived)[rows], random, fault)
        if shared:
            descendants = copy_subtrees(descendants, copies)
        descendants[0]["parent"] = parent
        np.multiply.at(value, parent, descendants[0]["value"])
    generation = {
        "time": time,
        "position": y,
        "lifetime": lifetime,
        "offspring": offspring,
        "branch_mark": np.where(interior[:, None], mark, np.nan),
        "leaf_mark": np.where(interior[:, None], np.nan, mark),
        "value": value,
    }
    return [generation, *descendants]


def copy_subtrees(generations, rows):
    """The forest whose roots are these rows of the first generation, repeats and all."""
    first, *later = generations
    copy = {name: column[rows] for name, column in first.items()}
    if not later:
        return [copy]
    children = np.maximum(copy["offspring"], 0)
    parent = np.repeat(np.arange(len(rows)), children)
    rank = np.arange(len(parent)) - (np.cumsum(children) - children)[parent]
    later = copy_subtrees(later, np.searchsorted(later[0]["parent"], rows)[parent] + rank)
    later[0]["parent"] = parent
    return [copy, *later]


def trees(case, count, fault):
    """A record in the form of the engine's."""
    z, y = np.tile(case.z, (count, 1)), np.zeros((count, case.dim))
    generations = grow(case, z, y, np.full(count, case.t), np.random.default_rng(case.seed), fault)
    generations[0].update(tree=np.arange(count), parent=np.full(count, -1))
    start = 0
    for elder, younger in pairwise(generations):
        younger["tree"] = elder["tree"][younger["parent"]]
        younger["parent"] = younger["parent"] + start
        start += len(elder["time"])
    nodes = {name: np.concatenate([part[name] for part in generations]) for name in generations[0]}
    return nodes | {"estimate": generations[0]["value"]}


def estimator(case, fault):
    """A stand-in for the engine inside `verify`."""

    def estimate(z, t, stopping, seed):
        count, random = stopping["samples"], np.random.default_rng(seed)
        z = np.repeat(z, count, axis=0)
        roots = grow(case, z, np.zeros(z.shape), np.repeat(t, count), random, fault)[0]
        samples = roots["value"].reshape(len(t), count)
        return SimpleNamespace(
            value=samples.mean(axis=1),
            stderr=samples.std(axis=1, ddof=1) / np.sqrt(count),
            doubts=(),
        )

    return estimate
