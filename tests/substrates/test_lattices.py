"""The lattices beside values from elsewhere."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import kselective as ks
from kselective.cli.parameters import parse
from kselective.scaling import Ensemble
from kselective.substrates.lattices import LATTICES


@pytest.mark.parametrize(
    ("name", "side", "K", "q", "G", "error"),
    [  # From benchmarks/baseline.c.
        ("square", 64, 2, 0.08, 0.8296, 5e-4),
        ("square", 64, 2, 0.10, 0.4213, 4e-4),
        ("triangular", 64, 3, 0.16, 0.6635, 4e-4),
        ("triangular", 64, 5, 0.3, 0.76149, 1.5e-4),
        ("4d", 10, 4, 0.5, 0.4384, 3e-4),
        ("5d", 7, 4, 0.6, 0.4397, 3e-4),
    ],
)
def test_mean_G_is_that_of_plain_C(name, side, K, q, G, error):
    ours = ks.simulate(LATTICES[name](side), K, q, 1500).G
    assert abs(ours.mean() - G) < 4 * np.hypot(ours.sem(), error)


@pytest.mark.parametrize(("name", "p_c"), [("square", 0.5), ("triangular", 2 * np.sin(np.pi / 18))])
def test_the_exact_bond_thresholds(name, p_c):
    frames = []
    for side in 32, 64, 128:
        q = 1 - p_c + np.linspace(-0.2, 0.2, 5) * side**-0.75
        frames.append(ks.simulate(LATTICES[name](side), None, q, 1000).assign(N=side**2))
    crossing = Ensemble(pd.concat(frames), control="q").where("spans").probability().crossing()
    assert abs(1 - crossing.value - p_c) < 3 * crossing.error < 0.005


def test_three_dimensions_are_the_cubic_lattice(tmp_path):
    cubic = ks.simulate(ks.CubicLattice(9), 4, 0.5, 5, store=tmp_path)
    assert ks.simulate(ks.HypercubicLattice(9, 3), 4, 0.5, 5).equals(cubic)
    assert ks.estimate(ks.HypercubicLattice(9, 3), 4, 0.5, 5, store=tmp_path).missing == 0


def test_lattices_with_as_many_sites_are_stored_apart(tmp_path):
    same_size = {"square": 64, "triangular": 64, "cubic": 16, "4d": 8}
    for name, side in same_size.items():
        ks.simulate(LATTICES[name](side), 3, 0.3, 2, store=tmp_path)
    assert ks.read_store(tmp_path).substrate.value_counts().to_dict() == dict.fromkeys(same_size, 2)


@pytest.mark.parametrize("dimension", [2, 4, 5])
def test_a_planted_layer_or_hole_is_eaten_as_by_hand(dimension):
    # In a whole lattice only the neighbours of what was planted have lost a bond.
    K, area = 2 * dimension - 1, 4 ** (dimension - 1)
    front = ks.trace(ks.Planted(4, 7, dimension=dimension), K)
    assert front.order[0] // area in (1, 6) and front.p_K[0] == 2 / 7
    hole = ks.trace(ks.Planted(4, 7, hole=2, dimension=dimension), K)
    assert round(hole.p_K[0] * 7 * area) == 2 * dimension * 2 ** (dimension - 1)
    core = ks.plant_front(ks.HypercubicLattice(4, dimension), (1, K), depth=7)
    assert core.ran_away[0] and 5 <= core.swept[0] <= 6


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: ks.HypercubicLattice(8, 6), ValueError, "dimension must be at most 5"),
        (lambda: ks.HypercubicLattice(8, 1), ValueError, "dimension must be at least 2"),
        (lambda: ks.HypercubicLattice(256, 4), ValueError, "side must be at most 255"),
        (lambda: ks.TriangularLattice(2), ValueError, "side must be at least 3"),
        (lambda: ks.plant_front(ks.TriangularLattice(8), 3), TypeError, "not a Triangular"),
        (lambda: parse("lattice", "honeycomb"), ValueError, "one of square, triangular"),
        (lambda: parse("lattice", "6d"), ValueError, "one of square, triangular"),
    ],
)
def test_bad_input(make, error, words):
    with pytest.raises(error, match=words):
        make()


def test_the_names_that_people_type():
    typed = ["Square", "2D", 3, "hypercubic 4", "5-d", "triangular lattice"]
    meant = ["square", "square", "cubic", "4d", "5d", "triangular"]
    assert [parse("lattice", word) for word in typed] == meant


def test_a_subclass_may_mean_something_else_by_degree():
    @dataclasses.dataclass(frozen=True)
    class Study(ks.CubicLattice):
        degree: int = 4

    study, plain = Study(5), ks.CubicLattice(5)
    assert study.n_edges == 375 and study.degree_distribution.tolist() == 6 * [0] + [1]
    assert ks.estimate(study, K=4, q=0.3) == ks.estimate(plain, K=4, q=0.3)
