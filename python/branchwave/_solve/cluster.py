"""Driving a run on a Dask cluster: workers receive blocks of work and return statistics."""

import asyncio
import math
import os
import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any

from .. import _core
from .._errors import ProblemError
from .._extras import require
from .._input.numbers import show
from .._methods import compile_settings
from .call import Call

_TASK_SECONDS = 0.5
_TASKS_A_SECOND = 100  # on a large cluster tasks grow, lest the client become the bottleneck
# Work in flight for each thread. An adaptive cluster grows only while that exceeds its target
# duration, 5 s by default, and tasks may well take half the time they were cut for.
_BACKLOG_SECONDS = 15.0
_FEWEST_TASKS = 3  # for each thread, so that no worker waits for its next one
_INLINE_BYTES = 100_000  # a larger problem is sent once, not with each task
_TICK_SECONDS = 0.05
_CENSUS_SECONDS = 1.0
_PATIENCE_SECONDS = 5.0  # without workers, before a warning
_SILENCE_SECONDS = 300.0  # a scheduler that takes longer to answer is hung, not busy
_CANCELLED = CancelledError, asyncio.CancelledError  # which of them depends on Dask's version
_CLOSED = "the Dask cluster was closed or restarted during the run, or its scheduler was lost"


class Cluster:
    """A checked client, and a call packed for its workers."""

    def __init__(self, client: Any, call: Call) -> None:
        if not isinstance(client, require("distributed", "dask").Client):
            raise ProblemError(
                f"client must be a dask.distributed.Client, not {show(client)}; "
                "make one with Client(cluster) or Client(address)"
            )
        if client.asynchronous or client.status != "running":
            state = "asynchronous" if client.asynchronous else client.status
            raise ProblemError(f"client is {state}; pass an open, synchronous Client")
        self._client = client
        self._packed_call = _pack(call)
        self._threads = 0
        self._counted = -math.inf
        self._last_staffed = time.monotonic()

    def drive(self, run: _core.Run, tick: Callable[[], None]) -> None:
        """Work to the end, like `Run.drive`. Dask itself repeats the tasks of a dead worker."""
        packed_call, work = self._packed_call, _version_checked()
        if len(packed_call) > _INLINE_BYTES:  # unlike scattered data, a task survives its worker
            with self._explaining_failures():
                packed_call = self._client.submit(bytes, packed_call, pure=False)
        pending: dict[Future[bytes | str], Any] = {}  # each result to come, and Dask's future
        try:
            while not run.finished():
                threads = max(self._count_threads(), 1)  # queued tasks wake an adaptive cluster
                seconds = max(_TASK_SECONDS, threads / _TASKS_A_SECOND)
                backlog = threads * max(_FEWEST_TASKS, _BACKLOG_SECONDS / seconds)
                while len(pending) < backlog and (task := run.take(seconds)):
                    with self._explaining_failures():
                        remote = self._client.submit(work, packed_call, task, pure=False)
                        pending[self._fetch(remote)] = remote
                for fetched in wait(pending, _TICK_SECONDS, FIRST_COMPLETED).done:
                    run.give(self._result(fetched, pending[fetched]))
                    del pending[fetched]
                tick()
        finally:
            # The scheduler drops a task that nobody waits for. That also ends its `_fetch`, which
            # would leave tracebacks in the log if it were cancelled.
            for remote in pending.values():
                with suppress(RuntimeError):  # a closed client's event loop
                    remote.release()

    def _result(self, fetched: Future[bytes | str], remote: Any) -> bytes:
        if remote.status == "error" and not fetched.cancelled():
            raised = fetched.exception()
            if raised is not None and not type(raised).__module__.startswith("distributed."):
                raise raised  # the task's own, such as a callable's
        with self._explaining_failures():
            result = fetched.result()
        if isinstance(result, str):
            raise _failure(
                f"the Dask worker {result}, but the client has branchwave {_core.__version__}; "
                "install the same version on every worker"
            )
        return result

    @contextmanager
    def _explaining_failures(self) -> Iterator[None]:
        """Around calls of Dask, whose exceptions for one event vary with timing and version."""
        try:
            yield
        except (Exception, asyncio.CancelledError) as error:
            if isinstance(error, require("distributed", "dask").KilledWorker):
                cause = (
                    "several Dask workers died in turn while they held the same task; look in "
                    "their logs for a memory limit, the end of a batch job, or a callable's crash"
                )
            elif isinstance(error, _CANCELLED) or self._client.status != "running":
                cause = _CLOSED
            elif isinstance(error, OSError):
                cause = f"the connection to the Dask cluster was lost ({error!r})"
            else:
                cause = f"the Dask cluster failed ({error!r})"
            raise _failure(cause) from error

    def _fetch(self, remote: Any) -> Future[bytes | str]:
        """In the background: `remote.result()` would block while a lost result is recomputed."""
        gathering = self._client.gather(remote, asynchronous=True)
        return asyncio.run_coroutine_threadsafe(gathering, self._client.loop.asyncio_loop)

    def _count_threads(self) -> int:
        if self._client.status != "running":  # even if it reconnects, its tasks are gone
            raise _failure(_CLOSED)
        now = time.monotonic()
        if now - self._counted >= _CENSUS_SECONDS:
            with self._explaining_failures():
                workers = self._client.nthreads(callback_timeout=_SILENCE_SECONDS)
            self._threads, self._counted = sum(workers.values()), now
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


def _failure(cause: str) -> ConnectionError:
    return ConnectionError(
        f"{cause}. With a checkpoint, the same call continues where this one stopped"
    )


def _pack(call: Call) -> bytes:
    run_id = os.urandom(16)  # so that no run meets another's state in a worker's cache
    try:
        parts = (run_id, call.problem, call.settings, call.axes, call.seed)
        packed_call: bytes = require("cloudpickle", "dask").dumps(parts)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise ProblemError(
            f"the problem's callables cannot be sent to the workers ({error}); "
            "keep open files, locks and the like out of them"
        ) from error
    return packed_call


def _version_checked() -> Callable[[bytes, bytes], bytes | str]:
    """`execute`, or on a worker with another version of branchwave, a description of that worker.

    Each task checks, since workers join at any time. A nested function is pickled by value, so this
    one runs whatever the worker has installed; it must use none of this module's names.
    """
    version = _core.__version__

    def branchwave_task(packed_call: bytes, task: bytes) -> bytes | str:
        from importlib import import_module
        from platform import node

        try:
            found = import_module("branchwave").__version__
        except ImportError as error:
            return f"on {node()} cannot import branchwave ({error})"
        if found != version:
            return f"on {node()} has branchwave {found}"
        result: bytes = import_module("branchwave._solve.cluster").execute(packed_call, task)
        return result

    return branchwave_task


def execute(packed_call: bytes, task: bytes) -> bytes:
    """What a worker runs, on one thread."""
    return _worker(packed_call).execute(task)


@lru_cache(maxsize=4)
def _worker(packed_call: bytes) -> _core.Worker:
    _, problem, settings, axes, seed = pickle.loads(packed_call)
    method = compile_settings(settings, problem.dim)
    return _core.Worker(problem._compiled, method, derivative=axes, seed=seed)
