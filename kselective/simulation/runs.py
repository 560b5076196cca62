"""Monte Carlo: many realizations as a table."""

import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from tqdm import tqdm

from ..checks import Degrees, probabilities, whole_number
from ..samplers.records import COUNTS, Table
from ..substrates.base import Substrate
from . import store as storage
from . import workers as pools
from .experiment import Experiment

_SAVE_EVERY = 10.0  # Seconds.
_CHUNK_SECONDS = 0.25
_BYTES_PER_ROW = 150


class _Request:
    """The table that was asked for, and which of its rows are known."""

    def __init__(self, experiment: Experiment, q: ArrayLike, samples: int, store: Any) -> None:
        self.experiment, self.substrate = experiment, experiment.substrate
        self.q = np.array(list(dict.fromkeys(probabilities(q))))
        self.samples = whole_number(samples, "samples", 1)
        self.folders: list[Path] = storage.as_folders(store)
        shape = len(self.q), self.samples
        what = f"a table with samples={self.samples:,} for {len(self.q)} q"
        pools.how_many_fit(_BYTES_PER_ROW * shape[0] * shape[1], what)
        kinds = dict.fromkeys(self.substrate.counts, "int64") | self.substrate.columns
        self.counts = {name: np.zeros(shape, kind) for name, kind in kinds.items()}
        self.known = np.zeros(shape, bool)
        rows = storage.load(self.folders, experiment.parameters)
        if len(rows):
            line, sample = pd.Index(self.q).get_indexer(rows["q"]), rows["sample"].to_numpy()
            wanted = (line >= 0) & (sample < self.samples)
            self.known[line[wanted], sample[wanted]] = True
            for name, values in self.counts.items():
                values[line[wanted], sample[wanted]] = rows[name].to_numpy()[wanted]
        self.saved = self.known.copy()
        lacking = self.q[~self.known.all(1)]
        self.seconds = {q: self.substrate.seconds(experiment.rule, q) for q in lacking}

    def cost(self) -> "Cost":
        rule, missing = self.experiment.rule, (~self.known).sum(1)
        return Cost(
            int(missing.sum()),
            float(missing @ [self.seconds.get(q, 0) for q in self.q]),
            int(max((self.substrate.memory(rule, q) for q in self.q[missing > 0]), default=0)),
        )

    def chunks(self, workers: int) -> Iterator[tuple[float, Table]]:
        """Pieces short enough to be saved often, and to keep all workers busy to the end."""
        seconds = min(_CHUNK_SECONDS, max(self.cost().core_seconds / (16 * workers), 0.002))
        for q, known in zip(self.q, self.known, strict=True):
            missing = np.flatnonzero(~known)
            size = max(1, int(seconds / self.seconds.get(q, 1)))
            for start in range(0, len(missing), size):
                yield float(q), missing[start : start + size]

    def add(self, q: float, samples: Table, counts: Table) -> None:
        line = np.flatnonzero(self.q == q)[0]
        for name, values in self.counts.items():
            values[line, samples] = counts[:, [*COUNTS, *self.substrate.columns].index(name)]
        self.known[line, samples] = True

    def save(self) -> None:
        line, sample = np.nonzero(self.known & ~self.saved)
        if self.folders and len(line):
            counts = {name: values[line, sample] for name, values in self.counts.items()}
            rows = pd.DataFrame({"q": self.q[line], "sample": sample, **counts})
            storage.save(self.folders[0], self.experiment.parameters, rows)
            self.saved[line, sample] = True

    def table(self) -> pd.DataFrame:
        counts = {name: values.ravel() for name, values in self.counts.items()}
        runs = {
            "q": self.q.repeat(self.samples),
            "sample": np.tile(np.arange(self.samples), len(self.q)),
        }
        for count, fraction in ("n_largest", "G"), ("n_removed", "removed"):
            if count in counts:
                runs[fraction] = counts.pop(count) / self.substrate.n_nodes
        return pd.DataFrame(runs | counts)


