"""The compiled engine. Private: bad input raises `branchwave._errors.ProblemError`."""

from collections.abc import Callable, Sequence
from typing import Literal, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

_Complexes = NDArray[np.complex128]
_Reals = NDArray[np.float64]
_Batch = Callable[..., _Complexes]
_Part = Literal["f", "phi", "psi"]

__version__: str
MOST_DIMENSIONS: int

def simd() -> str:
    """The instruction set in use: "avx512", "avx2" or "scalar"."""

def mark_circles(dim: int) -> list[tuple[float, float, list[float]]]:
    """The circles on which a mark's R² lies: centre, radius, and chances of evenly spaced points.

    They are for u, u_t and the gradient, as far as their marks are complex.
    """

def constant(text: str, argument: str, params: dict[str, complex]) -> complex:
    """The value of a constant formula; `argument` names it in messages."""

def read_equations(
    texts: Sequence[str], dim: int | None, likely_dim: int, params: dict[str, complex]
) -> tuple[list[tuple[str, str, complex, str]], complex, int]:
    """For each text its unknown, f, damping and how it was understood; then c and the dimension."""

@final
class Opaque:
    """A function of one 1-D complex array an argument, called from worker threads."""

    def __new__(cls, function: _Batch, gradient: Sequence[_Batch] | None = None) -> Opaque: ...

_ByUnknown = str | Opaque | Sequence[tuple[str, str | Opaque]]

@final
class Problem:
    def __new__(
        cls,
        *,
        f: _ByUnknown,
        phi: _ByUnknown,
        psi: _ByUnknown,
        c: complex,
        dim: int,
        damping: complex | Sequence[tuple[str, complex]],
        params: dict[str, complex],
        domain: Sequence[Sequence[float]] | None = None,  # [low, high] for each axis
        boundary: Sequence[Sequence[tuple[str, _ByUnknown]]] | None = None,  # name and data
    ) -> Problem: ...
    @property
    def degree(self) -> int | None:
        """The degree of f in u; None unless it is a polynomial in u alone."""

    @property
    def coefficients(self) -> list[complex] | None:
        """a_0 to a_N, if f is a polynomial with constant coefficients."""

    @property
    def is_scalar(self) -> bool:
        """Whether f is a holomorphic function of one unknown, without its derivatives."""

    @property
    def suits_trees(self) -> bool:
        """Whether the method "qmc" takes an f of this kind."""

    @property
    def slopes(self) -> list[tuple[int, int | None]]:
        """The derivatives that f reads: the unknown, and the axis or None for t."""

    def decoupled(self, unknown: int, functions: Sequence[str | Opaque] | None = None) -> Problem:
        """The equation of one unknown by itself.

        In its f, these functions of z and t stand for the other unknowns and give all derivatives.
        By default they are blends of the initial data.
        """

    def evaluate(
        self, part: _Part, z: _Complexes, t: _Reals, u: _Complexes, unknown: int = 0
    ) -> _Complexes:
        """Values on n rows; z has shape (n, dim). NaN and infinity are passed on.

        u may have a column for each unknown, and then for each of the `slopes`.
        """

    def graph(self, part: _Part) -> list[tuple[str, list[int], complex]]:
        """Nodes as (operation, indices of the arguments, number); the last is the result.

        Operations: constant and powi (with the number), z1, z2, ..., t, u, add, sub, mul, div,
        neg, pow, min, max, less, lessequal, equal, select, call (opaque), and the functions in
        lower case (sin, sech, asinh, abs, heaviside, ...).
        """

    def placed(self, z: _Complexes) -> list[complex]:
        """A point in the domain: moved there by periods or from a rounding error outside."""

    def lifted(self, z: _Complexes, t: float) -> Problem:
        """What the classic trees of a point solve in the box: u less a lift of the wall data."""

    def classic_law(
        self, method: Method, z: _Complexes, t: float
    ) -> tuple[float, dict[int, float]]:
        """The rate and offspring law that the classic method uses at one point.

        For polynomial f, after damping is removed. With f = 0 the rate is 0: no tree branches.
        """

    def guide_value(self, z: _Complexes, t: float, degree: int) -> complex | None:
        """The value of one guide alone, built on one thread; None if it breaks down."""

    def sample_trees(self, method: Method, z: _Complexes, t: float, seed: int, count: int) -> Nodes:
        """A record of the trees that a run with this seed and `samples=count` draws at a point."""

