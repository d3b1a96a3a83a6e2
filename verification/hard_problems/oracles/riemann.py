"""u_tt + γu_t − c²u_ss = −mass·u + source, by quadrature against the Riemann function.

With K(y, t) = ½·e^(−γt/2)·I₀(q) and q² = (γ²/4 − mass)(t² − y²), and all integrals over the cone,

    u = ½·e^(−γt/2)·(φ(s + ct) + φ(s − ct)) + ∫ (K_t + γK)·φ + K·ψ dy + ∬ K(y, t − τ)·source dy dτ.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import mpmath
import numpy as np
from scipy.special import ive, roots_legendre

from ..formulas import MPMATH, NUMPY, differentiate, function, plus, substitute, times
from . import ROUNDING, SAFETY, Truth
from .closed_form import DIGITS, OFFSET

# Gauss nodes on each panel, for the value and for its check.
NODES = 24, 16
# Panels on the cone besides those that the breakpoints make. Even, for the source's kink at y = 0.
PANELS = 4


@dataclass(frozen=True)
class Telegraph:
    """The data are formulas in s. The source may also depend on t, smoothly."""

    phi: str
    psi: str
    source: str
    mass: float
    c: float
    damping: complex
    # Values of s between which the data are smooth.
    breakpoints: Sequence[float] = ()
    # Whether the data cancel too much for double precision.
    cancels: bool = False

    def differentiated(self, variable: str) -> "Telegraph":
        """The problem that u_s or u_t solves."""
        source = differentiate(self.source, variable)
        if variable == "s":
            phi, psi = differentiate(self.phi, "s"), differentiate(self.psi, "s")
            return replace(self, phi=phi, psi=psi, source=source)
        acceleration = plus(
            times(self.c**2, differentiate(self.phi, "s", "s")),
            times(-self.damping, self.psi),
            times(-self.mass, self.phi),
            substitute(self.source, t=0),
        )
        return replace(self, phi=self.psi, psi=acceleration, source=source)

    def at(self, s: float, t: float) -> Truth:
        """The check also rounds the point differently: narrow data are sensitive to that."""
        with np.errstate(all="ignore"):
            terms = self._terms(s, t, NODES[0])
            check = self._terms(s + ROUNDING * (abs(s) + self.c * t), t, NODES[1])
        rounding = ROUNDING * np.abs(terms).sum() * (1 + abs(self._rate) * t)
        return Truth(
            complex(terms.sum()), float(SAFETY * abs(terms.sum() - check.sum()) + rounding)
        )

    @property
    def _rate(self) -> complex:
        return np.sqrt(complex(self.damping**2 / 4 - self.mass))

    def _terms(self, s: float, t: float, nodes: int) -> np.ndarray:
        unit, unit_weights = roots_legendre(nodes)
        unit, unit_weights = (unit + 1) / 2, unit_weights / 2
        breaks = np.clip((np.array(self.breakpoints) - s) / self.c, -t, t)
        ends = np.union1d(np.linspace(-t, t, PANELS + 1), breaks)
        y = (ends[:-1, None] + np.outer(np.diff(ends), unit)).ravel()
        weights = np.outer(np.diff(ends), unit_weights).ravel()

        edges = self._data(self.phi, s + self.c * np.array([-t, t]))
        places = s + self.c * y
        kernel = self._kernel(0, y, t)
        phi_kernel = self._rate**2 * t * self._kernel(1, y, t) + self.damping / 2 * kernel
        terms = [
            np.exp(-self.damping * t / 2) * edges / 2,
            weights * phi_kernel * self._data(self.phi, places),
            weights * kernel * self._data(self.psi, places),
        ]
        if self.source != "0":
            spans = t - np.abs(y)
            tau = np.outer(spans, unit)
            source = function(self.source, ["s", "t"], NUMPY)(places[:, None], tau)
            integrand = self._kernel(0, y[:, None], t - tau) * source
            terms.append(weights * spans * (integrand @ unit_weights))
        return np.concatenate(terms)

    def _kernel(self, order: int, y: np.ndarray, t: float | np.ndarray) -> np.ndarray:
        """½·e^(−γt/2)·I_n(q)/qⁿ, for n = 0 or 1."""
        q = self._rate * np.sqrt(np.abs((t - y) * (t + y)))
        bessel = np.where(q == 0, 0.5**order, ive(order, q) / q**order)
        return bessel * np.exp(np.abs(q.real) - self.damping * t / 2) / 2

    def _data(self, formula: str, places: np.ndarray) -> np.ndarray:
        if not self.cancels:
            return function(formula, ["s"], NUMPY)(places) + 0 * places
        # Fractions that were rounded to doubles would no longer cancel.
        exact = re.sub(r"/(\d+)\b(?![.e])", r"/mpf(\1)", formula)
        data = function(exact, ["s"], MPMATH | {"mpf": mpmath.mpf})
        with mpmath.workdps(DIGITS):
            return np.array([complex(data(mpmath.mpf(s) + OFFSET)) for s in places])
