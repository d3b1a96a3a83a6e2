"""Experiment 2: the elliptic travelling waves in d = 1, 2, 3, by three methods, up to t = 3."""

from typing import Any, NamedTuple

import numpy as np

import branchwave as bw

from .._input.numbers import Complexes, Reals
from .._plot import new_figure
from .._plot.curves import draw_curve
from .._plot.view import Axis, Part
from .experiment import PAPER_OFFSPRING, PAPER_SAMPLES, Experiment

# The rates of the authors' runs: the times up to which their theorem proves E|H| finite.
_RATES = {1: 0.4185722, 2: 0.3495487, 3: 0.3038419}
_COLOURS = {"classic": "C0", "qmc": "C1", "guided": "C2"}
_STOPPING_RULES: dict[str, dict[str, dict[str, float]]] = {
    "coarse": {"classic": {"samples": 4096}, "qmc": {"samples": 1024}, "guided": {"atol": 1e-2}},
    "full": {"classic": {"samples": 10**6}, "qmc": {"samples": 2**15}, "guided": {"atol": 1e-4}},
}
_STOPPING_RULES["paper"] = _STOPPING_RULES["full"] | {"classic": {"samples": PAPER_SAMPLES}}


class _Wave(NamedTuple):
    dim: int
    solutions: dict[str, bw.Solution]
    seconds: dict[str, float]
    horizons: dict[int, bw.Horizon]  # by the moment p


def run(experiment: Experiment) -> None:
    times = np.arange(5) / 2 if experiment.coarse else np.arange(31) / 10
    waves = [_solve(experiment, dim, times) for dim in _RATES]
    experiment.save_table("methods", [_summary(w, name) for w in waves for name in w.solutions])
    experiment.save_table(
        "horizons",
        [
            {"dim": wave.dim, "p": p, "paper": horizon.paper, "sharp": horizon.sharp}
            for wave in waves
            for p, horizon in wave.horizons.items()
        ],
    )
    experiment.save_figure("", _values_figure(waves))
    experiment.save_figure("errors", _errors_figure(waves))


def _exact(dim: int, t: Reals) -> Complexes:
    """u at z = (−1, …, −1)."""
    return np.asarray(np.tanh((-1j * np.sqrt(dim) - 2 * t) / np.sqrt(6)))


def _solve(experiment: Experiment, dim: int, times: Reals) -> _Wave:
    phase = f"i*({' + '.join(f'z{k + 1}' for k in range(dim))})/sqrt({6 * dim})"
    problem = bw.Problem(
        f="u^3 - u", phi=f"tanh({phase})", psi=f"-sqrt(2/3)*sech({phase})^2", c=1j, dim=dim
    )
    z = -1 if dim == 1 else [-1] * dim
    classic = bw.Classic(_RATES[dim], PAPER_OFFSPRING)
    horizons = {p: bw.horizon(problem, z, p=p, method=classic) for p in (1, 2)}
    wave = _Wave(dim, {}, {}, horizons)
    for name, stopping in _STOPPING_RULES[experiment.effort].items():
        method = classic if name == "classic" else name
        wave.solutions[name], wave.seconds[name] = experiment.solve(
            f"{dim}d-{name}", problem, z, times, method=method, **stopping
        )
    return wave


def _summary(wave: _Wave, name: str) -> dict[str, Any]:
    u = wave.solutions[name]
    error = np.abs(u.value - _exact(wave.dim, u.t))
    sampled = u.reliable & (u.t > 0)
    return {
        "dim": wave.dim,
        "method": name,
        "reliable_to_t": u.t[np.logical_and.accumulate(u.reliable)].max(initial=0),
        "error_at_t=1": error[u.t == 1][0],
        f"error_at_t={u.t[-1]:g}": error[-1],
        "max_error/stderr_if_reliable": (error[sampled] / u.stderr[sampled]).max(initial=0),
        "cpu_seconds": wave.seconds[name],
    }


def _values_figure(waves: list[_Wave]) -> Any:
    figure = new_figure(12, 8.5)
    figure.suptitle("Travelling waves of $u_{tt} + Δu + u - u^3 = 0$ at z = (−1, …, −1)")
    panels = figure.subplots(3, 3, sharex=True, sharey=True)
    for row, wave in zip(panels, waves, strict=True):
        for ax, (name, u) in zip(row, wave.solutions.items(), strict=True):
            t = np.linspace(0, u.t[-1], 200)
            radius = u.interval()[1] - u.value
            for label, part in ("Re u", np.real), ("Im u", np.imag):
                curve = Part(label, part(u.value), part(radius))
                draw_curve(ax, Axis("t", u.t), curve, u.reliable, (-1.4, 0.4), lw=3)
                ax.plot(t, part(_exact(wave.dim, t)), "k", lw=0.7, label="closed form")
            if name == "classic":
                _mark_horizons(ax, wave)
            ax.set(title=f"{name}, d = {wave.dim}", xlabel="t", ylim=(-1.45, 0.45))
            ax.label_outer()
    _legend(figure, panels.flat)
    return figure


def _errors_figure(waves: list[_Wave]) -> Any:
    figure = new_figure(12, 8.5)
    figure.suptitle("Travelling waves: spread, error and cost")
    panels = figure.subplots(3, 3, sharey="row", height_ratios=[3, 3, 2])
    for (spread, errors, cost), wave in zip(panels.T, waves, strict=True):
        classic = wave.solutions["classic"]
        t = classic.t[1:]
        spread.semilogy(t, (classic.stderr * np.sqrt(classic.samples))[1:], ".-")
        spread.set(title=f"d = {wave.dim}", xlabel="t", ylim=(1e-2, 1e12))
        _mark_horizons(spread, wave)
        for name, u in wave.solutions.items():
            error = np.abs(u.value - _exact(wave.dim, u.t))
            errors.semilogy(t, u.stderr[1:], color=_COLOURS[name], label=name)
            errors.semilogy(t, error[1:], ".", color=_COLOURS[name])
        errors.set(xlabel="t", ylim=(1e-10, 1e4))
        bars = cost.bar(list(wave.seconds), wave.seconds.values(), color=_COLOURS.values())
        cost.bar_label(bars, fmt="%.2g")
        cost.margins(y=0.2)
    labels = (
        "standard deviation of\none classic sample",
        "standard error (lines)\nand true error (dots)",
        "CPU seconds\nfor the whole curve",
    )
    for ax, label in zip(panels[:, 0], labels, strict=True):
        ax.set_ylabel(label)
    _legend(figure, panels.flat)
    return figure


def _mark_horizons(ax: Any, wave: _Wave) -> None:
    for p, style, moment in (1, "-", "mean"), (2, "--", "variance"):
        for bound, colour in ("paper", "0.6"), ("sharp", "C4"):
            status = "proven" if wave.horizons[p].rigorous else "estimated"
            label = f"{moment} {status} finite ({bound})"
            ax.axvline(getattr(wave.horizons[p], bound), c=colour, ls=style, lw=1, label=label)


def _legend(figure: Any, panels: Any) -> None:
    entries: dict[str, Any] = {}
    for ax in panels:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=4, frameon=False)
