"""The result of `sample_tree`."""

from dataclasses import dataclass
from typing import Any

from .._input.points import MOST_REAL_DIMENSIONS
from .._one_point import complex_text, point_text
from .data import TreeData, label_text

_PRINTED_NODES = 30


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Tree(TreeData):
    """A labelled random tree. Iterate over it for its nodes, or index it by a label.

    Attributes
    ----------
    nodes : tuple of Node
        In the order of their labels, so parents come first.
    estimate : complex
        Its sample of u(z, t). It is `value`, unless there is damping, a guide or boundary data.
        Above 3 dimensions it is the real part alone, if the solution is known to be real.
    method : str
    law : Classic or None
        The rate λ and the law q, for the classic method and a polynomial f other than 0.
    problem, z, t, seed
    """

    def plot(self, view: str = "both", ax: Any = None) -> Any:
        """Draw the labelled ``"tree"``, its paths in the light ``"cone"``, or ``"both"``.

        Returns the figure. One view can be drawn into `ax`. Needs the extra `plot`.
        Above 3 dimensions the paths are real parts, and may leave the cone.
        """
        from .plot import plot_tree

        return plot_tree(self, view, ax)

    def __repr__(self) -> str:
        rows = [("node", "T", "children", "displacement", "weight", "H")]
        is_cut = self.problem.dim > MOST_REAL_DIMENSIONS
        shown = 2 if is_cut else None
        for node in self.nodes[:_PRINTED_NODES]:
            children = "boundary" if node.offspring is None else str(node.offspring)
            weight = "-" if node.weight is None else complex_text(node.weight, 3)
            moved = " ".join(f"{y:+.3f}" for y in node.displacement[:shown]) + " ..." * is_cut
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
