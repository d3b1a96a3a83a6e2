"""The equation and its initial data."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import InitVar, dataclass, field, fields
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, SupportsComplex, SupportsFloat

from numpy.typing import NDArray

from . import _core
from ._errors import ProblemError
from ._input import equations, spelling
from ._input.arguments import read_arguments
from ._input.boundary import Boundary, Condition, by_wall, rebuilt, wall_name
from ._input.callables import Function, describe
from ._input.constants import with_speed
from ._input.domain import Domain
from ._input.formulas import compile_function
from ._input.gradient import as_grad_phi, batched_gradient
from ._input.late_binding import Bindings
from ._input.numbers import as_integer, number_text, show
from ._input.opaque import Batched
from ._input.points import MOST_REAL_DIMENSIONS, coordinate_names
from ._input.typed import Derived, Origin, Typed, leaves
from ._input.unknowns import labelled, mapped

Formula = str | complex | SupportsComplex | SupportsFloat
Data = Formula | Function

_BY_UNKNOWN = ("f", "phi", "psi", "damping")
_DEFAULTS = {"f": "0", "phi": "0", "psi": "0", "c": 1, "dim": 1, "damping": 0, "params": {}}


class _Unset:
    """Tells an argument that was left out from one that clashes with `equation`."""

    def __repr__(self) -> str:
        return "..."


_UNSET: Any = _Unset()


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """The equation u_tt + damping·u_t − c²Δu = f, with u = phi and u_t = psi at t = 0.

    A problem is checked when built, and is immutable, comparable and picklable. A notebook
    shows it typeset. Tables and plots name the coordinates as its formulas or callables do.

    Parameters
    ----------
    equation : text, SymPy Eq or a list of them, optional
        A whole equation, such as ``"u_tt + 0.1*u_t = 4*u_xx - sin(u)"``, in place of `f`, `c` and
        `damping`. It names the unknown, and gives `dim` if its derivatives show that. A list is a
        system. The problem prints as the equation that was understood.
    f : formula, sequence, mapping or callable
        A formula in ``u``, its first derivatives (``u_t``, ``u_x``, ...), the coordinates and
        ``t``; the coefficients ``[a0, ..., aN]`` or ``{k: a_k}`` of a polynomial, as numbers or
        formulas; or a callable ``f(u)`` or ``f(u, *coordinates, t)`` made of arithmetic and
        NumPy functions. By default 0.
        For a system, a mapping by unknown, such as ``{"u": "-u*v^2", "v": "-v*u^2"}``; `phi`,
        `psi`, `damping` and boundary data may then be such mappings too, with 0 for any left out.
    phi, psi : formula or callable
        The initial value and velocity. A formula is text, a number or a SymPy expression, in
        ``z`` or ``x`` for ``dim=1`` and in ``x1, x2, ...`` or ``z1, z2, ...`` above; up to
        ``dim=3`` also in ``x, y, z``. ``r`` is the distance from the origin, and ``sum(x_k^2)``
        and ``prod(cos(x_k/k))`` run over the coordinates. A callable takes one argument for each
        coordinate, or one array of them all, as in ``lambda x: np.exp(-x @ x)``.
    c : complex or constant formula
        The wave speed, not zero; by default 1. ``c=1j`` gives the elliptic equation u_tt + Δu = f.
    dim : int
        The number of space coordinates, from 1 to 250; by default 1. Above 3 the trees leave the
        real space, so the data and `f` must be holomorphic, and there can be no `domain`.
    damping : complex or constant formula
        The coefficient of u_t; by default 0.
    params : mapping, optional
        Names for constants used in the formulas; a value may be a formula in the others. Unless
        one is named ``c``, that name is the speed. A parameter ``c`` is not the speed unless
        ``c="c"`` says so, and gets a warning if it differs from it.
    grad_phi : callable or sequence of callables, optional
        The gradient of a callable `phi`, used in place of differences if `phi` is not traced.
        It is not used above ``dim=3``.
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

    Attributes
    ----------
    unknowns : tuple of str
        Their names. For a system, the last axis of a `Solution` runs over them.

    Raises
    ------
    ProblemError
        For bad input.

    Notes
    -----
    A problem keeps what was typed. After ``dataclasses.replace(problem, params=...)`` every formula
    follows the new values, also in `c`, `damping`, `domain` and other parameters, whose attributes
    are plain numbers. That holds after pickling, and after `Solution.save` and `load`.

    A callable made of arithmetic and NumPy functions is traced into a formula, which runs at full
    speed and is what the attribute then holds. Any other is called on 1-D arrays of points, from
    several threads. It must accept complex arguments if c or the points are not real, or if
    `dim` is above 3. A callable of one array means what it gives for a single point, of shape
    ``(dim,)``; it gets many at once only if that is found to give the same values.

    Examples
    --------
    >>> import numpy as np
    >>> import branchwave as bw
    >>> bw.Problem(f={1: -1, 3: -1}, phi=lambda x, y: np.sin(x) * y, dim=2)
    Problem(f='-u - u^3', phi='sin(z1)*z2', dim=2)
    >>> bw.Problem("u_tt = Δu - u^3", phi="exp(-r^2/dim)", dim=100)
    Problem('u_tt = Δu - u^3', phi='exp(-r^2/dim)', dim=100)
    >>> bw.Problem(phi="cos(pi*x)", domain=[-1, 1], boundary="periodic")
    Problem(phi='cos(pi*x)', domain=[[-1.0, 1.0]], boundary='periodic')
    >>> bw.Problem(domain=[0, 1], boundary=[{"dirichlet": "sin(t)"}, "neumann"])
    Problem(domain=[[0.0, 1.0]], boundary=[[{'dirichlet': 'sin(t)'}, 'neumann']])
    >>> bw.Problem("∂_t^2 v + sin(v) = 4 Δv - v_t", phi="sech(x)")
    Problem('v_tt + v_t = 4*v_xx - sin(v)', phi='sech(x)')
    """

    f: str | Mapping[str, str]
    phi: str | Function | Mapping[str, str | Function]
    psi: str | Function | Mapping[str, str | Function]
    c: complex
    dim: int
    damping: Any  # a complex number, or for a system perhaps a mapping of them
    params: Mapping[str, complex]
    grad_phi: Function | tuple[Function, ...] | None
    domain: Domain | None
    boundary: Boundary | None
    equation: equations.Equation | None = field(compare=False)
    unknowns: tuple[str, ...] = field(init=False)
    if TYPE_CHECKING:  # not a field
        _compiled: _core.Problem
        _bindings: Bindings
    _origin: InitVar[Origin | None] = None  # `replace` passes it on, and `fields` omits it

    def __init__(
        self,
        equation: Any = None,
        *,
        f: Data
        | Sequence[Formula]
        | Mapping[int, Formula]
        | Mapping[str, Data]
        | NDArray[Any] = _UNSET,
        phi: Data | Mapping[str, Data] = 0,
        psi: Data | Mapping[str, Data] = 0,
        c: Formula = _UNSET,
        dim: int = _UNSET,
        damping: Formula | Mapping[str, Formula] = _UNSET,
        params: Mapping[str, Formula] | None = None,
        grad_phi: Function | Sequence[Function] | None = None,
        domain: Sequence[Formula] | Sequence[Sequence[Formula]] | NDArray[Any] | None = None,
        boundary: Condition | Sequence[Condition | Sequence[Condition | None] | None] | None = None,
        _origin: Origin | None = None,
    ) -> None:
        given_dim = None if dim is _UNSET else as_integer(dim, "dim", 1, _core.MOST_DIMENSIONS)
        named = {"equation": equation, "f": f, "phi": phi, "psi": psi, "c": c, "damping": damping}
        named |= {"params": params, "domain": domain, "boundary": boundary}
        given = {name: value for name, value in named.items() if value is not _UNSET}
        state = read_arguments(given, given_dim, _origin)
        state["grad_phi"] = None
        if grad_phi is not None:
            if not callable(phi):
                raise ProblemError(
                    f"grad_phi is only for a callable phi; leave it out, and phi = {show(phi)} "
                    "is differentiated exactly"
                )
            gradient = as_grad_phi(grad_phi, state["dim"])
            state["grad_phi"] = gradient if callable(state["phi"]) else None
        self.__setstate__(state)

    def __getstate__(self) -> dict[str, Any]:
        state = {field.name: getattr(self, field.name) for field in fields(self)}
        state |= {name: mapped(state[name], _same) for name in _BY_UNKNOWN}
        state |= {"params": mapped(self.params, complex), "typed": typed(self)}
        equation = self.equation and equations.plain(self.equation)
        return state | {"boundary": rebuilt(self.boundary), "equation": equation}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Older pickles lack these fields.
        state = {"domain": None, "boundary": None, "equation": None, "unknowns": ("u",)} | state
        formulas = state.pop("typed", {})
        # Numbers of its own, since `Origin` tells by identity which ones were left as they were.
        state |= {name: mapped(state[name], _copy) for name in ("c", "damping", "params")}
        for name, formula in formulas.get("params", {}).items():
            state["params"][name] = Derived.of(state["params"][name], name, formula)
        frozen = {
            name: mapped(state[name], _same, MappingProxyType) for name in (*_BY_UNKNOWN, "params")
        }
        held = state | frozen | {"boundary": rebuilt(state["boundary"], mapping=MappingProxyType)}
        vars(self).update(held, _origin=Origin(formulas, held))
        if self.equation is not None:
            implied = {"f": self.f, "c": self.c, "damping": self.damping}
            vars(self)["equation"] = equations.stated(self.equation, implied)
        variables = coordinate_names(self.dim)
        gradient = None if self.grad_phi is None else batched_gradient(self.grad_phi, variables)
        vars(self)["_bindings"] = Bindings(_functions(self))
        vars(self)["_compiled"] = _core.Problem(
            f=[(self.unknowns[0], self.f)] if isinstance(self.f, str) else list(self.f.items()),
            phi=_compiled(self.phi, "phi", variables, gradient),
            psi=_compiled(self.psi, "psi", variables),
            c=self.c,
            dim=self.dim,
            damping=mapped(self.damping, _same, lambda each: list(each.items())),
            params=state["params"],
            domain=self.domain,
            boundary=None if self.boundary is None else _compiled_walls(self.boundary, self.dim),
        )

    def __hash__(self) -> int:
        parts = (self.f, self.phi, self.psi, self.damping)
        plain = (part for part in parts if isinstance(part, str | complex))
        return hash((*plain, self.c, self.dim, self.domain, self.unknowns))

    def __repr__(self) -> str:
        state = self.__getstate__()
        hidden, arguments = ["equation", "unknowns", "typed"], []
        if self.equation is not None:
            hidden += ["f", "c", "damping"]
            if self.dim <= MOST_REAL_DIMENSIONS:  # above, it prints with Δu, which shows no dim
                hidden.append("dim")
            arguments.append(_literal(understood(self)))
        given = (item for item in state.items() if item[1] != _DEFAULTS.get(item[0]))
        arguments += [f"{name}={_literal(value)}" for name, value in given if name not in hidden]
        return f"Problem({', '.join(arguments)})"

    def _repr_latex_(self) -> str:
        from ._latex import typeset

        return typeset(self.__getstate__(), understood(self), axis_names(self))


def is_system(problem: Problem) -> bool:
    """Whether its solutions have an axis for the unknowns, as they do even for a list of one."""
    return not isinstance(problem.f, str)


def understood(problem: Problem) -> equations.Equation | None:
    """How its equation was read, if it was given as one."""
    if problem.equation is None:
        return None
    return equations.read(problem.equation, problem.dim, None, dict(problem.params))[1]


def typed(problem: Problem) -> Typed:
    """What was typed, for the arguments whose attributes do not say it."""
    origin: Origin = vars(problem)["_origin"]
    return origin.typed


def axis_names(problem: Problem) -> tuple[str, ...]:
    """The coordinates as the user spelled them, for tables and plots."""
    parts = leaves([problem.equation or problem.f, problem.phi, problem.psi, problem.boundary])
    texts = [part for part in parts if isinstance(part, str)]
    used = spelling.in_formulas(texts, problem.unknowns, problem.params)
    used.update(typed(problem).get("coordinates", ()))
    found = spelling.chosen(used, problem.dim)
    if found is None and problem.equation is not None:
        found = spelling.chosen({"x"}, problem.dim)  # as its Laplacian prints: u_xx + u_yy
    return found or coordinate_names(problem.dim)


def constants(problem: Problem) -> dict[str, complex]:
    """What its formulas may name: the parameters, and the speed."""
    return with_speed(problem.params, problem.c, problem.unknowns)


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise ProblemError(f"problem must be a branchwave.Problem(...), not {show(problem)}")
    problem._bindings.warn_of_changes(stacklevel=3)


def _functions(problem: Problem) -> Iterator[tuple[str, Any]]:
    """All that may be a kept callable, with what messages call it."""
    yield from (*labelled(problem.phi, "phi"), *labelled(problem.psi, "psi"))
    gradient = problem.grad_phi
    yield from (("grad_phi", one) for one in (gradient if type(gradient) is tuple else [gradient]))
    for pair in by_wall(problem.boundary or "neumann", problem.dim):
        for _, data in pair:
            yield from labelled(data, "boundary")


def _copy(number: complex) -> complex:
    return complex(number.real, number.imag)


def _same(value: Any) -> Any:
    return value


def _compiled(
    data: Any, argument: str, variables: Sequence[str], gradient: Sequence[Batched] | None = None
) -> Any:
    each = [
        compile_function(one, label, variables, gradient) for label, one in labelled(data, argument)
    ]
    return list(zip(data, each, strict=True)) if isinstance(data, Mapping) else each[0]


def _compiled_walls(boundary: Boundary, dim: int) -> list[list[tuple[str, Any]]]:
    variables = (*coordinate_names(dim), "t")
    return [
        [
            (name, _compiled(data, f"the data of {wall_name(dim, axis, end)}", variables))
            for end, (name, data) in enumerate(pair)
        ]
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
