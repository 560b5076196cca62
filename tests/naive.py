"""Slow, plain versions of the model, which share no code with the library."""

import functools
import itertools
from collections import Counter

import networkx as nx
import numpy as np
from scipy import stats


def qualifies(graph, K):
    low, high = (K, K) if isinstance(K, int) else K or (1, 0)
    return [node for node, degree in graph.degree if low <= degree <= high]


def largest(graph):
    return max(map(len, nx.connected_components(graph)), default=0)


def prune(graph, K, rng, rule="random"):
    """Run the process in place. Returns (largest component, nodes removed)."""
    n = len(graph)
    while nodes := qualifies(graph, K):
        graph.remove_nodes_from(nodes if rule == "parallel" else [nodes[rng.integers(len(nodes))]])
    return largest(graph), n - len(graph)


def exact_law(graph, K):
    """The probability of each (largest component, nodes removed), over all removal orders."""

    @functools.cache
    def law(active):
        rest = graph.subgraph(active)
        nodes = qualifies(rest, K)
        if not nodes:
            return {(largest(rest), len(graph) - len(active)): 1.0}
        total = Counter()
        for node in nodes:
            for outcome, p in law(active - {node}).items():
                total[outcome] += p / len(nodes)
        return total

    return law(frozenset(graph))


def exact_diluted_law(graph, K, q):
    total = Counter()
    for kept in itertools.product([False, True], repeat=graph.number_of_edges()):
        diluted = nx.empty_graph(graph.nodes)
        diluted.add_edges_from(itertools.compress(graph.edges, kept))
        weight = (1 - q) ** sum(kept) * q ** (len(kept) - sum(kept))
        for outcome, p in exact_law(diluted, K).items():
            total[outcome] += weight * p
    return total


def outcomes(runs, n):
    return np.rint(runs[["G", "removed"]].to_numpy() * n).astype(int)


def assert_follows(observed, law):
    """A chi-square test of sampled outcomes, with the rare ones pooled."""
    seen = Counter(map(tuple, observed))
    assert set(seen) <= set(law)
    counts = np.array([[seen[outcome], p * len(observed)] for outcome, p in law.items()])
    rare = counts[:, 1] < 10
    if rare.any():
        counts = np.vstack([counts[~rare], counts[rare].sum(axis=0)])
    assert len(counts) > 1
    chi2 = (np.diff(counts) ** 2).ravel() @ (1 / counts[:, 1])
    assert stats.chi2.sf(chi2, len(counts) - 1) > 1e-4


def assert_same_law(first, second):
    """Two samples agree in the distribution and the mean of each column."""
    for a, b in zip(np.asarray(first, float).T, np.asarray(second, float).T, strict=True):
        assert stats.ks_2samp(a, b, method="asymp").pvalue > 1e-4
        assert abs(a.mean() - b.mean()) <= 4 * np.hypot(stats.sem(a), stats.sem(b))
