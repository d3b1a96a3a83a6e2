"""Driving a run on a Dask cluster: workers receive blocks of work and return statistics."""

import asyncio
import math
import os
import pickle
import time
import warnings
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from functools import lru_cache
from typing import Any

from .. import _core
from .._errors import ProblemError
from .._extras import require
from .._input.numbers import show
from .._methods import compile_settings
from .job import Job

_TASKS_A_THREAD = 3  # in flight, so that no worker waits for its next one
_TASK_SECONDS = 0.5
_TASKS_A_SECOND = 100  # on a large cluster tasks grow, lest the client become the bottleneck
_INLINE_BYTES = 100_000  # a larger problem is sent once, not with each task
_TICK_SECONDS = 0.05
_CENSUS_SECONDS = 1.0
_PATIENCE_SECONDS = 5.0
_LOST = (
    "the Dask cluster was closed or restarted during the run; "
    "with checkpoint=, the same call continues where this one stopped"
)


class Cluster:
    """A checked client, and a job packed for its workers."""

    def __init__(self, client: Any, job: Job) -> None:
        if not isinstance(client, require("distributed", "dask").Client):
            raise ProblemError(
                f"client must be a dask.distributed.Client, not {show(client)}; "
                "make one with Client(cluster) or Client(address)"
            )
        if client.asynchronous or client.status != "running":
            state = "asynchronous" if client.asynchronous else client.status
            raise ProblemError(f"client is {state}; pass an open, synchronous Client")
        self._client = client
        self._recipe = _pack(job)
        self._threads = 0
        self._counted = -math.inf
        self._last_staffed = time.monotonic()

    def drive(self, run: _core.Run, tick: Callable[[], None]) -> None:
        """Work to the end, like `Run.drive`. Dask itself repeats the tasks of a dead worker."""
        recipe = self._recipe
        if len(recipe) > _INLINE_BYTES:  # unlike scattered data, a task survives its worker
            recipe = self._client.submit(bytes, recipe, pure=False)
        pending: dict[Future[bytes], Any] = {}  # each result to come, and Dask's future for it
        try:
            while not run.finished():
                threads = max(self._count_threads(), 1)  # queued tasks wake an adaptive cluster
                seconds = max(_TASK_SECONDS, threads / _TASKS_A_SECOND)
                while len(pending) < _TASKS_A_THREAD * threads and (task := run.take(seconds)):
                    remote = self._client.submit(execute, recipe, task, pure=False)
                    pending[self._fetch(remote)] = remote
                for result in wait(pending, _TICK_SECONDS, FIRST_COMPLETED).done:
                    run.give(result.result())
                    del pending[result]
                tick()
        except CancelledError as error:
            raise ConnectionError(_LOST) from error
        finally:
            # The scheduler drops a task that nobody waits for. That also ends its `_fetch`, which
            # would leave tracebacks in the log if it were cancelled.
            for remote in pending.values():
                remote.release()

    def _fetch(self, remote: Any) -> Future[bytes]:
        """In the background: `remote.result()` would block while a lost result is recomputed."""
        gathering = self._client.gather(remote, asynchronous=True)
        return asyncio.run_coroutine_threadsafe(gathering, self._client.loop.asyncio_loop)

    def _count_threads(self) -> int:
        if self._client.status in ("closing", "closed"):
            raise ConnectionError(_LOST)
        now = time.monotonic()
        if now - self._counted >= _CENSUS_SECONDS:
            self._threads, self._counted = sum(self._client.nthreads().values()), now
            if self._threads:
                self._last_staffed = now
            elif now - self._last_staffed > _PATIENCE_SECONDS:
                self._last_staffed = math.inf
                warnings.warn(
                    "the Dask cluster has no workers, and solve is waiting for one to join; "
                    "start some with cluster.scale(n), or press Ctrl-C",
                    RuntimeWarning,
                    stacklevel=1,
                )
        return self._threads


def _pack(job: Job) -> bytes:
    run_id = os.urandom(16)  # so that no run meets another's sampler in a worker's cache
    try:
        parts = (run_id, job.problem, job.settings, job.axes, job.seed)
        recipe: bytes = require("cloudpickle", "dask").dumps(parts)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise ProblemError(
            f"the problem's callables cannot be sent to the workers ({error}); "
            "keep open files, locks and the like out of them"
        ) from error
    return recipe


def execute(recipe: bytes, task: bytes) -> bytes:
    """What a worker runs, on one thread."""
    return _sampler(recipe).execute(task)


@lru_cache(maxsize=4)
def _sampler(recipe: bytes) -> _core.Sampler:
    _, problem, settings, axes, seed = pickle.loads(recipe)
    method = compile_settings(settings, problem.dim)
    return _core.Sampler(problem._compiled, method, derivative=axes, seed=seed)
