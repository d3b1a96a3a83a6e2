"""The equation and its initial data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, SupportsComplex, SupportsFloat

from numpy.typing import NDArray

from . import _core
from ._errors import ProblemError
from ._input.boundary import Boundary, Condition, as_boundary, by_wall, rebuilt, wall_name
from ._input.domain import Domain, as_domain
from ._input.formulas import as_constant, as_data, as_nonlinearity, as_params, compile_function
from ._input.numbers import as_integer, number_text, show
from ._input.opaque import Function, as_gradient, batched_gradient, describe
from ._input.points import coordinate_names

Formula = str | complex | SupportsComplex | SupportsFloat


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """The equation u_tt + damping·u_t − c²Δu = f, with u = phi and u_t = psi at t = 0.

    A problem is checked when built, and is immutable, comparable and picklable.

    Parameters
    ----------
    f : formula, sequence, mapping or callable
        A formula in ``u``, the coordinates and ``t`` that is entire in ``u``; the coefficients
        ``[a0, ..., aN]`` or ``{k: a_k}`` of a polynomial, as numbers or formulas; or a callable
        ``f(u)`` made of arithmetic and NumPy functions.
    phi, psi : formula or callable
        The initial value and velocity. A formula is text, a number or a SymPy expression, in
        ``z`` or ``x`` for ``dim=1`` and in ``z1, z2, z3``, ``x1, x2, x3`` or ``x, y, z`` above.
        A callable takes one argument for each coordinate.
    c : complex or constant formula
        The wave speed, not zero. ``c=1j`` gives the elliptic equation u_tt + Δu = f.
    dim : {1, 2, 3}
        The number of space coordinates.
    damping : complex or constant formula
        The coefficient of u_t.
    params : mapping, optional
        Names for constants used in the formulas.
    grad_phi : callable or sequence of callables, optional
        The gradient of a callable `phi`, used in place of differences if `phi` is not traced.
    domain : sequence, optional
        A box ``[[low, high], ...]``, with one pair for each axis; ``[low, high]`` will do for
        ``dim=1``. The ends are real numbers or constant formulas, and may be infinite. It needs a
        real c. By default, all of space.
    boundary : condition or sequence, optional
        One condition for all walls of `domain`, or a list with one entry for each axis, which is
        a condition or a pair ``[low, high]`` of them; for ``dim=1`` the pair alone will do.
        A condition is ``"periodic"``, ``"dirichlet"`` (u = 0), ``"neumann"`` (its outward
        derivative is 0), or ``{"dirichlet": data}`` or ``{"neumann": data}`` with a formula or a
        callable in the coordinates and ``t``.

    Raises
    ------
    ProblemError
        For bad input.

    Notes
    -----
    A callable made of arithmetic and NumPy functions is traced into a formula, which runs at full
    speed and is what the attribute then holds. Any other is called on 1-D arrays of points, from
    several threads. It must accept complex arguments if c or the points are not real.

    Examples
    --------
    >>> import numpy as np
    >>> import branchwave as bw
    >>> bw.Problem(f={1: -1, 3: -1}, phi=lambda x, y: np.sin(x) * y, dim=2)
    Problem(f='-u - u^3', phi='sin(z1)*z2', dim=2)
    >>> bw.Problem(phi="cos(pi*x)", domain=[-1, 1], boundary="periodic")
    Problem(phi='cos(pi*x)', domain=[[-1.0, 1.0]], boundary='periodic')
    >>> bw.Problem(domain=[0, 1], boundary=[{"dirichlet": "sin(t)"}, "neumann"])
    Problem(domain=[[0.0, 1.0]], boundary=[[{'dirichlet': 'sin(t)'}, 'neumann']])
    """

    f: str
    phi: str | Function
    psi: str | Function
    c: complex
    dim: int
    damping: complex
    params: Mapping[str, complex]
    grad_phi: Function | tuple[Function, ...] | None
    domain: Domain | None
    boundary: Boundary | None
    if TYPE_CHECKING:  # not a field
        _compiled: _core.Problem

    def __init__(
        self,
        *,
        f: Formula | Sequence[Formula] | Mapping[int, Formula] | NDArray[Any] | Function = 0,
        phi: Formula | Function = 0,
        psi: Formula | Function = 0,
        c: Formula = 1,
        dim: int = 1,
        damping: Formula = 0,
        params: Mapping[str, Formula] | None = None,
        grad_phi: Function | Sequence[Function] | None = None,
        domain: Sequence[Formula] | Sequence[Sequence[Formula]] | NDArray[Any] | None = None,
        boundary: Condition | Sequence[Condition | Sequence[Condition | None] | None] | None = None,
    ) -> None:
        dim = as_integer(dim, "dim", 1, 3)
        constants = as_params(params)
        box = as_domain(domain, dim, constants)
        state: dict[str, Any] = {
            "f": as_nonlinearity(f, dim, constants),
            "phi": as_data(phi, "phi", dim, constants),
            "psi": as_data(psi, "psi", dim, constants),
            "c": as_constant(c, "c", constants),
            "dim": dim,
            "damping": as_constant(damping, "damping", constants),
            "params": constants,
            "grad_phi": None,
            "domain": box,
            "boundary": as_boundary(boundary, box, dim, constants),
        }
        if grad_phi is not None:
            if not callable(phi):
                raise ProblemError(
                    f"grad_phi is only for a callable phi; leave it out, and phi = {show(phi)} "
                    "is differentiated exactly"
                )
            gradient = as_gradient(grad_phi, coordinate_names(dim))
            state["grad_phi"] = gradient if callable(state["phi"]) else None
        self.__setstate__(state)

    def __getstate__(self) -> dict[str, Any]:
        state = {field.name: getattr(self, field.name) for field in fields(self)}
        return state | {"params": dict(self.params), "boundary": rebuilt(self.boundary)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickles from before there were domains lack these fields.
        boundary = rebuilt(state.get("boundary"), mapping=MappingProxyType)
        box = {"domain": state.get("domain"), "boundary": boundary}
        vars(self).update(state | box, params=MappingProxyType(state["params"]))
        variables = coordinate_names(self.dim)
        gradient = None if self.grad_phi is None else batched_gradient(self.grad_phi, variables)
        vars(self)["_compiled"] = _core.Problem(
            f=self.f,
            phi=compile_function(self.phi, "phi", variables, gradient),
            psi=compile_function(self.psi, "psi", variables),
            c=self.c,
            dim=self.dim,
            damping=self.damping,
            params=state["params"],
            domain=self.domain,
            boundary=None if boundary is None else _compiled_walls(boundary, self.dim),
        )

    def __hash__(self) -> int:
        texts = (part for part in (self.f, self.phi, self.psi) if isinstance(part, str))
        return hash((*texts, self.c, self.dim, self.damping, self.domain))

    def __repr__(self) -> str:
        defaults = {"f": "0", "phi": "0", "psi": "0", "c": 1, "dim": 1, "damping": 0, "params": {}}
        given = (item for item in self.__getstate__().items() if item[1] != defaults.get(item[0]))
        return f"Problem({', '.join(f'{name}={_literal(value)}' for name, value in given)})"


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise ProblemError(f"problem must be a branchwave.Problem(...), not {show(problem)}")


def _compiled_walls(boundary: Boundary, dim: int) -> list[list[tuple[str, str | _core.Opaque]]]:
    variables = (*coordinate_names(dim), "t")

    def compiled(axis: int, end: int, data: str | Function) -> str | _core.Opaque:
        return compile_function(data, f"the data of {wall_name(dim, axis, end)}", variables)

    return [
        [(name, compiled(axis, end, data)) for end, (name, data) in enumerate(pair)]
        for axis, pair in enumerate(by_wall(boundary, dim))
    ]


def _literal(value: object) -> str:
    if isinstance(value, complex):
        return number_text(value)
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key!r}: {_literal(entry)}' for key, entry in value.items())}}}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_literal, value))}]"
    return describe(value) if callable(value) else repr(value)
