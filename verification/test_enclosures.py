"""The ball arithmetic behind `horizon` encloses what the engine computes, for every operation."""

import numpy as np
import pytest

import branchwave as bw
from branchwave._horizon.cone import Cone

FUNCTIONS = (
    "sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan asinh acosh atanh "
    "exp log sqrt abs re im conj sign erf"
)
W = "(z1 - z2^2/2)"
FORMULAS = [
    *(f"{name}({W}) + z1" for name in FUNCTIONS.split()),
    "floor(z1 + 0.3)*z2 + z1",
    f"{W}^-3 - z1",
    f"{W}^1.5 + z1",
    f"{W}^z2 + z1",
    "sin(2*z1 - z2/3)*exp(i*(z2 - 6*z1)/(1 + i))",
    "sin(z1 + i*z2)",
    "3*(z1 - z2)",
    f"z2/{W} - z1*z2",
    "min(z1, 3*z2) + 2*max(z1, z2^2)",
    "where(z1 < z2, z1^2, -z2) + 2*where(z1 >= 0.7, z2, 3*z1)",
    "heaviside(z1 - 0.7)*z2 + where(z1 == 5, 9, z1)",
]


@pytest.mark.parametrize("formula", FORMULAS)
@pytest.mark.parametrize(("c", "z"), [(1, [0.73, 0.41]), (0.6 + 0.8j, [-0.9 + 0.5j, 0.4 - 0.2j])])
@pytest.mark.slow_cases("0.8j")
def test_bounds_lie_just_above_the_sampled_suprema(formula, c, z):
    problem, t = bw.Problem(phi=formula, psi=f"i*({formula}) + 1", c=c, dim=2), 0.1
    cone, sampled = (Cone(problem, np.array(z, complex), 0, rigorous) for rigorous in (True, False))
    seen = sampled.sizes(0.999 * t)[1]
    for _ in range(30):
        bound = cone.settle(t, 200)
        assert seen.phi <= bound.phi
        assert seen.boundary <= bound.boundary
        if bound.phi < 1.03 * seen.phi and bound.boundary < 1.05 * seen.boundary:
            return
    pytest.fail(f"subdivision leaves {bound} far above {seen}")
