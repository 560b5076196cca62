"""The counts of holes, against igraph's components of the removed sites."""

import igraph
import numpy as np
import pytest

import kselective as ks
from kselective.substrates.holes import VOLUMES, Holes

COLUMNS = [f"holes_{volume}" for volume in VOLUMES]


@pytest.mark.parametrize(
    ("lattice", "q"), [(ks.CubicLattice(14), 0.13), (ks.HypercubicLattice(6, 4), 0.32)]
)
def test_holes_are_the_clusters_of_removed_sites_across_the_boundaries(lattice, q):
    runs = ks.simulate(Holes(lattice), 3, q, samples=5).query("removed < 0.5")
    whole = igraph.Graph.Lattice(lattice.dimension * [lattice.side], circular=True)
    assert runs.holes_8.sum() > 0
    for sample, counts in zip(runs["sample"], runs[COLUMNS].to_numpy(), strict=True):
        removed = ks.trace(Holes(lattice), 3, q, sample=sample).order
        volumes = np.array(whole.subgraph(removed.tolist()).components().sizes())
        assert counts.tolist() == [np.sum(volumes >= volume) for volume in VOLUMES]


def test_an_untouched_or_a_ruined_lattice_has_no_holes():
    runs = ks.simulate(Holes(ks.CubicLattice(12)), 3, [0, 0.25])
    assert runs.removed[0] == 0 and runs.removed[1] > 0.5
    assert not runs[COLUMNS].to_numpy().any()


def test_counts_come_back_from_a_store_and_are_apart_from_the_plain_lattices(tmp_path):
    lattice = ks.CubicLattice(12)
    plain = ks.simulate(lattice, 3, 0.12, samples=6, store=tmp_path)
    first = ks.simulate(Holes(lattice), 3, 0.12, samples=6, store=tmp_path)
    assert first.equals(ks.simulate(Holes(lattice), 3, 0.12, samples=6, store=tmp_path))
    assert not first.G.equals(plain.G) and first.holes_1.all()
