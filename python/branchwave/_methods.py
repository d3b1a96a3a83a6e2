"""The methods that `solve` can use, and their settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from . import _core
from ._errors import ProblemError
from ._input.callables import Function, describe
from ._input.formulas import as_function, compile_function
from ._input.numbers import as_integer, as_positive, show
from ._input.points import coordinate_names
from ._problem import Formula, Problem, constants


@dataclass(frozen=True)
class Classic:
    """The estimator of Chan and Privault [1]_, with exactly their law of trees.

    A node lives for an exponential time. If it outlives the time left it returns the boundary
    term; otherwise it has k children with probability q_k, and returns their weighted product.

    Parameters
    ----------
    rate : float, optional
        The rate λ of the lifetimes. By default it is chosen from the problem and the time.
    offspring : mapping, optional
        The law ``{k: q_k}``, which must sum to 1 and be positive where f has a term in u^k.
        By default it is chosen from the coefficients of f.

    References
    ----------
    .. [1] Chan and Privault, "Probabilistic representation and classical solutions of wave
       equations with complex polynomial nonlinearities".

    Examples
    --------
    >>> import branchwave as bw
    >>> bw.Classic(rate=1, offspring={1: 0.5, 3: 0.5})
    Classic(rate=1.0, offspring={1: 0.5, 3: 0.5})
    """

    rate: float | None = None
    offspring: Mapping[int, float] | None = None

    def __post_init__(self) -> None:
        if self.rate is not None:
            vars(self)["rate"] = as_positive(self.rate, "rate")
        if self.offspring is not None:
            vars(self)["offspring"] = MappingProxyType(_as_law(self.offspring))

    def __reduce__(self) -> tuple[Any, ...]:
        return Classic, (self.rate, self._law())

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        return f"Classic(rate={self.rate}, offspring={self._law()})"

    def _law(self) -> dict[int, float] | None:
        return None if self.offspring is None else dict(self.offspring)


def _as_law(offspring: object) -> dict[int, float]:
    if not isinstance(offspring, Mapping):
        raise ProblemError(
            f"offspring must be a mapping such as {{1: 0.5, 3: 0.5}}, not {show(offspring)}"
        )
    law = {}
    for key, probability in offspring.items():
        children = as_integer(key, "each key of offspring", 0, 2**31 - 1)
        law[children] = as_positive(probability, f"offspring[{children}]", or_zero=True)
    return dict(sorted(law.items()))


@dataclass(frozen=True)
class QMC:
    """The low-variance estimator: scrambled Sobol points drive the top of each tree.

    Every node adds its boundary term to its branching term, where the classic estimator picks one
    of them. It is unbiased, and tunes itself. The error bar comes from independent scrambles.
    """


@dataclass(frozen=True)
class Guided:
    """Branching on the difference u − g from an approximate solution g.

    It is unbiased whatever g is, and reaches longer times the closer g is to u.

    Parameters
    ----------
    guide : formula or callable, optional
        A formula in the coordinates and ``t``, or any callable ``guide(*coordinates, t)``, which
        is first fitted by a Chebyshev series. `Solution.guide_error` then estimates its error.
        By default a guide is built by collocation on the point's light cone. Above ``dim=3``
        none is built or fitted: give a formula with no step or kink, for a single unknown.

    Examples
    --------
    >>> import branchwave as bw
    >>> problem = bw.Problem(f="-u^3", phi="0.1*cos(z)")
    >>> linear = bw.Guided("0.1*cos(z)*cos(t)")
    >>> u = bw.solve(problem, 0, 1, method=linear, atol=1e-6, seed=1)
    >>> print(f"{u.guide_error.real:.0e}")
    3e-04
    """

    guide: Formula | Function | None = None


Method = str | Classic | QMC | Guided

METHODS_BY_NAME: dict[str, Method] = {
    "auto": "auto",
    "classic": Classic(),
    "qmc": QMC(),
    "guided": Guided(),
    "spectral": "spectral",
}


def method_settings(method: object, problem: Problem) -> dict[str, Any]:
    """The name, rate, offspring law and guide (text, or a checked callable) of a method."""
    chosen = METHODS_BY_NAME.get(method.lower()) if isinstance(method, str) else method
    settings: dict[str, Any] = {"method": "auto", "rate": None, "offspring": None, "guide": None}
    if isinstance(chosen, Classic):
        settings.update(method="classic", rate=chosen.rate, offspring=chosen._law())
    elif isinstance(chosen, QMC):
        settings.update(method="qmc")
    elif isinstance(chosen, Guided):
        settings.update(method="guided")
        if chosen.guide is not None:
            params = constants(problem)
            settings.update(guide=as_function(chosen.guide, "guide", problem.dim, params, ["t"]))
    elif isinstance(chosen, str):
        settings.update(method=chosen)
    else:
        raise ProblemError(
            f"method must be one of {', '.join(map(repr, METHODS_BY_NAME))}, "
            f"or Classic(...), QMC() or Guided(...), not {show(method)}"
        )
    return settings


def compile_settings(settings: Mapping[str, Any], dim: int) -> _core.Method:
    guide = settings["guide"]
    if guide is not None:
        guide = compile_function(guide, "guide", (*coordinate_names(dim), "t"))
    return _core.Method(
        settings["method"], rate=settings["rate"], offspring=settings["offspring"], guide=guide
    )


def compile_method(method: object, problem: Problem) -> _core.Method:
    return compile_settings(method_settings(method, problem), problem.dim)


def record_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings as they come back from JSON."""
    law, guide = settings["offspring"], settings["guide"]
    return {
        **settings,
        "offspring": None if law is None else {str(k): q for k, q in law.items()},
        "guide": describe(guide) if callable(guide) else guide,
    }
