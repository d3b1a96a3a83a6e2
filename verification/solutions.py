"""Problems whose solutions are known in closed form."""

from dataclasses import dataclass

import numpy as np
import sympy

import branchwave as bw

T, U = sympy.symbols("t u")
Z = sympy.symbols("z1:4")


@dataclass(frozen=True)
class Known:
    problem: bw.Problem
    u: sympy.Expr

    def function(self, *derivative):
        """u or a derivative, as a NumPy function of the coordinates and t."""
        expression = self.u.diff(*sympy.symbols(derivative)) if derivative else self.u
        return sympy.lambdify([*Z[: self.problem.dim], T], expression)

    def at(self, z, t, *derivative):
        return complex(self.function(*derivative)(*np.array(z, complex), t))


def with_data_of(u, f, **equation):
    return Known(bw.Problem(f=f, phi=u.subs(T, 0), psi=u.diff(T).subs(T, 0), **equation), u)


def travelling_wave(dim):
    """Table 2 of the paper: u_tt + Δu = u³ − u."""
    u = sympy.tanh((sympy.I * sum(Z[:dim]) / sympy.sqrt(dim) - 2 * T) / sympy.sqrt(6))
    return with_data_of(u, U**3 - U, c=1j, dim=dim)


def manufactured(u, force, *, c, dim, damping=0):
    """The problem with f = force + a source, chosen so that u solves it."""
    left = u.diff(T, 2) + damping * u.diff(T) - c**2 * sum(u.diff(z, 2) for z in Z[:dim])
    return with_data_of(u, force + left - force.subs(U, u), c=c, dim=dim, damping=damping)


def general(dim):
    """Everything at once: complex c and damping, a potential, a source and an entire f."""
    u = sympy.cos(Z[0] - T) * sympy.exp(Z[dim - 1] * T / 2) / 2 + sympy.I * sum(Z[:dim]) ** 2 / 4
    force = -sympy.sin(U) + Z[0] * sympy.cos(T) * U
    return manufactured(u, force, c=0.8 + 0.4j, dim=dim, damping=1 - 0.5j)
