"""Where chunks of realizations run: on threads of this process, or on a Dask cluster."""

import contextlib
import os
import queue
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

from ..samplers.records import NO_LOG, Log, Table
from .experiment import Experiment


class Pool(NamedTuple):
    """``submit(q, samples)`` returns a future; ``capacity()`` is how many to keep under way."""

    submit: Callable[[float, Table], Any]
    capacity: Callable[[], int]


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def available_memory() -> int:
    """Free bytes, within the limit of this process's container or batch job."""
    free = psutil.virtual_memory().available
    with contextlib.suppress(OSError, IndexError):
        group = Path(Path("/proc/self/cgroup").read_text().split("0::/")[1].strip())
        for level in (group, *group.parents):
            with contextlib.suppress(OSError, ValueError):
                limit = int(Path("/sys/fs/cgroup", level, "memory.max").read_text())
                free = min(free, limit - psutil.Process().memory_info().rss)
    return free


def how_many_fit(need: float, what: str, room: float | None = None) -> int:
    """How many times ``need`` bytes fit in memory. Raises MemoryError if not even once."""
    room = available_memory() if room is None else room
    if need > room:
        raise MemoryError(
            f"{what} needs about {need / 1e9:,.2f} GB of memory, and {room / 1e9:,.2f} GB is free"
        )
    return int(room // max(need, 1))


@contextlib.contextmanager
def threads(experiment: Experiment, workers: int, log: Log = NO_LOG) -> Iterator[Pool]:
    """Threads of this process. Leaving the block tells running kernels to stop."""
    stop, executor = np.zeros(1, np.uint8), ThreadPoolExecutor(workers)
    try:
        yield Pool(
            lambda q, samples: executor.submit(experiment.run, q, samples, stop, log),
            lambda: 2 * workers,
        )
    finally:
        stop[0] = 1
        executor.shutdown(wait=False, cancel_futures=True)  # A compilation cannot be stopped.


@contextlib.contextmanager
def cluster(experiment: Experiment, scheduler: Any, memory: float) -> Iterator[Pool]:
    """A Dask cluster, given as a client, a cluster object, an address or a scheduler file."""
    try:
        from distributed import Client
    except ImportError as error:
        raise ImportError('scheduler needs Dask: pip install "dask[distributed]"') from error
    with contextlib.ExitStack() as stack:
        client = scheduler
        if not isinstance(client, Client):
            where = "scheduler_file" if str(scheduler).endswith(".json") else "address"
            if where == "scheduler_file" and not Path(scheduler).is_file():
                raise FileNotFoundError(f"scheduler names a file that does not exist: {scheduler}")
            if isinstance(scheduler, str) and where == "address" and ":" not in scheduler:
                raise ValueError(
                    "scheduler must be 'threads', an address such as 'tcp://host:8786' or a "
                    f".json scheduler file, not {scheduler!r}"
                )
            client = stack.enter_context(Client(**{where: scheduler}, set_as_default=False))
        for worker in client.scheduler_info()["workers"].values():
            what = f"a Dask worker with {worker['nthreads']} thread(s)"
            how_many_fit(memory * worker["nthreads"], what, worker["memory_limit"] or 1e18)
        # As a task, not scattered data, so that it is sent again if its worker dies.
        shared = client.submit(_same, experiment, pure=False)
        yield Pool(
            lambda *chunk: client.submit(Experiment.run, shared, *chunk, pure=False),
            lambda: 4 + 3 * sum(client.nthreads().values()),
        )


def _same(experiment: Experiment) -> Experiment:
    return experiment


def results(
    pool: Pool, chunks: Iterator[tuple[float, Table]]
) -> Iterator[tuple[float, Table, Table] | None]:
    """Yield ``(q, samples, counts)`` as chunks finish, and None now and then while waiting."""
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, tuple[float, Table]] = {}
    capacity = pool.capacity()
    while True:
        while len(running) < capacity and (chunk := next(chunks, None)):
            future = pool.submit(*chunk)
            running[future] = chunk
            future.add_done_callback(finished.put)
        if not running:
            return
        try:
            future = finished.get(timeout=0.2)
        except queue.Empty:
            yield None
        else:
            yield *running.pop(future), future.result()
        if finished.empty():
            capacity = pool.capacity()  # A cluster may grow.
