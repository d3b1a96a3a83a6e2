"""The result of `horizon`."""

import math
from dataclasses import dataclass

from .._input.numbers import Complexes
from .._methods import Classic
from .._one_point import point_text
from .._problem import Problem


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Horizon:
    """Times up to which E|H|^p is proven finite, throughout the light cone of a point.

    The conditions are sufficient, not necessary: estimates often stay good for longer.

    Attributes
    ----------
    sharp : float
        The longest of the times, from an integral equation that bounds E|H|^p.
    paper : float
        From Proposition 5.3 of Chan and Privault, or 5.2 if f is linear.
    existence : float
        From their Theorems 4.3 and 6.1, on mild and classical solutions: `paper` for p = 1.
    explicit : float
        From their explicit threshold, which takes λ = t and q_k ∝ |a_k| in place of `method`.
    interior_constant, boundary_constant : float
        C∘ = max |a_k|/q_k and C_b, the bound of the boundary weight, on the cone of height
        `paper`; or of height 1 if that is infinite.
    method : Classic
        The rate and offspring law for which the times hold.
    rigorous : bool
        Whether the suprema over the cone were enclosed by ball arithmetic, and not sampled.
    notes : tuple of str
        What limits the result.
    problem, z, p
    """

    problem: Problem
    z: Complexes
    p: float
    sharp: float
    paper: float
    existence: float
    explicit: float
    interior_constant: float
    boundary_constant: float
    method: Classic
    rigorous: bool
    notes: tuple[str, ...]

    def recommend(self) -> Classic:
        """The rate and offspring law that give the longest `sharp` horizon.

        For p = 1 every law gives the same, so this returns the best for p = 2.
        """
        from .best_law import best_law

        return best_law(self.problem, self.z, self.p, self.method, self.sharp, self.rigorous)

    def __repr__(self) -> str:
        rows = {
            "sharp bound": _time_text(self.sharp),
            "paper's condition": _time_text(self.paper),
            "the same for p = 1": _time_text(self.existence),
            "explicit threshold": _time_text(self.explicit),
            "constants": f"C∘ = {self.interior_constant:.4g}, C_b = {self.boundary_constant:.4g}",
            "suprema": "rigorous, by ball arithmetic" if self.rigorous else "sampled, not rigorous",
        }
        if self.method.offspring is not None:
            law = ", ".join(f"q{k} = {q:.4g}" for k, q in self.method.offspring.items())
            rows["law of the trees"] = f"λ = {self.method.rate:.7g}, {law}"
        title = f"Times up to which E|H|^{self.p:g} is finite at {point_text(self.z)}"
        lines = (f"  {name:<20}{text}" for name, text in rows.items())
        return "\n".join([title, *lines, *self.notes])


def _time_text(time: float) -> str:
    """Four digits, rounded down."""
    if time in (0, math.inf):
        return f"{time:g}"
    unit = 10.0 ** (math.floor(math.log10(time)) - 3)
    return f"{time // unit * unit:.4g}"
