"""`sample_tree`: one tree of the production sampler, labelled as in the paper."""

import math
from collections import Counter
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._box import Box, speed
from .._errors import ProblemError
from .._input.numbers import Complexes
from .._input.points import MOST_REAL_DIMENSIONS, as_seed
from .._methods import Classic, Method, compile_settings, method_settings
from .._one_point import as_one_point, check_scalar
from .._problem import Problem
from .data import Node
from .result import Tree

if TYPE_CHECKING:
    from .._core import Nodes

_RUN = 32  # trees grow together, so the first depends on how many there are


def sample_tree(
    problem: Problem,
    z: ArrayLike,
    t: float | None = None,
    *,
    method: Method = "classic",
    seed: int | None = None,
) -> Tree:
    """The first tree that ``solve(samples=32)`` draws with this seed, with all that it carries.

    Parameters
    ----------
    problem : Problem
    z, t
        One point.
    method : str, Classic, QMC or Guided
        Only classic trees follow the paper's law; ``"auto"`` gives the ``"qmc"`` tree.
    seed : int, optional

    Returns
    -------
    Tree
        Above 3 dimensions its positions and marks are complex.

    Examples
    --------
    >>> import branchwave as bw
    >>> problem = bw.Problem(f="u^2", phi="cos(z)")
    >>> tree = bw.sample_tree(problem, 0, 1, method=bw.Classic(rate=2), seed=1)
    >>> len(tree.boundary) - len(tree.interior)
    1
    """
    point, time = as_one_point(problem, z, t)
    check_scalar(problem, "sample_tree")
    settings, seed = method_settings(method, problem), as_seed(seed)
    if settings["method"] == "spectral":
        raise ProblemError("the spectral method draws no trees; pass 'classic', 'qmc' or 'guided'")
    if settings["method"] == "auto":
        settings["method"] = "qmc"
    compiled = compile_settings(settings, problem.dim)
    record = problem._compiled.sample_trees(compiled, point, time, seed, _RUN)
    rows = np.flatnonzero(record["tree"] == 0).tolist()
    law = None
    if settings["method"] == "classic" and problem._compiled.degree is not None and time > 0:
        rate, offspring = problem._compiled.classic_law(compiled, point, time)
        law = Classic(rate, offspring) if rate else None
    has_weights = settings["method"] == "classic" and not problem.damping
    box = Box(problem)
    has_weights &= all(wall.data == "0" for wall in box.walls_within(point, time))
    coefficients = problem._compiled.coefficients if has_weights else None

    labels: dict[int, tuple[int, ...]] = {}
    born: Counter[int] = Counter()
    for row, parent in zip(rows, record["parent"][rows].tolist(), strict=True):
        born[parent] += 1
        labels[row] = (*labels.get(parent, ()), born[parent])
    nodes = (
        _node(record, row, label, (law, coefficients), (box, point, speed(problem)))
        for row, label in labels.items()
    )
    return Tree(
        problem=problem,
        z=point,
        t=time,
        nodes=tuple(sorted(nodes, key=lambda node: node.label)),
        estimate=complex(record["estimate"][0]),
        method=settings["method"],
        law=law,
        seed=seed,
    )


def _node(
    record: "Nodes",
    row: int,
    label: tuple[int, ...],
    weighing: tuple[Classic | None, list[complex] | None],
    place: tuple[Box, Complexes, complex],
) -> Node:
    (law, coefficients), (box, z, c) = weighing, place
    children = int(record["offspring"][row])
    vectors = (record["position"][row], record["branch_mark"][row], record["leaf_mark"][row])
    is_real = len(z) <= MOST_REAL_DIMENSIONS
    position, branch_mark, leaf_mark = (y.real.copy() if is_real else y for y in vectors)
    time_left, lifetime = float(record["time"][row]), float(record["lifetime"][row])
    mark = leaf_mark if children < 0 else branch_mark
    rate, q = (law.rate or 0.0, law.offspring or {}) if law else (0.0, {})
    weight, born, ended = None, z + c * position, z + c * (position + mark)
    if coefficients is not None and children < 0:
        weight = complex(record["leaf_term"][row]) * math.exp(-rate * time_left)
    elif coefficients is not None:
        coefficient = coefficients[children] if children < len(coefficients) else 0j
        reflected = float(box.sign(ended)) ** (children + 1)  # s·f(s·u)
        weight = lifetime / rate * reflected * coefficient / q[children]
    return Node(
        label=label,
        time_left=time_left,
        lifetime=lifetime,
        offspring=None if children < 0 else children,
        position=position,
        point=box.fold(born),
        sign=int(box.sign(born)),
        mark=mark,
        displacement=position if len(position) == 1 else position + mark,
        leaf_mark=None if np.isnan(leaf_mark[0]) else leaf_mark,
        weight=weight,
        value=complex(record["value"][row]),
    )
