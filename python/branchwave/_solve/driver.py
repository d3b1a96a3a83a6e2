"""`solve`: checks a request, drives the engine, and reports."""

import os
import warnings
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import ConvergenceWarning, ProblemError, ReliabilityWarning
from .._input.numbers import as_integer, as_positive, show
from .._input.points import as_derivative, as_points, as_seed
from .._methods import Method, method_settings
from .._problem import Problem, check_problem
from .._solution import Solution
from .call import Call
from .progress import Progress

if TYPE_CHECKING:
    from .checkpoint import Checkpoint

Driver = Callable[[Callable[[], None]], None]  # works to the end, and calls its argument often


def solve(
    problem: Problem,
    z: ArrayLike,
    t: ArrayLike | None = None,
    *,
    method: Method = "auto",
    samples: float | None = None,
    atol: float | None = None,
    rtol: float | None = None,
    max_time: float | None = None,
    derivative: str | tuple[str, ...] | list[str] = (),
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Solution:
    """Estimate u(z, t), with error bars, by random branching trees or by a spectral method.

    With no `samples` or tolerance, it aims for about three digits within a bounded effort.

    Parameters
    ----------
    problem : Problem
    z : array_like, real or complex
        The points: any shape for ``dim=1``; above, the last axis has length ``dim``.
        In a domain they are real and inside it, but may lie anywhere along a periodic axis.
    t : array_like, optional
        Times, zero or positive, broadcast against the points.
        Names in pandas and xarray objects decide what is what; z may then hold the times too.
    method : {"auto", "classic", "qmc", "guided", "spectral"}, Classic, QMC or Guided
        ``"classic"``, ``"qmc"`` and ``"guided"`` average over trees, and are unbiased.
        ``"spectral"`` marches one grid through time for all points. It suits long times and whole
        fields; its error bar is an estimate, not a spread of samples.
        ``"auto"`` keeps to trees where they are cheap or `samples` is given, and otherwise takes
        the cheapest way to a reliable answer.
    samples : int, optional
        The number of trees a point. A point's result then does not depend on the other points.
        At most 2**37, or 2**62 with ``"classic"``. The spectral method refuses it.
    atol, rtol : float, optional
        Each point stops once ``stderr <= atol + rtol*abs(value)``.
    max_time : float, optional
        Seconds after which to return what there is. Such a result depends on the clock.
    derivative : str or tuple of str
        Up to two variables to differentiate by, such as ``("z1", "z2")`` or ``("t", "t")``.
    seed : int, optional
        The same seed gives the same bits on any number of threads or workers. By default a
        fresh one is drawn, or the one in `checkpoint` is used; the result records it.
    threads : int, optional
        The number of local threads, at most 1,024; by default, one for each core.
    progress : bool, optional
        Whether to show a progress bar; by default, for long runs on a terminal or in a notebook.
    client : distributed.Client, optional
        Run on this Dask cluster instead of on local threads.
    checkpoint : path, optional
        Save progress to this file, and continue from it if it exists.

    Returns
    -------
    Solution

    Raises
    ------
    ProblemError
        For bad input, including data that are not finite in a point's light cone, and for a
        spectral grid that would not fit its memory limit.
    KeyboardInterrupt
        On Ctrl-C. Its attribute ``solution`` holds what had been computed.
    ConnectionError
        If the Dask cluster fails. It has the attribute ``solution`` too.

    Warns
    -----
    ReliabilityWarning
        If any error bar should not be believed; `Solution.reliable` says which.
    ConvergenceWarning
        If the tolerance is out of reach; `Solution.converged` says where.

    Examples
    --------
    The solution of u_tt − u_zz = u² with these data is 6/(1 − t)²:

    >>> import branchwave as bw
    >>> problem = bw.Problem(f="u^2", phi=6, psi=12)
    >>> u = bw.solve(problem, z=0, t=[0, 0.25], atol=1e-4, seed=1)
    >>> u.value.real.round(2).tolist()
    [6.0, 10.67]

    A standing wave on a periodic box, after fifty periods:

    >>> ring = bw.Problem(phi="cos(2*pi*x)", domain=[0, 1], boundary="periodic")
    >>> u = bw.solve(ring, z=[0, 0.5], t=50, atol=1e-8)
    >>> u.method, u.value.real.round(6).tolist()
    ('spectral', [1.0, -1.0])
    """
    check_problem(problem)
    if not isinstance(progress, bool | np.bool_ | None):
        raise ProblemError(f"progress must be True, False or None, not {show(progress)}")
    if threads is not None:
        threads = as_integer(threads, "threads", 1, 1024)
    stopping = {
        "samples": None if samples is None else as_integer(samples, "samples", 1),
        "atol": None if atol is None else as_positive(atol, "atol", or_zero=True),
        "rtol": None if rtol is None else as_positive(rtol, "rtol", or_zero=True),
        "max_time": None if max_time is None else as_positive(max_time, "max_time"),
    }
    store = None
    if checkpoint is not None:
        from .checkpoint import Checkpoint

        store = Checkpoint(checkpoint)
        seed = store.seed if seed is None else seed
    call = Call(
        problem,
        method_settings(method, problem),
        *as_points(z, t, problem.dim),
        *as_derivative(derivative, problem.dim),
        as_seed(seed),
    )
    run = call.start(stopping, resumable=store is not None)
    drive: Driver = partial(run.drive, threads)
    if client is not None:
        from .cluster import Cluster

        drive = partial(Cluster(client, call).drive, run)
    if store is not None:
        store.attach(call, run)

    try:
        _watch(drive, Progress(run, progress), store)
        estimates = run.estimates(remedies=True)
    except (KeyboardInterrupt, ConnectionError) as stop:
        stop.solution = call.solution(run.estimates(), stopping)  # type: ignore[union-attr]
        raise
    if store is not None:
        store.report_restarts()
    if estimates["doubts"]:
        warnings.warn("\n".join(estimates["doubts"]), ReliabilityWarning, stacklevel=2)
    if estimates["shortfall"]:
        warnings.warn(estimates["shortfall"], ConvergenceWarning, stacklevel=2)
    return call.solution(estimates, stopping)


def _watch(drive: Driver, bar: Progress, store: "Checkpoint | None") -> None:
    """Drive a run, keeping the bar and the checkpoint up to date however it ends."""

    def tick() -> None:
        bar.tick()
        if store is not None:
            store.tick()

    try:
        drive(tick)
    finally:
        if store is not None:
            store.save()
        bar.close()
