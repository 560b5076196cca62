import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import kselective as ks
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


def multigraph(graph):
    return nx.MultiGraph([*graph.edges, *graph.edges])


HOLDERS = {
    "dicts": lambda graph: [{"weight": 2, "source": u, "target": v} for u, v in graph.edges],
    "dicts of two": lambda graph: [{"From": u, "To": v} for u, v in graph.edges],
    "dict of lists": nx.to_dict_of_lists,
    "dict of dicts": nx.to_dict_of_dicts,
    "dict of edges": lambda graph: dict.fromkeys(graph.edges, 1.5),
    "dict of edges with data": lambda graph: {edge: {"w": 1} for edge in graph.edges},
    "dict of columns": lambda graph: nx.to_pandas_edgelist(graph).to_dict("list"),
    "adj": lambda graph: graph.adj,
    "edges": lambda graph: graph.edges,
    "table": lambda graph: nx.to_pandas_edgelist(graph).assign(weight=1).iloc[:, ::-1],
    "data": lambda graph: list(graph.edges(data=True)),
    "whole weights in a view": lambda graph: graph.edges(data="weight", default=3),
    "weights": lambda graph: [(u, v, 0.5) for u, v in graph.edges],
    "multigraph": lambda graph: multigraph(graph).edges,
    "keys": lambda graph: list(multigraph(graph).edges),
    "keys of a directed graph": lambda graph: list(multigraph(graph).to_directed().edges),
    "keys and data": lambda graph: list(multigraph(graph).edges(keys=True, data=True)),
}


@pytest.mark.parametrize("graph", [nx.petersen_graph(), nx.grid_2d_graph(3, 4)], ids=len)
@pytest.mark.parametrize("hold", HOLDERS.values(), ids=HOLDERS)
def test_every_holder_of_edges_gives_the_same_network(graph, hold):
    network = Network.from_edges(hold(graph))
    assert list(network.names) == sorted(graph)
    assert network.fingerprint == Network.from_networkx(graph).fingerprint


def test_large_ids_of_two_types_stay_apart():
    ids = np.arange(3) + 2**60
    table = pd.DataFrame({"a": ids[:2], "b": ids[1:].astype(np.uint64)})
    assert list(Network.from_edges(table).names) == ids.tolist()


@pytest.mark.parametrize("convert", [nx.Graph, igraph.Graph.from_networkx, nx.adjacency_matrix])
def test_further_nodes_are_added_to_a_graph(convert):
    network = Network.from_edges(convert(nx.path_graph(3)), nodes=range(5))
    assert network.degrees.tolist() == [1, 2, 1, 0, 0]


def test_nan_is_no_edge():
    with pytest.raises(ValueError, match="NaN"):
        Network.from_edges(scipy.sparse.csr_array([[0, np.nan], [1, 0]]))


@pytest.mark.parametrize("convert", [nx.Graph, igraph.Graph.from_networkx])
def test_a_graph_is_simulated_directly(convert):
    graph = convert(nx.gnm_random_graph(40, 80, seed=0))
    network = Network.from_edges(graph)
    assert ks.simulate(graph, 3, 0.1, 4).equals(ks.simulate(network, 3, 0.1, 4))
    assert ks.estimate(graph, 3, 0.1, 4) == ks.estimate(network, 3, 0.1, 4)
    assert ks.trace(graph, 3).order.tolist() == ks.trace(network, 3).order.tolist()


@pytest.mark.parametrize(
    "edges",
    [
        [],
        [(1, 2, 3)],
        ["ab"],
        [(1, None)],
        np.zeros((3, 3)),
        [{"a": 1, "b": 2}],
        {"a": [1, 2, 3], "b": [2, 3, 4]},
        {1: 2, 2: 3},
        pd.DataFrame({"a": [1], "b": [2], "c": [3]}),
    ],
)
def test_bad_edges(edges):
    with pytest.raises(ValueError, match=r"^edges"):
        Network.from_edges(edges)


def test_nodes_out_of_range():
    with pytest.raises(ValueError, match="from 0 to n_nodes - 1 = 2"):
        Network([(0, 3)], 3)