@final
class Method:
    def __new__(
        cls,
        name: Literal["auto", "classic", "qmc", "guided", "spectral"],
        *,
        rate: float | None = None,
        offspring: dict[int, float] | None = None,
        guide: str | Opaque | None = None,
    ) -> Method: ...

@type_check_only
class Nodes(TypedDict):
    """One row a node, parents first. The point is z + c·y, with y real up to 3 dimensions."""

    tree: NDArray[np.int64]
    parent: NDArray[np.int64]  # a row, or -1; children are in the order of their rows
    time: _Reals  # time left at birth
    position: _Complexes  # (n, dim): y at birth
    lifetime: _Reals  # classic: the exponential draw, untruncated; else s, or inf with no branch
    offspring: NDArray[np.int64]  # -1 if the node does not branch
    branch_mark: _Complexes  # (n, dim): X(lifetime), NaN if the node does not branch
    leaf_mark: _Complexes  # (n, dim): X(time), NaN for an interior node of the classic method
    leaf_term: _Complexes  # the weighted boundary term, 0 where leaf_mark is NaN
    value: _Complexes  # the engine's H of the subtree
    estimate: _Complexes  # one a tree: its sample of u (differs from H with damping or a guide)

@type_check_only
class Estimates(TypedDict):
    """One row for each unknown at each point. One without samples yet has NaN, and a doubt."""

    value: _Complexes
    stderr_real: _Reals
    stderr_imag: _Reals
    degrees_of_freedom: _Reals  # of Student's t
    samples: NDArray[np.int64]
    reliable: NDArray[np.bool_]
    converged: NDArray[np.bool_]
    tail_index: _Reals  # inf for bounded samples, NaN if not estimated
    method: NDArray[np.uint8]  # 0 classic, 1 qmc, 2 guided, 3 spectral
    guide_error: _Complexes  # guide − value; NaN where no guide served
    doubts: list[str]  # cause and remedy, once for each kind of unreliable point
    shortfall: str | None  # what an unmet tolerance would take; None if it was met

@final
class Run:
    """The state of one call of `solve`. Its methods may be called during `drive`."""

    def __new__(
        cls,
        problem: Problem,
        method: Method,
        z: _Complexes,
        t: _Reals,
        *,
        derivative: Sequence[int | None],  # the index of a coordinate, or None for t
        seed: int,
        samples: int | None,
        atol: float | None,
        rtol: float | None,
        max_time: float | None,
        resumable: bool,  # keep what `state` needs to continue finished points
    ) -> Run: ...
    def drive(self, threads: int | None, tick: Callable[[], None]) -> None:
        """Work to the end on local threads, without the GIL.

        `tick` is called on this thread every 50 ms. An exception from it, from a signal handler
        or from a callable stops the work and is raised; `estimates` and `state` remain valid.
        """

    def take(self, seconds: float) -> bytes | None:
        """The next task for `Worker.execute`, of about that much counted work on one core.

        None if the run is finished, or must first be given the results of tasks handed out.
        """

    def give(self, result: bytes) -> None:
        """Accept the result of a task, once, in any order."""

    def finished(self) -> bool:
        """Whether the stopping rule or `max_time` has ended it. Tasks still out can be dropped."""

    def progress(self) -> float:
        """The estimated fraction done."""

    def restarted(self) -> int: ...
    def estimates(self, *, remedies: bool = False) -> Estimates: ...
    def state(self) -> bytes:
        """What has been computed so far, for `restore`. It begins with its own version."""

    def restore(self, state: bytes) -> None:
        """Continue, before any work, from a run with the same positional arguments, derivative and
        seed (the caller checks that). Samples, tolerances and max_time may differ.
        """

@final
class Worker:
    """Executes a run's tasks in any process. Keep it between tasks: it caches tapes and guides."""

    def __new__(
        cls, problem: Problem, method: Method, *, derivative: Sequence[int | None], seed: int
    ) -> Worker: ...
    def execute(self, task: bytes) -> bytes:
        """On the calling thread alone, without the GIL."""
