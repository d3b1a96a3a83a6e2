"""An oracle for problems without a closed form. It shares no code with the engine.

w(y, t) = u(z + c·y, t) solves w_tt + γw_t − Δw = f for real y. On the shrinking cube y = Lξ, with
L = reach − t, no wave enters through a face, so Chebyshev collocation needs no boundary condition.
"""

import numpy as np
from numpy.polynomial import chebyshev
from scipy.integrate import solve_ivp

ACCURACY = 1e-11


def collocate(f, phi, psi, *, c, z, t, damping=0, degree=48):
    """u(z, t), with `f(u, t, *z)`, `phi(*z)` and `psi(*z)` on NumPy arrays. The degree is even."""
    dim, reach = len(z), 1.15 * t
    nodes = chebyshev.chebpts2(degree + 1)
    slopes = chebyshev.chebvander(nodes, degree - 1) @ chebyshev.chebder(np.eye(degree + 1))
    derivative = np.linalg.solve(chebyshev.chebvander(nodes, degree).T, slopes.T).T
    xi = np.meshgrid(*[nodes] * dim, indexing="ij")

    def along(axis, values):
        return np.moveaxis(np.tensordot(derivative, values, (1, axis)), 0, axis)

    def points(time):
        return [start + c * (reach - time) * x for start, x in zip(z, xi, strict=True)]

    def rates(time, state):
        w, velocity = state = state.reshape(2, *xi[0].shape)
        width = reach - time
        drift = [sum(x * along(k, part) for k, x in enumerate(xi)) / width for part in state]
        laplacian = sum(along(k, along(k, w)) for k in range(dim)) / width**2
        force = laplacian - damping * velocity + f(w, time, *points(time))
        return np.ravel([velocity - drift[0], force - drift[1]])

    start = np.ravel([data(*points(0)) + 0j * xi[0] for data in (phi, psi)])
    end = solve_ivp(rates, (0, t), start, "DOP853", t_eval=[t], rtol=1e-12, atol=1e-12).y
    return complex(end.reshape(2, *xi[0].shape)[(0, *[degree // 2] * dim)])
