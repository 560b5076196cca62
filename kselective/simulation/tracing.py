"""One realization in detail."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ..checks import Degrees, real_number, whole_number
from ..samplers.random import start_stream
from ..samplers.records import Log
from ..substrates.base import Substrate
from . import workers
from .experiment import Experiment


@dataclass(frozen=True)
class Trace:
    """One realization in detail. Amounts are fractions of all nodes.

    Attributes
    ----------
    G : float
        The largest active component at the end.
    removed : float
        The nodes removed.
    isolated : float
        The active nodes without neighbours. With ``removed`` they make up :math:`p_0`.
    t : ndarray
        The fraction removed so far, at a series of moments.
    p_K : ndarray
        The fraction that has degree K at those moments.
    order : ndarray or None
        The removed nodes, first to last. Site ``(x, y, z)`` of a lattice is node
        ``(z * side + y) * side + x``, and likewise in other dimensions. None for a random network
        unless it is ``explicit``.
    """

    G: float
    removed: float
    isolated: float
    t: NDArray[np.float64]
    p_K: NDArray[np.float64]
    order: NDArray[np.int64] | None


def trace(
    substrate: Substrate,
    K: Degrees,
    q: float = 0.0,
    seed: int = 0,
    sample: int = 0,
    *,
    rule: str = "random",
    points: int = 2000,
) -> Trace:
    """Follow the realization that :func:`simulate` gives for the same arguments.

    Parameters
    ----------
    substrate, K, seed, rule
        As in :func:`simulate`.
    q
        One probability that an edge is cut.
    sample
        Which realization, as in the column ``sample`` of :func:`simulate`.
    points
        ``p_K`` is recorded about every ``n_nodes / points`` removals, and at the end. Without
        an explicit graph, it is known only between leaps.

    Returns
    -------
    Trace
        The course of the attack, and its outcome.

    Examples
    --------
    >>> from kselective import Network
    >>> star = Network.from_edges([(0, 1), (0, 2), (0, 3)])
    >>> run = trace(star, K=3)
    >>> run.order.tolist(), run.isolated
    ([0], 0.75)
    """
    experiment = Experiment(substrate, K, seed, rule)
    q, sample = real_number(q, "q", 0, 1), whole_number(sample, "sample", high=2**63 - 1)
    substrate, n = experiment.substrate, experiment.substrate.n_nodes
    points = min(whole_number(points, "points", 1), n)
    listed = n if substrate.has_nodes else 0
    need = substrate.memory(experiment.rule, q) + 8 * listed
    workers.how_many_fit(need, f"a trace on {substrate}")
    workers.announce(1, substrate.seconds(experiment.rule, q))
    log = Log(-(-n // points), np.full((points + 1, 2), -1), np.empty(listed, np.int64))
    substrate.prepare()
    with workers.threads(experiment, 1, log) as pool:  # On a thread, so that Ctrl-C gets through.
        (done,) = filter(None, workers.results(pool, iter([(q, np.array([sample]))])))
    largest, removed, isolated, *_ = done[2][0].tolist()
    t, p_K = log.history[log.history[:, 0] >= 0].T / n
    logged = log.history[:, 0].max()  # On a planted slab, only what went after the planting.
    order = log.order[:logged] if listed else None
    return Trace(largest / n, removed / n, isolated / n, t, p_K, order)


@dataclass(frozen=True)
class Snapshot:
    """The fate of every node in one realization, numbered as in :class:`Trace`.

    Attributes
    ----------
    removed_at : ndarray
        The fraction of the nodes that were gone once each had been removed; infinite if never.
    component : ndarray
        Each node's final component, from 0 for the largest on by falling size; -1 if removed.
    edges : ndarray
        The pairs of nodes that were joined after the cut, before any removal.
    """

    removed_at: NDArray[np.float64]
    component: NDArray[np.int64]
    edges: NDArray[np.int32]


def snapshot(
    substrate: Substrate,
    K: Degrees,
    q: float = 0.0,
    seed: int = 0,
    sample: int = 0,
    *,
    rule: str = "random",
) -> Snapshot:
    """Say what became of each node in the realization that :func:`simulate` gives.

    Parameters
    ----------
    substrate
        A :class:`Network`, a lattice, or a random network that is ``explicit``.
    K, seed, rule
        As in :func:`simulate`.
    q
        One probability that an edge is cut.
    sample
        Which realization, as in the column ``sample`` of :func:`simulate`.

    Returns
    -------
    Snapshot
        When each node was removed, or in which component it ended.

    Examples
    --------
    >>> from kselective import Network
    >>> kite = snapshot(Network.from_edges([(0, 1), (0, 2), (0, 3), (2, 3)]), K=3)
    >>> kite.removed_at.tolist(), kite.component.tolist()
    ([0.25, inf, inf, inf], [-1, 1, 0, 0])
    """
    experiment = Experiment(substrate, K, seed, rule)
    substrate, n = experiment.substrate, experiment.substrate.n_nodes
    if not substrate.has_nodes:
        raise ValueError(f"{substrate} does not tell its nodes apart: give it explicit=True")
    workers.how_many_fit(60 * (n + substrate.n_edges), f"a snapshot of {substrate}")
    order = np.asarray(trace(substrate, K, q, seed, sample, rule=rule, points=1).order)
    removed_at = np.full(n, np.inf)
    removed_at[order] = np.arange(1, len(order) + 1) / n
    stream = np.empty(4, np.uint64)
    start_stream(experiment.call(q, np.array([sample])).key, int(sample), stream)
    edges, active = substrate.cut(float(q), stream), np.isinf(removed_at)
    left = edges[active[edges[:, 0]] & active[edges[:, 1]]]
    graph = scipy.sparse.coo_array((np.ones(len(left), bool), tuple(left.T)), shape=(n, n))
    labels = scipy.sparse.csgraph.connected_components(graph, directed=False)[1]
    rank = np.argsort(np.argsort(-np.bincount(labels, active), kind="stable"))
    return Snapshot(removed_at, np.where(active, rank[labels], -1), edges)
