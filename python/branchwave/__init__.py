"""Solve u_tt + γu_t − c²Δu = f(u) at any point, by random branching trees or a spectral method.

>>> import numpy as np
>>> import branchwave as bw
>>> problem = bw.Problem("u_tt = u_xx - sin(u)", psi="4*sech(x)")
>>> u = bw.solve(problem, *bw.grid(np.linspace(-5, 5, 41), t=[0, 0.5, 1]), atol=1e-4, seed=1)
>>> u[20].real.round(2).tolist()  # at x = 0, where the solution is 4 atan(t)
[0.0, 1.85, 3.14]

``u.stderr`` holds the error bars, and ``u.reliable`` says whether to believe them. ``u.plot()``
draws the result, ``u.animate()`` plays it, and ``u.save("u.npz")`` keeps it for `load`.

`Problem` states an equation, `solve` estimates its solution, and `Solution` holds the result.
`verify` checks one independently, `horizon` says how far in time the trees reach, and
`sample_tree` shows one of them.
"""

import importlib as _importlib
import typing as _typing

from ._core import __version__
from ._errors import ConvergenceWarning, ProblemError, ReliabilityWarning
from ._methods import QMC, Classic, Guided
from ._problem import Problem
from ._solution import Solution
from ._solve import solve

# What `solve` does not need is imported on first use, to keep `import branchwave` quick.
_LAZY = {
    "grid": "._grid",
    "load": "._load",
    **dict.fromkeys(["Horizon", "horizon"], "._horizon"),
    **dict.fromkeys(["Node", "Tree", "sample_tree"], "._tree"),
    **dict.fromkeys(["Verification", "verify"], "._verify"),
}

if _typing.TYPE_CHECKING:
    from ._grid import grid
    from ._horizon import Horizon, horizon
    from ._load import load
    from ._tree import Node, Tree, sample_tree
    from ._verify import Verification, verify
else:

    def __getattr__(name):
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_importlib.import_module(_LAZY[name], __name__), name)

    def __dir__():
        return sorted({*globals(), *_LAZY})


__all__ = [
    "QMC",
    "Classic",
    "ConvergenceWarning",
    "Guided",
    "Horizon",
    "Node",
    "Problem",
    "ProblemError",
    "ReliabilityWarning",
    "Solution",
    "Tree",
    "Verification",
    "__version__",
    "grid",
    "horizon",
    "load",
    "sample_tree",
    "solve",
    "verify",
]
