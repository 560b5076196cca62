"""Planted fronts and holes, against networkx."""

import runpy
from pathlib import Path

import naive
import networkx as nx
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import kselective as ks


def by_hand(grid, side, depth, planted, K, q, rng):
    """The sites swept, whether half of all went, and the unevenness of the upper half."""
    graph = nx.empty_graph(grid.nodes)
    graph.add_edges_from(edge for edge in grid.edges if rng.random() >= q)
    _, before = naive.prune(graph, K, rng)
    graph.remove_nodes_from(planted)
    bonded = {node for node, degree in graph.degree if degree}
    _, swept = naive.prune(graph, K, rng)
    heights = np.zeros((side, side))
    for z, y, x in bonded - {node for node, degree in graph.degree if degree}:
        heights[y, x] += z < depth // 2
    return swept, 2 * (before + swept) > side**2 * depth, int(heights.var() * side**2)


@pytest.mark.parametrize(
    ("side", "depth", "hole", "K", "q"),
    [(4, 9, 0, 3, 0.12), (5, 4, 0, (2, 3), 0.06), (3, 7, 0, 4, 0.1), (5, 6, 3, 3, 0.12)],
)
def test_same_law_as_a_naive_implementation(side, depth, hole, K, q):
    rng = np.random.default_rng(0)
    grid = nx.grid_graph([side, side, depth], periodic=True)  # Its nodes are (z, y, x).
    planted = [node for node in grid if (max(node) < hole if hole else node[0] == 0)]
    expected = [by_hand(grid, side, depth, planted, K, q, rng) for _ in range(600)]
    runs = ks.simulate(ks.Planted(side, depth, hole), K, q, 5000)
    naive.assert_same_law(runs[["n_swept", "ran_away", "unevenness"]], expected)


@pytest.mark.parametrize(
    ("dimension", "tilt", "fringe"), [(2, 1, 2), (3, 1, 2), (3, 2, 2), (4, 3, 4)]
)
def test_a_tilted_layer_is_a_whole_plane_with_a_ragged_fringe(dimension, tilt, fringe):
    side = {2: 400, 3: 24, 4: 11}[dimension]
    sites = ks.Planted(side, side, dimension=dimension, tilt=tilt).sites()
    z, *others = np.unravel_index(sites, dimension * [side])
    above = (z - sum(others[-tilt:]) + fringe) % side - fringe
    shares = np.bincount(above + fringe) / side ** (dimension - 1)
    assert len(set(sites)) == len(sites)
    assert shares[fringe] == 1
    assert np.delete(shares, fringe) == pytest.approx(0.3, abs=0.07)
    assert len(shares) == 2 * fringe + 1


def test_a_tilted_front_has_the_law_of_a_naive_implementation():
    rng = np.random.default_rng(0)
    slab = ks.Planted(7, 7, tilt=2)
    grid = nx.grid_graph([7, 7, 7], periodic=True)
    planted = list(zip(*np.unravel_index(slab.sites(), [7, 7, 7]), strict=True))
    expected = [by_hand(grid, 7, 7, planted, 3, 0.05, rng)[:2] for _ in range(200)]
    naive.assert_same_law(ks.simulate(slab, 3, 0.05, 5000)[["n_swept", "ran_away"]], expected)


def test_the_store_tells_slabs_apart_and_each_can_be_computed_again(tmp_path):
    slabs = [
        ks.Planted(6, 6),
        ks.Planted(6, 6, tilt=1),
        ks.Planted(6, 6, tilt=2),
        ks.Planted(6, 12, dimension=2),
        ks.Planted(6, 6, dimension=4, tilt=3),
    ]
    for slab in slabs:
        ks.simulate(slab, 3, 0.1, store=tmp_path)
    arguments = runpy.run_path(str(Path(__file__).parents[2] / "data/regenerate.py"))["arguments"]
    found = [arguments(row)["substrate"] for row in ks.read_store(tmp_path).itertuples()]
    assert set(found) == set(slabs)
    assert slabs[0].key == {"substrate": "planted", "sampler": "lattice", "side": 6, "hole": 0}


def test_the_swept_depth_of_an_independent_program():
    swept = ks.plant_front(ks.CubicLattice(128), K=3, q=0.1, samples=60).swept
    assert swept.mean() == pytest.approx(2.942, abs=3 * np.hypot(swept.sem(), 0.005))


def test_workers_and_a_store_change_nothing(tmp_path):
    call = {"lattice": ks.CubicLattice(8), "K": 3, "q": [0.1, 0.15], "depth": 20}
    plain = ks.plant_front(**call, samples=9, workers=1)
    assert list(plain) == ["q", "sample", "swept", "ran_away"]
    ks.plant_front(**call, samples=4, store=tmp_path)
    ks.simulate(ks.CubicLattice(8), 3, 0.1, 2, store=tmp_path)
    assert_frame_equal(ks.plant_front(**call, samples=9, workers=2, store=tmp_path), plain)
    assert ks.read_store(tmp_path).substrate.value_counts().to_dict() == {"planted": 18, "cubic": 2}


def test_bad_input_is_named():
    with pytest.raises(TypeError, match="CubicLattice"):
        ks.plant_front(ks.ErdosRenyi(100, 4), 3)
    with pytest.raises(ValueError, match="depth"):
        ks.plant_front(ks.CubicLattice(8), 3, depth=2)
    with pytest.raises(ValueError, match="hole"):
        ks.Planted(8, 8, hole=9)
    with pytest.raises(ValueError, match="tilt"):
        ks.Planted(8, 8, tilt=3)
    with pytest.raises(ValueError, match="depth equal to the side"):
        ks.Planted(8, 16, tilt=1)


def test_a_planted_trace_lists_just_the_swept_sites():
    slab = ks.Planted(12, 24)
    run = ks.simulate(slab, 3, 0.12).iloc[0]
    order = ks.trace(slab, 3, 0.12).order
    assert 0 < len(set(order)) == len(order) == run.n_swept < run.removed * slab.n_nodes
