"""`horizon`: up to what time are the moments of the classic estimator proven finite?"""

import numpy as np
from numpy.typing import ArrayLike

from .._errors import ProblemError
from .._input.numbers import as_positive, show
from .._methods import Classic, Method, method_settings
from .._one_point import as_one_place, check_scalar
from .._problem import Problem
from .result import Horizon

_DEFAULT_LAW = Classic()


def horizon(
    problem: Problem,
    z: ArrayLike,
    *,
    p: float = 2,
    method: Method = _DEFAULT_LAW,
    rigorous: bool = True,
) -> Horizon:
    """The times up to which the classic estimator H has a finite p-th moment.

    Parameters
    ----------
    problem : Problem
        Its f must be a polynomial in u, and any boundary data must be formulas. Above three
        dimensions the times end where the complex marks can reach a pole, a cut or a jump.
    z
        One point.
    p : float
        At least 1. With p = 1 the mean exists, and with p = 2 the error bar does.
    method : "classic" or Classic
        A rate or offspring law left to the default is the one that `solve` would choose at the
        time `Horizon.sharp`, and is returned in `Horizon.method`.
    rigorous : bool
        If false, sample the suprema of the data, as is always done for an opaque callable.

    Returns
    -------
    Horizon

    Examples
    --------
    The solution 6/(1 − t)² blows up at t = 1:

    >>> import branchwave as bw
    >>> problem = bw.Problem(f="u^2", phi=6, psi=12)
    >>> round(bw.horizon(problem, 0, p=1).sharp, 1)
    1.0
    """
    from .walls import horizon_with_walls  # imports flint

    point = as_one_place(problem, z)
    check_scalar(problem, "horizon")
    power = as_positive(p, "p")
    if power < 1:
        raise ProblemError(f"p must be at least 1, such as 2 for the variance, not {show(p)}")
    if not isinstance(rigorous, int | np.bool_) or rigorous not in (True, False):
        raise ProblemError(f"rigorous must be True or False, not {show(rigorous)}")
    options = method_settings(method, problem)
    if options["method"] != "classic":
        raise ProblemError(
            f"method = {show(method)} has no proven horizon: the bounds are for the paper's "
            "exponential lifetimes and product weights, which only 'classic' has; pass 'classic' "
            "or Classic(...), and judge other methods by Solution.reliable"
        )

    if problem._compiled.degree is None:
        raise ProblemError(
            f"f = {problem.f!r} is not a polynomial in u, so horizon cannot bound it: its trees "
            "have no largest number of children N, which the paper's conditions need, and they "
            "expand f about a centre that changes with t; pass a Taylor polynomial of f for a "
            "guide, and judge the estimates by Solution.reliable"
        )
    classic = Classic(options["rate"], options["offspring"])
    return horizon_with_walls(problem, point, power, classic, bool(rigorous))
