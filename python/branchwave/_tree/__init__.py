"""`sample_tree`: one tree of the production sampler, labelled as in the paper."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._input.numbers import Complexes, Reals
from .._input.points import as_seed
from .._methods import Classic, Method, compile_settings, method_settings
from .._one_point import as_one_point, complex_text, point_text
from .._problem import Problem

if TYPE_CHECKING:
    from .._core import Nodes

_PRINTED_NODES = 30
_RUN = 32  # trees grow together, so the first depends on how many there are


@dataclass(frozen=True, kw_only=True, eq=False)
class Node:
    """A particle κ. Positions and marks are real vectors y, which stand for z + c·y.

    Attributes
    ----------
    label : tuple of int
        The multi-index: (1,) for the root, and ``(*label, j)`` for a node's j-th child.
    time_left : float
        At its birth.
    lifetime : float
        τ. Outside the classic method, it is infinite for a node that does not branch.
    offspring : int or None
        J, the number of children; None for a boundary node.
    position : ndarray
        Where it is born.
    mark : ndarray
        X(T), its move during the truncated lifetime T.
    displacement : ndarray
        The cumulative displacement: `position` in d = 1, and ``position + mark`` in d = 2, 3.
    leaf_mark : ndarray or None
        The mark at which it meets the initial data. Outside the classic method interior nodes
        have one too, and the data are met at both signs of it.
    weight : complex or None
        W∘ for an interior node and W^b for a boundary node, without the factor e^(λT). None where
        the paper does not define them: other methods, damping, and f other than Σ a_k u^k.
    value : complex
        H of the subtree that it roots.
    """

    label: tuple[int, ...]
    time_left: float
    lifetime: float
    offspring: int | None
    position: Reals
    mark: Reals
    displacement: Reals
    leaf_mark: Reals | None
    weight: complex | None
    value: complex

    @property
    def interior(self) -> bool:
        """Whether it dies before its time is up."""
        return self.offspring is not None

    @property
    def truncated_lifetime(self) -> float:
        """T, the smaller of `lifetime` and `time_left`."""
        return min(self.lifetime, self.time_left)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Tree:
    """A labelled random tree. Iterate over it for its nodes, or index it by a label.

    Attributes
    ----------
    nodes : tuple of Node
        In the order of their labels, so parents come first.
    estimate : complex
        Its sample of u(z, t). It is `value`, unless there is damping or a guide.
    method : str
    law : Classic or None
        The rate λ and the law q, for the classic method and a polynomial f other than 0.
    problem, z, t, seed
    """

    problem: Problem
    z: Complexes
    t: float
    nodes: tuple[Node, ...]
    estimate: complex
    method: str
    law: Classic | None
    seed: int

    @property
    def value(self) -> complex:
        """H(z, t)."""
        return self.nodes[0].value

    @property
    def interior(self) -> tuple[Node, ...]:
        """The nodes that die before their time is up."""
        return tuple(node for node in self.nodes if node.interior)

    @property
    def boundary(self) -> tuple[Node, ...]:
        """The nodes that reach the initial data."""
        return tuple(node for node in self.nodes if not node.interior)

    def plot(self, view: str = "both", ax: Any = None) -> Any:
        """Draw the labelled ``"tree"``, its paths in the light ``"cone"``, or ``"both"``.

        Returns the figure. One view can be drawn into `ax`. Needs the extra `plot`.
        """
        from .plot import plot_tree

        return plot_tree(self, view, ax)

    def __len__(self) -> int:
        return len(self.nodes)

    def __iter__(self) -> Iterator[Node]:
        return iter(self.nodes)

    def __getitem__(self, label: tuple[int, ...] | int) -> Node:
        wanted = label if isinstance(label, tuple) else (label,)
        for node in self.nodes:
            if node.label == wanted:
                return node
        raise KeyError(f"no node has the label {wanted}; the root is (1,), its first child (1, 1)")

    def __repr__(self) -> str:
        rows = [("node", "T", "children", "displacement", "weight", "H")]
        for node in self.nodes[:_PRINTED_NODES]:
            children = "boundary" if node.offspring is None else str(node.offspring)
            weight = "-" if node.weight is None else complex_text(node.weight, 3)
            moved = " ".join(f"{y:+.3f}" for y in node.displacement)
            lived, value = f"{node.truncated_lifetime:.3g}", complex_text(node.value, 3)
            rows.append((label_text(node), lived, children, moved, weight, value))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        if len(self) > _PRINTED_NODES:
            lines.append(f"... and {len(self) - _PRINTED_NODES} more")
        title = (
            f"{self.method} tree at {point_text(self.z)}, t = {self.t:g}, seed {self.seed}: "
            f"{len(self.interior)} interior and {len(self.boundary)} boundary nodes, "
            f"estimate {complex_text(self.estimate)}"
        )
        return "\n".join([title, *lines])


def label_text(node: Node) -> str:
    return f"({','.join(map(str, node.label))})"


def sample_tree(
    problem: Problem, z: ArrayLike, t: float, *, method: Method = "classic", seed: int | None = None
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

    Examples
    --------
    >>> import branchwave as bw
    >>> problem = bw.Problem(f="u^2", phi="cos(z)")
    >>> tree = bw.sample_tree(problem, 0, 1, method=bw.Classic(rate=2), seed=1)
    >>> len(tree.boundary) - len(tree.interior)
    1
    """
    point, time = as_one_point(problem, z, t)
    settings, seed = method_settings(method, problem), as_seed(seed)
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
    coefficients = problem._compiled.coefficients if has_weights else None

    labels: dict[int, tuple[int, ...]] = {}
    born: Counter[int] = Counter()
    for row, parent in zip(rows, record["parent"][rows].tolist(), strict=True):
        born[parent] += 1
        labels[row] = (*labels.get(parent, ()), born[parent])
    nodes = (_node(record, row, label, law, coefficients) for row, label in labels.items())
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
    law: Classic | None,
    coefficients: list[complex] | None,
) -> Node:
    children, position = int(record["offspring"][row]), record["position"][row]
    time_left, lifetime = float(record["time"][row]), float(record["lifetime"][row])
    leaf_mark = record["leaf_mark"][row]
    mark = leaf_mark if children < 0 else record["branch_mark"][row]
    rate, q = (law.rate or 0.0, law.offspring or {}) if law else (0.0, {})
    weight = None
    if coefficients is not None and children < 0:
        weight = complex(record["leaf_term"][row]) * math.exp(-rate * time_left)
    elif coefficients is not None:
        coefficient = coefficients[children] if children < len(coefficients) else 0j
        weight = lifetime / rate * coefficient / q[children]
    return Node(
        label=label,
        time_left=time_left,
        lifetime=lifetime,
        offspring=None if children < 0 else children,
        position=position,
        mark=mark,
        displacement=position if len(position) == 1 else position + mark,
        leaf_mark=None if math.isnan(leaf_mark[0]) else leaf_mark,
        weight=weight,
        value=complex(record["value"][row]),
    )
