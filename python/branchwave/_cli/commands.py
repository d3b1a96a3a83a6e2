"""What each command does with its settings."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

import branchwave as bw

from .._extras import require
from .._input.points import as_points
from .._methods import Method
from .._problem import constants, understood
from .._solution_data import by_row
from .._storage.record import problem_record
from .._table import SHOWN_ROWS, format_table
from .destinations import check_destinations, write_destinations
from .options import METHOD_OF, PROBLEM, Settings
from .output import note, say, say_json
from .points import points

INTERRUPTED = 130
_FAILED = 1
_SOLVE_OPTIONS = (
    *("samples", "atol", "rtol", "max_time", "derivative"),
    *("seed", "threads", "progress", "checkpoint"),
)
_POINT_FIELDS = (
    *("t", "value", "stderr", "stderr_real", "stderr_imag", "degrees_of_freedom", "samples"),
    *("reliable", "converged", "tail_index", "guide_error"),
)


def _solve(settings: Settings) -> int:
    problem, method = _problem(settings), _method(settings)
    z, t = points(settings, problem.dim, constants(problem))
    check_destinations(settings, problem, z, t)
    options = _chosen(settings, *_SOLVE_OPTIONS)
    with _client(settings.get("scheduler")) as client:
        try:
            solution = bw.solve(problem, z, t, method=method or "auto", client=client, **options)
        except KeyboardInterrupt as interrupt:
            if not hasattr(interrupt, "solution"):
                raise
            _report_partial(interrupt.solution, settings, "interrupted")
            return INTERRUPTED
        except ConnectionError as failure:
            if client is not None and hasattr(failure, "solution"):
                _report_partial(failure.solution, settings, "the cluster failed")
            raise
    try:
        write_destinations(solution, settings)
    except BaseException:
        _report(solution, settings, in_full=True)  # so that a full disk loses nothing
        raise
    _report(solution, settings, in_full="out" not in settings and "plot" not in settings)
    return 0


def _report_partial(solution: bw.Solution, settings: Settings, cause: str) -> None:
    note(f"{cause}; this is the result so far")
    for doubt in solution.doubts:
        note(f"warning: {doubt}")
    _report(solution, settings, in_full="out" not in settings)
    if "out" in settings:  # under another name, so as not to replace or pass for a finished one
        path = settings["out"].with_suffix(".partial" + settings["out"].suffix)
        solution.save(path)
        note(f"saved it as {path}")


def _report(solution: bw.Solution, settings: Settings, *, in_full: bool) -> None:
    if not settings.get("json"):
        say(format_table(solution, max_rows=None if in_full else SHOWN_ROWS))
        return
    rows, unknowns = by_row(solution)
    columns: dict[str, list[Any]] = {"z": rows.z.reshape(-1, solution.problem.dim).tolist()}
    if unknowns is not None:
        columns["unknown"] = unknowns.ravel().tolist()
    columns |= {name: getattr(rows, name).ravel().tolist() for name in _POINT_FIELDS}
    columns["method"] = solution.methods.ravel().tolist()
    shared = ("method", "seed", "options", "derivative", "doubts")
    say_json(
        {"problem": problem_record(solution.problem)}
        | {name: getattr(solution, name) for name in shared}
        | {"shape": solution.value.shape}
        | {
            "points": [
                dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
            ]
        }
    )


def _verify(settings: Settings) -> int:
    problem = _problem(settings)
    options = _chosen(settings, "candidate", "seed", "samples", "max_time")
    if method := _method(settings):
        options["method"] = method
    results = [bw.verify(problem, z, t, **options) for z, t in _each_point(settings, problem)]
    passed = all(result.passed for result in results)
    _report_each(results, problem, settings, passed=passed)
    return 0 if passed else _FAILED


def _horizon(settings: Settings) -> int:
    problem, options = _problem(settings), _chosen(settings, "p")
    method = _method(settings) or "classic"
    results = []
    for z, _ in _each_point(settings | {"t": ["0"]}, problem):
        result = bw.horizon(problem, z, method=method, **options)
        if settings.get("recommend"):
            result = bw.horizon(problem, z, method=result.recommend(), **options)
        results.append(result)
    _report_each(results, problem, settings)
    return 0


def _each_point(settings: Settings, problem: bw.Problem) -> Iterator[tuple[Any, float]]:
    z, t = points(settings, problem.dim, constants(problem))
    z, t = as_points(z, t, problem.dim)
    if not t.size:
        raise bw.ProblemError(f"{settings['points']} has no points")
    rows = z.ravel() if problem.dim == 1 else z.reshape(-1, problem.dim)
    return zip(rows, t.flat, strict=True)


def _report_each(results: list[Any], problem: bw.Problem, settings: Settings, **more: bool) -> None:
    if settings.get("json"):
        say_json(
            {"problem": problem_record(problem), **more, "points": list(map(_record, results))}
        )
    else:
        say("\n\n".join(map(str, results)))


def _record(result: Any) -> dict[str, Any]:
    """The public fields and properties of a dataclass."""
    names = [field.name for field in fields(result)]
    names += [name for name, member in vars(type(result)).items() if isinstance(member, property)]
    values = {name: getattr(result, name) for name in names if name[0] != "_" and name != "problem"}
    return {
        name: _record(value) if isinstance(value, bw.Classic) else value
        for name, value in values.items()
    }


def _reproduce(settings: Settings) -> int:
    from .._reproduce import reproduce

    effort = "coarse" if settings["coarse"] else "paper" if settings["paper"] else "full"
    for line in reproduce(settings["names"], Path(settings["out"]), effort):
        say(line)
    return 0


def _problem(settings: Settings) -> bw.Problem:
    problem = bw.Problem(**_chosen(settings, *PROBLEM))
    if equation := understood(problem):
        note(f"understood as {equation if isinstance(equation, str) else '; '.join(equation)}")
    return problem


def _method(settings: Settings) -> Method | None:
    """The method named, or else the one that --rate, --offspring or --guide belongs to."""
    options = _chosen(settings, *METHOD_OF)
    name: str | None = settings.get("method")
    for option in options:
        name = name or METHOD_OF[option]
        if METHOD_OF[option] != name:
            raise bw.ProblemError(
                f"{option} belongs to the method {METHOD_OF[option]}, not {name}; remove one"
            )
    if not options:
        return name
    return bw.Classic(**options) if name == "classic" else bw.Guided(**options)


def _chosen(settings: Settings, *names: str) -> Settings:
    return {name: settings[name] for name in names if name in settings}


@contextmanager
def _client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    remedy = "give the address that `dask scheduler` prints, as in tcp://HOST:8786"
    if not address:  # Dask would start a cluster of its own
        raise bw.ProblemError(f"scheduler is empty; {remedy}")
    try:
        client = require("distributed", "dask").Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise bw.ProblemError(f"cannot reach the scheduler {address} ({error}); {remedy}") from None
    with client:
        yield client


RUN: dict[str, Callable[[Settings], int]] = {
    "solve": _solve,
    "verify": _verify,
    "horizon": _horizon,
    "reproduce": _reproduce,
}
