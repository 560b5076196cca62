import igraph
import networkx as nx
import numpy as np
import pytest

from kselective import Network


def test_every_source_gives_the_same_network():
    graph = nx.gnm_random_graph(40, 45, seed=0)
    assert nx.number_of_isolates(graph)
    sources = [
        graph,
        graph.to_directed(),
        igraph.Graph.from_networkx(graph),
        nx.adjacency_matrix(graph),
    ]
    networks = [Network.from_edges(source) for source in sources]
    networks.append(Network.from_edges(np.array(graph.edges)[::-1, ::-1], nodes=range(40)))
    assert len({network.fingerprint for network in networks}) == 1
    assert networks[0].degrees.tolist() == [degree for _, degree in graph.degree]
    starts, neighbours = networks[0].adjacency_lists
    assert all(set(neighbours[starts[i] : starts[i + 1]]) == set(graph[i]) for i in graph)


def test_loops_and_repeats_are_counted():
    network = Network.from_edges([("b", "a"), ("a", "b"), ("c", "c"), ((0, 1), "a")])
    assert list(network.names) == ["b", "a", "c", (0, 1)]
    assert (network.n_edges, network.dropped_loops, network.merged_edges) == (2, 1, 1)


def test_fingerprint_counts_isolated_nodes():
    assert Network([(0, 1)], 2).fingerprint != Network([(0, 1)], 3).fingerprint


@pytest.mark.parametrize("edges", [[], [(1, 2, 3)], ["ab"], [(1, None)], np.zeros((3, 3))])
def test_bad_edges(edges):
    with pytest.raises(ValueError, match=r"^edges"):
        Network.from_edges(edges)


def test_nodes_out_of_range():
    with pytest.raises(ValueError, match="from 0 to n_nodes - 1 = 2"):
        Network([(0, 3)], 3)
