"""Experiment 7: a deep Galerkin network against the trees, and the trees as a check on it."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._input.numbers import Complexes, Reals
from .._methods import Guided
from .._plot import new_figure
from .._problem import Problem
from .._solution import Solution
from .experiment import Experiment
from .network import Network, Schedule, Snapshot, Task

_ROOT_6 = 6**0.5
_REACH = 1  # both sides are scored at |z| ≤ this, at the final time
# A guide is read on an interval an eighth wider than the point's light cone.
_MARGIN = 9 / 8
_SCORED_SNAPSHOTS = 60  # for each optimiser; enough for a curve
_FIELD_NODES = 101


class _Effort(NamedTuple):
    hidden: tuple[int, ...]
    schedule: Schedule
    points: int
    samples: tuple[int, ...]  # of qmc
    tolerances: tuple[float, ...]  # of the guided and the spectral method
    audit_samples: int


# docs/experiments.md says how the network and its schedule were chosen.
_FULL = _Effort(
    hidden=(16, 16, 16),
    schedule=Schedule(adam_steps=2000, marquardt_steps=360, marquardt_batch=1024),
    points=9,
    samples=(2**10, 2**13, 2**16, 2**19),
    tolerances=(1e-2, 1e-4, 1e-6, 1e-8),
    audit_samples=2**16,
)
_COARSE = _Effort((8, 8), Schedule(300, 120, 128), 3, (2**8, 2**10), (1e-3, 1e-5), 2**17)


class _Contest(NamedTuple):
    name: str
    title: str
    problem: Problem
    task: Task  # the same problem, for the network
    exact: Callable[[Reals, Reals | float], Complexes]  # for scoring alone


class _Audit(NamedTuple):
    """The network's true error at the points, and what trees guided by it found."""

    network_error: Complexes
    corrected_error: Complexes
    solution: Solution
    cpu_seconds: float


def run(experiment: Experiment) -> None:
    from .training import train  # imports JAX, which is optional and slow to load

    effort = _COARSE if experiment.coarse else _FULL
    z = np.linspace(-_REACH, _REACH, effort.points)
    figure = new_figure(14, 9)
    summaries = []
    for contest, row in zip(_contests(), figure.subfigures(2), strict=True):
        network = Network(contest.task, effort.hidden)
        history = train(network, effort.schedule, seed=1)
        trained = partial(network.value, np, history[-1].weights)
        audit = _audit(experiment, effort, contest, z, trained)
        race = _network_rows(contest, z, network, history)
        race += _our_rows(experiment, effort, contest, z)
        experiment.save_table(f"{contest.name}-race", race, show=False)
        experiment.save_arrays(
            f"{contest.name}-network", {"weights": history[-1].weights, "hidden": effort.hidden}
        )
        summaries.append(_summary(contest, audit, history[-1].cpu_seconds))

        row.suptitle(contest.title)
        left, middle, right = row.subplots(1, 3)
        _draw_race(left, race)
        _draw_field(middle, contest, z, trained)
        _draw_audit(right, z, audit)
    experiment.save_table("summary", summaries)
    experiment.save_figure("", figure)


def _contests() -> list[_Contest]:
    wave_time, breather_time = 1, 2
    wave = _Contest(
        "elliptic",
        "Ill posed: the travelling wave of $u_{tt} + u_{zz} + u - u^3 = 0$",
        Problem(f="u^3 - u", phi="tanh(i*z/sqrt(6))", psi="-sqrt(2/3)*sech(i*z/sqrt(6))^2", c=1j),
        Task(
            c_squared=-1,
            f=lambda xp, u: u**3 - u,
            phi=lambda xp, z: 1j * xp.tan(z / _ROOT_6),
            psi=lambda xp, z: -2 / _ROOT_6 / xp.cos(z / _ROOT_6) ** 2,
            is_complex=True,
            half_width=_REACH + _MARGIN * wave_time,
            duration=wave_time,
        ),
        lambda z, t: np.tanh((1j * z - 2 * t) / _ROOT_6),
    )
    breather = _Contest(
        "breather",
        r"Well posed: the breather of $u_{tt} - u_{zz} + \sin u = 0$",
        Problem(f="-sin(u)", psi="3.2*sech(0.8*z)"),
        Task(
            c_squared=1,
            f=lambda xp, u: -xp.sin(u),
            phi=lambda xp, z: xp.zeros_like(z),
            psi=lambda xp, z: 3.2 / xp.cosh(0.8 * z),
            is_complex=False,
            half_width=_REACH + _MARGIN * breather_time,
            duration=breather_time,
        ),
        lambda z, t: 4 * np.arctan(4 / 3 * np.sin(0.6 * t) / np.cosh(0.8 * z)) + 0j,
    )
    return [wave, breather]


def _rms(error: Complexes | Reals) -> float:
    return float(np.sqrt(np.mean(np.abs(error) ** 2)))


def _row(method: str, seconds: float, error: Complexes, reliable: bool | None) -> dict[str, Any]:
    return {
        "method": method,
        "cpu_seconds": seconds,
        "rms_error": _rms(error),
        "reliable": reliable,
    }


