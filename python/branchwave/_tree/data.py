"""The nodes of a tree, for the drawings that `Tree` itself calls."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._input.numbers import Complexes
from .._methods import Classic
from .._problem import Problem


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Node:
    """A particle κ. Positions and marks are vectors y, which stand for z + c·y.

    They are real up to 3 dimensions. Above, a mark is a real direction times a complex length.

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
    point : ndarray
        The same place as z + c·y, folded into the domain if there is one.
    sign : int
        −1 if that place lies across an odd number of Dirichlet walls, and else 1.
    mark : ndarray
        X(T), its move during the truncated lifetime T.
    displacement : ndarray
        The cumulative displacement: `position` in d = 1, and ``position + mark`` above.
    leaf_mark : ndarray or None
        The mark at which it meets the initial data. Outside the classic method interior nodes
        have one too, and the data are met at both signs of it.
    weight : complex or None
        W∘ for an interior node and W^b for a boundary node, without the factor e^(λT). None where
        the paper does not define them: other methods, damping, boundary data, and f other than
        Σ a_k u^k with constant a_k.
    value : complex
        H of the subtree that it roots.
    """

    label: tuple[int, ...]
    time_left: float
    lifetime: float
    offspring: int | None
    position: NDArray[Any]
    point: Complexes
    sign: int
    mark: NDArray[Any]
    displacement: NDArray[Any]
    leaf_mark: NDArray[Any] | None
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

    def __repr__(self) -> str:
        with np.printoptions(threshold=3, edgeitems=1):
            parts = [f"{field.name}={getattr(self, field.name)!r}" for field in fields(self)]
        return f"Node({', '.join(parts)})"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TreeData:
    """The fields of `Tree`, which documents them, and the ways to reach its nodes."""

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


def label_text(node: Node) -> str:
    return f"({','.join(map(str, node.label))})"
