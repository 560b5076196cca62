"""A snapshot is the realization that `simulate` gives, node by node."""

import networkx as nx
import numpy as np
import pytest

import kselective as ks

SUBSTRATES = {
    "er": ks.ErdosRenyi(300, 6),
    "cubic": ks.CubicLattice(7),
    "network": ks.Network.from_networkx(nx.barabasi_albert_graph(200, 3, seed=1)),
}


@pytest.mark.parametrize("substrate", SUBSTRATES.values(), ids=SUBSTRATES)
@pytest.mark.parametrize(("K", "q"), [(3, 0.3), ((3, 4), 0), (None, 0.7), (4, 1)])
def test_replayed_in_networkx(substrate, K, q):
    shot = ks.snapshot(substrate, K, q, seed=5, sample=2)
    graph, n = nx.Graph(shot.edges.tolist()), substrate.n_nodes
    graph.add_nodes_from(range(n))
    low, high = np.broadcast_to(K or -1, 2)
    for step, node in enumerate(np.argsort(shot.removed_at)[: (shot.component < 0).sum()], 1):
        assert low <= graph.degree[node] <= high and shot.removed_at[node] == step / n
        graph.remove_node(node)
    assert not any(low <= degree <= high for _, degree in graph.degree)
    ours = [set(np.flatnonzero(shot.component == c)) for c in range(shot.component.max() + 1)]
    assert set(map(frozenset, ours)) == set(map(frozenset, nx.connected_components(graph)))
    assert list(map(len, ours)) == sorted(map(len, ours), reverse=True)
    row = ks.simulate(substrate, K, q, 3, seed=5).iloc[2]
    assert (np.mean(shot.component == 0), np.mean(shot.component < 0)) == (row.G, row.removed)


def test_a_histogram_has_no_nodes_to_show():
    with pytest.raises(ValueError, match="explicit=True"):
        ks.snapshot(ks.ErdosRenyi(10**4, 8), 4)


def test_a_polymer_lists_its_links_in_order():
    polymer = ks.polymer_network(60, seed=2, aggregation=1e-5)
    assert sorted(map(sorted, polymer.links.tolist())) == polymer.edges.tolist()
    assert polymer.links.tolist() != polymer.edges.tolist()