def _network_rows(
    contest: _Contest, z: Reals, network: Network, history: list[Snapshot]
) -> list[dict[str, Any]]:
    t, rows = contest.task.duration, []
    for optimiser in dict.fromkeys(snapshot.optimiser for snapshot in history):
        steps = [snapshot for snapshot in history if snapshot.optimiser == optimiser]
        for count in np.unique(np.geomspace(1, len(steps), _SCORED_SNAPSHOTS).round()):
            _, seconds, weights = steps[int(count) - 1]
            error = network.value(np, weights, z, t) - contest.exact(z, t)
            rows.append(_row(f"network, {optimiser}", seconds, error, reliable=None))
    return rows


def _our_rows(
    experiment: Experiment, effort: _Effort, contest: _Contest, z: Reals
) -> list[dict[str, Any]]:
    runs: list[tuple[str, str, float]] = [("qmc", "samples", count) for count in effort.samples]
    runs += [(name, "atol", atol) for name in ("guided", "spectral") for atol in effort.tolerances]
    t, rows = contest.task.duration, []
    for method, rule, amount in runs:
        # Runs go from coarse to fine, so each method's finest is the one left on disk.
        u, seconds = experiment.solve(
            f"{contest.name}-{method}", contest.problem, z, t, method=method, **{rule: amount}
        )
        rows.append(_row(method, seconds, u.value - contest.exact(z, t), bool(u.reliable.all())))
    return rows


def _audit(
    experiment: Experiment, effort: _Effort, contest: _Contest, z: Reals, trained: Any
) -> _Audit:
    t = contest.task.duration
    u, seconds = experiment.solve(
        f"{contest.name}-audit",
        contest.problem,
        z,
        t,
        method=Guided(trained),
        samples=effort.audit_samples,
    )
    exact = contest.exact(z, t)
    return _Audit(trained(z, t) - exact, u.value - exact, u, seconds)


def _summary(contest: _Contest, audit: _Audit, training_seconds: float) -> dict[str, Any]:
    u = audit.solution
    return {
        "problem": contest.name,
        "training_seconds": training_seconds,
        "network_error": _rms(audit.network_error),
        "estimated_error": _rms(u.guide_error),
        "max_gap/stderr": np.max(np.abs(u.guide_error - audit.network_error) / u.stderr),
        "corrected_error": _rms(audit.corrected_error),
        "unreliable": np.count_nonzero(~u.reliable),
        "audit_seconds": audit.cpu_seconds,
    }


def _draw_race(ax: Any, rows: list[dict[str, Any]]) -> None:
    for method in dict.fromkeys(row["method"] for row in rows):
        own = [row for row in rows if row["method"] == method]
        ax.loglog(*_coordinates(own), "-" if method.startswith("network") else "o-", label=method)
    if doubtful := [row for row in rows if row["reliable"] is False]:
        ax.loglog(*_coordinates(doubtful), "kx", label="not reliable")
    ax.set(title="Error against time", xlabel="CPU seconds")
    ax.set(ylabel="root mean square error at the points")
    _legend(ax)


def _coordinates(rows: list[dict[str, Any]]) -> tuple[list[float], list[float]]:
    return [row["cpu_seconds"] for row in rows], [row["rms_error"] for row in rows]


def _draw_field(ax: Any, contest: _Contest, points: Reals, trained: Any) -> None:
    task = contest.task
    z = np.linspace(-task.half_width, task.half_width, _FIELD_NODES)
    t = np.linspace(0, task.duration, _FIELD_NODES)[1:]  # at t = 0 there is no error
    error = np.abs(trained(z, t[:, None]) - contest.exact(z, t[:, None]))
    # A few nodes lie next to a change of sign, and would stretch the scale.
    mesh = ax.pcolormesh(z, t, error, norm="log", vmin=np.quantile(error, 0.02), cmap="magma")
    ax.figure.colorbar(mesh, ax=ax, label="|network − closed form|", extend="min")
    ax.plot(points, np.full_like(points, t[-1]), "co", clip_on=False, label="the points")
    ax.set(title="The network gives a whole field", xlabel="z", ylabel="t")
    _legend(ax)


def _draw_audit(ax: Any, z: Reals, audit: _Audit) -> None:
    u = audit.solution
    ax.semilogy(z, np.abs(audit.network_error), "k-", label="network's true error")
    ax.semilogy(z, np.abs(u.guide_error), "C3o", label="the trees' estimate of it")
    ax.semilogy(z, u.stderr, "C0--", label="their standard error")
    ax.semilogy(z, np.abs(audit.corrected_error), "C0s", label="true error once corrected")
    if not u.reliable.all():
        ax.semilogy(z[~u.reliable], u.stderr[~u.reliable], "kx", label="not reliable")
    ax.set(title="Trees measure and correct its error", xlabel="z", ylabel="size of the error")
    _legend(ax)


def _legend(ax: Any) -> None:
    below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17)}
    ax.legend(**below, ncols=2, fontsize="small", frameon=False)
