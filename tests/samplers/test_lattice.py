import itertools

import naive
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import kselective as ks
from kselective.samplers import bonds, clusters
from kselective.samplers.jit import kernel

GO = np.zeros(1, np.uint8)
measure = kernel(clusters.measure)


def neighbour(side, axis):
    """The site one step further along x, y or z."""
    return np.roll(np.arange(side**3).reshape(side, side, side), -1, 2 - axis).ravel()


def as_network(side):
    edges = [np.column_stack([np.arange(side**3), neighbour(side, axis)]) for axis in range(3)]
    return ks.Network(np.vstack(edges), side**3)


def draw(side, q, seed):
    sites = np.empty(bonds.padded(side**3), np.uint8)
    stream = np.random.default_rng(seed).integers(2**63, size=4).astype(np.uint64)
    bonds.draw_bonds(stream, sites, side, q, GO)
    return sites


def label(sites, side):
    """Largest cluster, bonded sites and spanning, from SciPy's components."""
    n = side**3
    ends = [np.flatnonzero(sites[:n] >> axis & 1) for axis in range(3)]
    u = np.concatenate(ends)
    v = np.concatenate([neighbour(side, axis)[ends[axis]] for axis in range(3)])
    _, labels = sparse.csgraph.connected_components(
        sparse.coo_array((u + 1, (u, v)), (n, n)), False
    )
    sizes = np.bincount(labels)
    spanning = set.intersection(*map(set, labels.reshape(side, -1)))
    return sizes[sizes > 1].max(initial=0), sizes[sizes > 1].sum(), bool(spanning)


@pytest.mark.parametrize("side", [3, 4, 7, 16])
def test_both_ends_of_a_bond_agree(side):
    sites = draw(side, 0.4, side)[: side**3]
    wraps = np.zeros(side**3, bool)
    for axis in range(3):
        other, bonded = neighbour(side, axis), sites >> axis & 1
        assert (bonded == sites[other] >> 3 + axis & 1).all()
        crossing = np.flatnonzero((other < np.arange(side**3)) & (bonded == 1))
        wraps[crossing] = wraps[other[crossing]] = True
    assert (wraps == (sites & bonds.WRAPS > 0)).all()


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("side", [3, 4, 5, 9, 22])
def test_both_cluster_searches_are_exact_at_any_density(side, dense):
    for q, seed in itertools.product([0, 0.2, 0.5, 0.7, 0.75, 0.8, 0.9, 0.99, 1], range(12)):
        sites = draw(side, q, seed)
        expected = label(sites, side)
        search = clusters.new_search(np.empty(10**5, np.int64), side)
        assert measure(sites, sites.view(np.uint64), side, dense, search, GO) == expected


def test_a_short_frontier_is_reported():
    sites, search = draw(20, 0.1, 0), clusters.new_search(np.empty(64, np.int64), 20)
    with pytest.raises(clusters.FrontierFull):
        measure(sites, sites.view(np.uint64), 20, False, search, GO)


@pytest.mark.parametrize(
    ("side", "K", "p", "rule", "samples"),
    [
        (3, 3, 0.6, "random", 20_000),
        (4, (3, 4), 0.8, "random", 20_000),
        (4, (0, 2), 0.5, "random", 20_000),
        (6, 4, 0.6, "parallel", 5000),
        (6, (2, 3), 0.7, "parallel", 5000),
        (10, 4, 0.346525, "random", 4000),
        (10, 3, 0.85, "random", 4000),
        (28, 4, 0.346525, "random", 300),
        (28, 3, 0.86, "random", 300),
        (28, 4, 0.89, "parallel", 100),
    ],
)
def test_same_law_as_the_explicit_graph(side, K, p, rule, samples):
    lattice, explicit = (
        ks.simulate(substrate, K, 1 - p, samples, rule=rule)[["G", "removed"]]
        for substrate in (ks.CubicLattice(side), as_network(side))
    )
    naive.assert_same_law(lattice, explicit)


def test_trace_replays_on_the_full_lattice():
    run = ks.trace(ks.CubicLattice(6), (4, 6))
    graph = nx.Graph(as_network(6).edges.tolist())
    for step, node in enumerate(run.order):
        assert round(run.p_K[step] * 216) == len(naive.qualifies(graph, (4, 6)))
        assert graph.degree[node] >= 4
        graph.remove_node(node)
    assert run.p_K[-1] == len(naive.qualifies(graph, (4, 6))) == 0
    assert (run.G, run.isolated) == (naive.largest(graph) / 216, nx.number_of_isolates(graph) / 216)


def test_the_ends_of_the_range_of_q():
    runs = ks.simulate(ks.CubicLattice(5), K=3, q=[0, 1])
    assert runs[["G", "removed", "spans"]].values.tolist() == [[1, 0, True], [1 / 125, 0, False]]
    assert ks.simulate(ks.CubicLattice(5), K=(0, 9), q=0.5).G[0] == 0
    assert ks.simulate(ks.CubicLattice(5), K=200, q=0.5).removed[0] == 0
