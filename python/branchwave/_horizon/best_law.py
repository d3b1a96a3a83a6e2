"""The rate and offspring law that give the longest horizon."""

import math

import numpy as np

from .._input.numbers import Complexes, Reals
from .._methods import Classic
from .._problem import Problem
from .cone import Sizes
from .moments import Law, log_moment_bound
from .search import Search, Stage, lifted_at


@np.errstate(all="ignore")
def best_law(
    problem: Problem, z: Complexes, p: float, method: Classic, sharp: float, rigorous: bool
) -> Classic:
    """Alternates between the horizon of a law, and the law with the least moment just before it."""
    from scipy.optimize import minimize

    if not 0 < sharp < math.inf:
        return method
    lifted = problem if problem.domain is None else lifted_at(problem, z, sharp)
    search, p = Search(Stage(problem, lifted), z, rigorous), p if p > 1 else 2
    if search.linear:
        return method
    children = [k for k, q in (method.offspring or {}).items() if q]

    def law(logs: Reals) -> Law:
        shares = np.exp(np.append(logs[1:], 0))
        return Law(
            math.exp(logs[0]), dict(zip(children, (shares / shares.sum()).tolist(), strict=True))
        )

    def moment(logs: Reals, sizes: Sizes) -> float:
        return min(log_moment_bound(sizes, law(logs), p), 1e300)

    def reach(logs: Reals, start: float) -> float:
        return search.horizon(lambda sizes: moment(logs, sizes) < 1e300, start)

    logs, time = np.array([-math.log(sharp), *[0.0] * (len(children) - 1)]), sharp
    for margin in 0.9, 0.97, 0.99:
        time = reach(logs, time)
        options = {
            "initial_simplex": logs + 0.3 * np.eye(len(logs) + 1, len(logs), -1),
            "xatol": 0.02,
        }
        options["fatol"] = math.inf
        sizes = search.cone.sizes(margin * time)[1]
        logs = minimize(moment, logs, args=(sizes,), method="Nelder-Mead", options=options).x
    best = law(logs)
    return Classic(best.rate, best.offspring)
