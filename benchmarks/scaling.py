"""How time and memory grow with samples and points, and what a Dask cluster costs."""

import time
from collections.abc import Iterator
from unittest import mock

from cases import KLEIN_GORDON
from dask.distributed import Client, LocalCluster, get_task_stream

import branchwave as bw

from .measure import in_new_process, table, timed

PROBLEM = "bw.Problem(f='-u - u^3', phi='sin(pi*x)*sin(pi*y)', psi='-sin(pi*x)*sin(pi*y)', dim=2)"
SIZES = [("classic", 1, 10**8), ("classic", 1, 10**9), ("auto", 10**5, 128), ("auto", 10**6, 128)]
CLUSTER_SECONDS = 25


def growth() -> Iterator[list[object]]:
    for method, points, samples in SIZES:
        z = f"np.random.default_rng(1).random(({points}, 2))"
        options = f"method='{method}', samples={samples}, seed=1, threads=2"
        seconds, megabytes = in_new_process(f"bw.solve({PROBLEM}, {z}, 0.5, {options})")
        yield [method, f"{points:,}", f"{samples:,}", f"{seconds:.1f}", f"{megabytes:.0f}"]


def on_cluster(client: Client, **options: object) -> tuple[float, int, float, bw.Solution]:
    """Seconds, tasks, and the CPU seconds of this process: the client and the scheduler."""
    with get_task_stream(client) as tasks:
        busy = time.process_time()
        seconds, u = timed(KLEIN_GORDON.solve, client=client, **options)
        busy = time.process_time() - busy
    return seconds, len(tasks.data), busy, u


def cluster() -> Iterator[list[object]]:
    options = {"method": "classic", "seed": 1}
    pilot, _ = timed(KLEIN_GORDON.solve, samples=10**8, threads=2, **options)
    samples = round(10**8 * CLUSTER_SECONDS / pilot)
    local, expected = timed(KLEIN_GORDON.solve, samples=samples, threads=2, **options)
    workers = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with workers, Client(workers) as client:
        on_cluster(client, samples=10**8, **options)  # the workers import the package
        remote, _, _, u = on_cluster(client, samples=samples, **options)
        # With tiny tasks, idle polling is a small part of the client's time.
        with mock.patch("branchwave._solve.cluster._TASK_SECONDS", 0.01):
            _, tasks, busy, _ = on_cluster(client, samples=2 * 10**8, **options)
    same = u.value == expected.value and u.stderr == expected.stderr
    yield [
        f"{local:.1f}",
        f"{remote:.1f}",
        f"{local / remote:.0%}",
        same,
        f"{busy / tasks * 1e3:.1f}",
    ]


def main() -> None:
    table("Growth, two threads", ["Method", "Points", "Samples", "Seconds", "Peak MB"], growth())
    header = [
        "Two threads, s",
        "Two workers, s",
        "Efficiency",
        "Same bits",
        "Client and scheduler, ms a task",
    ]
    table("Dask", header, cluster())
