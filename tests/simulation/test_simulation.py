import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kselective as ks
from kselective.simulation import workers

SUBSTRATES = [
    ks.ErdosRenyi(5000, 6),
    ks.ErdosRenyi(500, 6),
    ks.CubicLattice(24),
    ks.Network.from_edges(nx.gnm_random_graph(300, 900, seed=0)),
]


@pytest.mark.parametrize("substrate", SUBSTRATES, ids=repr)
def test_a_realization_depends_on_nothing_but_its_own_parameters(substrate):
    whole = ks.simulate(substrate, 3, [0.1, 0.4, 0.2], samples=30, seed=5, workers=2)
    part = ks.simulate(substrate, (3, 3), 0.4, samples=7, seed=5, workers=1)
    pd.testing.assert_frame_equal(whole.query("q == 0.4").head(7).reset_index(drop=True), part)
    traced = ks.trace(substrate, 3, 0.4, seed=5, sample=6)
    assert (traced.G, traced.removed) == (part.G[6], part.removed[6])
    assert list(whole) == ["q", "sample", "G", "removed"] + ["spans"] * hasattr(substrate, "side")


def test_other_parameters_get_independent_streams():
    def G(n=2000, z=3.0, q=0.1, seed=0):
        return ks.simulate(ks.ErdosRenyi(n, z), None, q, samples=2000, seed=seed).G

    runs = [G(), G(seed=1), G(q=0.1 + 1e-12), G(n=2001), G(z=3.0 + 1e-12), np.roll(G(), 1)]
    assert np.abs(np.corrcoef(runs) - np.eye(6)).max() < 4 / np.sqrt(2000)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"K": -1}, "K"),
        ({"K": 2.5}, "K"),
        ({"K": "4"}, "K"),
        ({"K": (5, 3)}, "K"),
        ({"K": (1, 2, 3)}, "K"),
        ({"K": True}, "K"),
        ({"q": 1.5}, "q"),
        ({"q": [0.1, float("nan")]}, "q"),
        ({"q": []}, "q"),
        ({"samples": 0}, "samples"),
        ({"samples": 1.5}, "samples"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers"),
        ({"rule": "all"}, "rule"),
        ({"store": 3}, "store"),
        ({"scheduler": "slurm"}, "scheduler"),
        ({"substrate": "lattice"}, "substrate"),
    ],
)
def test_errors_name_the_argument(change, named):
    with pytest.raises((TypeError, ValueError), match=f"^{named} must"):
        ks.simulate(**{"substrate": ks.CubicLattice(4), "K": 3, "q": 0.1} | change)


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: ks.ErdosRenyi(0, 1), "n"),
        (lambda: ks.ErdosRenyi(10.5, 1), "n"),
        (lambda: ks.ErdosRenyi(1e10, 2, explicit=True), "n"),
        (lambda: ks.ErdosRenyi(1e14, 20), "n times z"),
        (lambda: ks.ErdosRenyi(10, 9.5), "z"),
        (lambda: ks.ErdosRenyi(10, -1), "z"),
        (lambda: ks.CubicLattice(2), "side"),
        (lambda: ks.CubicLattice(2000), "side"),
    ],
)
def test_bad_substrates(make, named):
    with pytest.raises(ValueError, match=f"^{named} must"):
        make()


@pytest.mark.parametrize("explicit", [False, True])
def test_degenerate_random_graphs(explicit):
    assert ks.simulate(ks.ErdosRenyi(1, 0, explicit), 0).G[0] == 0
    assert ks.simulate(ks.ErdosRenyi(50, 0, explicit), 3).G[0] == 1 / 50
    assert ks.simulate(ks.ErdosRenyi(50, 49, explicit), 500).G[0] == 1
    assert ks.simulate(ks.ErdosRenyi(50, 8, explicit), 3, q=1).G[0] == 1 / 50


def test_what_cannot_fit_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(workers, "available_memory", lambda: 10**9)
    with pytest.raises(MemoryError, match=r"side=1000\) needs about 1.80 GB .* 1.00 GB is free"):
        ks.simulate(ks.CubicLattice(1000), 3, 0.1)
    with pytest.raises(MemoryError, match="samples=1,000,000,000"):
        ks.simulate(ks.CubicLattice(4), 3, 0.1, samples=1e9)


def test_workers_are_capped_to_fit(monkeypatch):
    lattice, used, threads = ks.CubicLattice(40), [], workers.threads
    need = ks.estimate(lattice, 3, 0.1).memory
    monkeypatch.setattr(workers, "available_memory", lambda: 3.5 * need)
    monkeypatch.setattr(workers, "threads", lambda *args: used.append(args[1]) or threads(*args))
    ks.simulate(lattice, 3, 0.1, samples=8, workers=8)
    assert used == [3]


def test_progress_bar(capsys):
    ks.simulate(ks.CubicLattice(4), 3, 0.1, samples=8, progress=False)
    assert capsys.readouterr().err == ""
    ks.simulate(ks.CubicLattice(4), 3, 0.1, samples=8, progress=True)
    assert "/8" in capsys.readouterr().err
