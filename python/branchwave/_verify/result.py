"""The result of `verify`."""

from dataclasses import dataclass
from typing import Literal

from .._box import Box
from .._input.numbers import Complexes
from .._one_point import complex_text, point_text
from .._problem import Problem

_IDENTITIES = {1: "d'Alembert", 2: "Poisson", 3: "Kirchhoff", 4: "Mild", 5: "Mild"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Verification:
    """The two sides of the mild identity at a point, and whether they agree.

    Attributes
    ----------
    verdict : {"passed", "failed", "inconclusive"}
        Inconclusive means that the check could not tell; `doubts` says why.
    left, right : complex
        u(z, t), and the integrals of the data and of f(u) over the light cone. If the identity
        fails only at an earlier point, these and the errors are for that one, which `doubts` names.
        Where the cone meets a wall, `right` is interpolated from the field that met the identity.
        A failure for a standing wave or a derivative shows its own two sides, as `doubts` says.
    stderr : float
        The sampling error of `residual`, or the spectral method's estimate; 0 for a candidate.
    quadrature_error : float
        An estimate, from rules of several orders.
    tolerance : float
        The largest ``abs(residual)`` that these errors and rounding can explain.
    method : str
        The method that gave u, or ``"candidate"``.
    seed : int or None
        Pass it to `verify` to repeat the check. None for a candidate.
    slabs : int
        The number of slabs of time in which the identity was checked; 1 for cones from t = 0.
        With more, `right` and the errors are those of the identity in the last slab.
    unknown : str
        The one that these figures are for. In a system, that which fared worst.
    doubts : tuple of str
    problem, z, t
    """

    problem: Problem
    z: Complexes
    t: float
    verdict: Literal["passed", "failed", "inconclusive"]
    left: complex
    right: complex
    stderr: float
    quadrature_error: float
    tolerance: float
    method: str
    seed: int | None
    doubts: tuple[str, ...]
    slabs: int = 1
    unknown: str = "u"

    @property
    def residual(self) -> complex:
        """The left side minus the right."""
        return self.left - self.right

    @property
    def passed(self) -> bool:
        """Whether the sides agree, in a check that was sharp enough to mean it."""
        return self.verdict == "passed"

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        rows = {
            self.unknown: self.method if self.seed is None else f"{self.method}, seed {self.seed}",
            "left side": complex_text(self.left, 12),
            "right side": complex_text(self.right, 12),
            "|residual|": f"{abs(self.residual):.1e}",
            "tolerance": f"{self.tolerance:.1e}",
            "standard error": f"{self.stderr:.1e}",
            "quadrature error": f"{self.quadrature_error:.1e}",
        }
        if self.slabs > 1:
            rows["slabs"] = str(self.slabs)
        where = f"{point_text(self.z)}, t = {self.t:g}"
        name = (
            "Green's"
            if Box(self.problem).walls_within(self.z, self.t)
            else _IDENTITIES[self.problem.dim]
        )
        title = f"{name} identity at {where}: {self.verdict}"
        lines = (f"  {name:<18}{text}" for name, text in rows.items())
        return "\n".join([title, *lines, *self.doubts])