def simulate(
    substrate: Substrate,
    K: Degrees,
    q: ArrayLike = 0.0,
    samples: int = 1,
    seed: int = 0,
    workers: int | None = None,
    *,
    rule: str = "random",
    store: storage.Folders = None,
    scheduler: Any = None,
    progress: bool | None = None,
    announce: bool = True,
) -> pd.DataFrame:
    """Cut each edge with probability q, then remove nodes of degree K until none is left.

    A realization depends only on the substrate, K, the rule, q, the seed and its sample index.

    Parameters
    ----------
    substrate
        An :class:`ErdosRenyi`, a :class:`ConfigurationModel`, a lattice such as
        :class:`CubicLattice`, or a :class:`Network`.
    K
        A degree, an inclusive range ``(low, high)``, or None for bond percolation.
    q
        One probability or several. A repeated value counts once.
    samples
        Realizations for each q.
    seed
        Picks an independent set of realizations.
    workers
        Threads to use: all cores by default, and fewer if memory is short.
    rule
        ``"random"`` removes one uniformly chosen node at a time. ``"parallel"`` removes all
        that qualify at once, round after round, which is a different model.
    store
        A folder that keeps realizations, so that only missing ones are computed. Of a list of
        folders, all are read and the first is written.
    scheduler
        Run on Dask: a client, a cluster, a scheduler's address or a ``.json`` scheduler file.
    progress
        Whether to show a progress bar. By default one appears after two seconds.
    announce
        Whether to say so first if the call is expected to take over a minute.

    Returns
    -------
    DataFrame
        A row for each realization: ``q``, ``sample``, ``G`` (the largest active component) and
        ``removed``, both as fractions of all nodes. On a lattice, ``spans`` tells whether some
        cluster has a site in every layer along one fixed axis.

    Examples
    --------
    >>> from kselective import ErdosRenyi
    >>> runs = simulate(ErdosRenyi(n=10**9, z=8), K=4, q=[0.2, 0.3, 0.7], samples=4)
    >>> runs.groupby("q").G.mean().round(1).tolist()
    [0.8, 0.1, 0.5]
    """
    request = _Request(Experiment(substrate, K, seed, rule), q, samples, store)
    workers = pools.available_cores() if workers is None else whole_number(workers, "workers", 1)
    if not request.known.all():
        _compute(request, workers, scheduler, progress, announce)
    return request.table()


def _compute(
    request: _Request, workers: int, scheduler: Any, progress: bool | None, announce: bool
) -> None:
    experiment, cost = request.experiment, request.cost()
    if scheduler is None or scheduler == "threads":
        what = f"one realization on {request.substrate}"
        workers = min(workers, pools.how_many_fit(cost.memory, what))
        place = pools.threads(experiment, workers)
        cores = min(workers, pools.available_cores(), cost.missing)
    else:
        place = pools.cluster(experiment, scheduler, cost.memory)
        cores = 1  # Its workers may be yet to come.
    if announce:
        pools.announce(cost.missing, cost.core_seconds, cores)
    request.substrate.prepare()
    if request.folders:
        storage.prepare(request.folders[0], experiment.parameters)
    bar = tqdm(
        total=cost.missing,
        unit=" samples",
        delay=0 if progress else 2,
        disable=progress is False,
        leave=False,
        mininterval=0.2 if sys.stderr.isatty() else 5,  # A log keeps every refresh.
    )
    last_saved = time.monotonic()
    try:
        with bar, place as pool:
            for result in pools.results(pool, request.chunks(workers)):
                if result:
                    request.add(*result)
                bar.update(len(result[1]) if result else 0)
                if time.monotonic() - last_saved > _SAVE_EVERY:
                    request.save()
                    last_saved = time.monotonic()
    finally:
        request.save()


class Cost(NamedTuple):
    """What a call of :func:`simulate` would take.

    Attributes
    ----------
    missing : int
        Realizations that are not stored yet.
    core_seconds : float
        Their time on one core, to within a factor of ten. It errs upwards where few nodes go.
    memory : int
        Bytes for each worker.
    """

    missing: int
    core_seconds: float
    memory: int


def estimate(
    substrate: Substrate,
    K: Degrees,
    q: ArrayLike = 0.0,
    samples: int = 1,
    seed: int = 0,
    *,
    rule: str = "random",
    store: storage.Folders = None,
) -> Cost:
    """The cost of :func:`simulate` with the same arguments, without running it.

    Parameters
    ----------
    substrate, K, q, samples, seed, rule
        As in :func:`simulate`.
    store
        Folders whose realizations cost nothing. They are only read.

    Returns
    -------
    Cost
        How many realizations are missing, and the time and memory that they need.

    Examples
    --------
    >>> from kselective import CubicLattice
    >>> estimate(CubicLattice(1000), K=3, q=[0.13, 0.14], samples=10).missing
    20
    """
    return _Request(Experiment(substrate, K, seed, rule), q, samples, store).cost()
