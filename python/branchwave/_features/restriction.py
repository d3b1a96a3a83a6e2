"""A function of z and t, seen in the real coordinates of one light cone."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._input.numbers import Complexes, Reals
from .nodes import Graph, indicators, node_values

Evaluate = Callable[[Complexes, Reals], Complexes]

ROUNDING = 1e-15  # relative: a few units in the last place
_JITTERED_RUNS = 3  # so that the errors of two nodes do not cancel in all


@dataclass(frozen=True)
class Restriction:
    """x ↦ evaluate(z + c·y, s), where x is y or (y, s) along a last axis.

    `graph` is the function's formula, if it has one, and `u` what stands for u in that.
    `fold` maps positions to those at which the formula is read, as on a periodic domain.
    """

    evaluate: Evaluate
    graph: Graph
    z: Complexes
    c: complex
    u: Evaluate | None = None
    fold: Callable[[Complexes], Complexes] | None = None

    @property
    def opaque(self) -> bool:
        return not self.graph or any(operation == "call" for operation, _, _ in self.graph)

    def values(self, x: Reals) -> Complexes:
        return self.evaluate(*self._points(x)).reshape(x.shape[:-1])

    def indicators(self, x: Reals, values: Complexes | None = None) -> Reals:
        """Along a last axis, functions that have minima at the features. The first is −|value|.

        Here and in `rounding`, a caller that has the `values` at x can save their evaluation.
        """
        columns = [-np.abs(self.values(x) if values is None else values).ravel()]
        if not self.opaque:
            columns += indicators(self.graph, node_values(self.graph, self._inputs(x)))
        stacked = np.stack(columns, axis=-1).reshape(*x.shape[:-1], len(columns))
        return np.asarray(np.where(np.isnan(stacked), np.inf, stacked))

    def rounding(self, x: Reals, values: Complexes | None = None) -> Reals:
        """How far rounding can move the values. Without a formula, only the last step is known."""
        if self.opaque:
            return np.asarray(ROUNDING * np.abs(self.values(x) if values is None else values))
        spread, inputs = np.zeros(x.shape[:-1]), self._inputs(x)
        plain = node_values(self.graph, inputs)[-1]
        for run in range(1, 1 + _JITTERED_RUNS):
            jitter = ROUNDING * np.sin(run * np.arange(1, 1 + len(self.graph)) ** 2)
            moved = node_values(self.graph, inputs, jitter)[-1]
            spread = np.fmax(spread, np.abs(moved - plain).reshape(spread.shape))
        return spread

    def _points(self, x: Reals) -> tuple[Complexes, Reals]:
        rows, dim = x.reshape(-1, x.shape[-1]), len(self.z)
        times = rows[:, dim].copy() if rows.shape[1] > dim else np.zeros(len(rows))
        return self.z + self.c * rows[:, :dim], times

    def _inputs(self, x: Reals) -> dict[str, Complexes]:
        z, t = self._points(x)
        z = z if self.fold is None else self.fold(z)
        inputs = {f"z{axis + 1}": column for axis, column in enumerate(z.T)}
        inputs["t"] = t.astype(complex)
        return inputs if self.u is None else inputs | {"u": self.u(z, t)}
