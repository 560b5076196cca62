import math
from collections import Counter

import naive
import numba
import numpy as np
import pytest
from scipy import stats

import kselective as ks
from kselective.samplers import exploration, graph, leaps, stubs
from kselective.samplers.jit import kernel
from kselective.samplers.records import NO_LOG, Rule

GO = np.zeros(1, np.uint8)
run, leap, nothing_larger = map(kernel, (graph._run, leaps._leap, exploration._nothing_larger))
strike, add_stubs, inner_edges = map(kernel, (stubs.strike, stubs.add_stubs, stubs.inner_edges))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def stream(rng):
    return rng.integers(2**63, size=4).astype(np.uint64)


def on_explicit_multigraphs(n, z, rule, samples, rng, stream):
    """The explicit-graph kernel, on the very ensemble that the histogram stands for."""
    out = np.zeros((samples, 4), np.int64)
    for row in out:
        edges = rng.integers(n, size=(rng.poisson(n * z / 2), 2), dtype=np.int32)
        run(stream, *graph.adjacency(n, edges, GO), rule, row, NO_LOG, GO)
    return out[:, :2]


@pytest.mark.parametrize(
    ("n", "z", "K", "rule", "samples"),
    [
        (12, 3.0, 2, "random", 20_000),
        (200, 2.0, 1, "random", 10_000),
        (200, math.e, 2, "random", 10_000),
        (200, 4.536, 3, "random", 10_000),
        (200, 5.0, (3, 5), "random", 5000),
        (200, 4.0, (3, 4), "parallel", 5000),
        (200, 1.0, 0, "random", 5000),
        (600, 8.0, 7, "random", 3000),
    ],
)
def test_same_law_as_explicit_multigraphs(n, z, K, rule, samples, rng, stream):
    runs = ks.simulate(ks.ErdosRenyi(n, z, explicit=False), K, samples=samples, rule=rule)
    ends = np.broadcast_to(K, 2).tolist()
    explicit = on_explicit_multigraphs(n, z, Rule(*ends, rule == "parallel"), samples, rng, stream)
    naive.assert_same_law(naive.outcomes(runs, n), explicit)


@pytest.mark.parametrize(
    ("z", "K"), [(1.7705, 3), (4.536, 3), (math.e, 2), (1.0, None), (0.7, None), (5.0, (1, 2))]
)
def test_same_law_as_simple_graphs_at_the_critical_points(z, K):
    fast, explicit = (
        ks.simulate(ks.ErdosRenyi(10_000, z, explicit), K, samples=samples)[["G", "removed"]]
        for explicit, samples in ((False, 5000), (True, 800))
    )
    naive.assert_same_law(fast, explicit)


@numba.njit
def visit_in_turn(rng, degrees, K, batch):
    """The first ``batch`` nodes of an explicit stub matching, visited one by one."""
    owners = np.repeat(np.arange(len(degrees)), degrees)
    rng.shuffle(owners)
    left = degrees.copy()
    for node in range(batch):
        if left[node] == K:
            left[node] = -1
            for end in np.flatnonzero(owners == node):
                left[owners[end ^ 1]] -= 1
    return np.bincount(left[left >= 0], minlength=degrees.max() + 1)


@pytest.mark.parametrize(("K", "batch", "others"), [(2, 6, 0), (3, 4, 2), (4, 30, 10), (3, 90, 60)])
def test_a_leap_full_of_tangles_equals_single_steps(K, batch, others, rng, stream):
    degrees = np.array([K] * batch + [1, 5] * others)
    scratch, leapt = stubs.new_scratch(8), np.tile(np.bincount(degrees), (15_000, 1))
    for histogram in leapt:
        leap(stream, histogram, K, batch, degrees.sum(), scratch)
    naive.assert_same_law(leapt, [visit_in_turn(rng, degrees, K, batch) for _ in range(15_000)])


@pytest.mark.parametrize("count", [30, 400, 1499, 1500])
def test_strike_is_a_uniform_choice_of_stubs(count, rng, stream):
    start, scratch = np.array([7, 100, 0, 200, 0, 0, 0, 0, 100]), stubs.new_scratch(9)
    degrees = np.repeat(np.arange(9), start)
    fresh, hit = np.tile(start, (3000, 1)), np.zeros((3000, 9), np.int64)
    for pair in zip(fresh, hit, strict=True):
        strike(stream, *pair, count, scratch)
    expected = [
        np.r_[
            np.bincount(degrees[lost == 0], None, 9),
            np.bincount((degrees - lost)[lost > 0], None, 9),
        ]
        for lost in rng.multivariate_hypergeometric(degrees, count, 3000)
    ]
    naive.assert_same_law(np.hstack([fresh, hit]), expected)


def test_add_stubs_is_multinomial(rng, stream):
    filled, scratch = np.zeros((3000, 40), np.int64), stubs.new_scratch(40)
    filled[:, 0] = 1500
    for histogram in filled:
        add_stubs(stream, histogram, 6000, scratch)
    assert (filled @ np.arange(40) == 6000).all()
    expected = [
        np.bincount(row, None, 40) for row in rng.multinomial(6000, [1 / 1500] * 1500, 3000)
    ]
    naive.assert_same_law(filled[:, :12], np.array(expected)[:, :12])


def test_inner_edges_against_the_count_of_matchings(stream):
    marked, total, law = 41, 120, Counter()
    for e in range(marked // 2 + 1):
        ways = math.comb(total // 2, e) * math.comb(total // 2 - e, marked - 2 * e)
        law[e,] = ways * 2 ** (marked - 2 * e) / math.comb(total, marked)
    naive.assert_follows([[inner_edges(stream, marked, total)] for _ in range(30_000)], law)


def test_exploration_stops_only_well_above_the_largest_component():
    histogram = np.rint(1e6 * stats.poisson.pmf(np.arange(12), 0.9)).astype(np.int64)
    total = histogram @ np.arange(12)
    seen = ks.simulate(ks.ErdosRenyi(10**6, 0.9, explicit=True), None, samples=5).G.max() * 1e6
    assert not nothing_larger(histogram, total, int(3 * seen))
    assert nothing_larger(histogram, total, int(30 * seen))


@pytest.mark.parametrize(
    ("n", "z", "K", "q"),
    [
        (10**13, 8, 4, 0.2),
        (10**13, 8, 4, 0.3),
        (10**13, 8, 2, 0.7),
        (10**13, 8, None, 0.8),
        (10**10, 300, 280, 0.0),
        (10**6, 8, (3, 4), 0.1),
    ],
)
def test_agrees_with_theory(n, z, K, q):
    runs = ks.simulate(ks.ErdosRenyi(n, z), K, q, samples=12)
    exact = ks.theory.solve(ks.theory.poisson(z), K, q)
    for name in "G", "removed":
        assert abs(runs[name].mean() - getattr(exact, name)) <= 5 * runs[name].sem() + 1e-9


def test_variance_of_the_giant_component():
    """Stepanov's central limit theorem. It fails if the number of edges fluctuates wrongly."""
    G = ks.simulate(ks.ErdosRenyi(10**12, 2), None, samples=4000).G
    exact = G.mean() * (1 - G.mean()) / (1 - 2 * (1 - G.mean())) ** 2
    assert 1e12 * G.var() == pytest.approx(exact, rel=4 * math.sqrt(2 / 4000))


def test_trace_follows_the_rate_equations():
    run = ks.trace(ks.ErdosRenyi(10**9, 8), K=4, q=0.3)
    t, p_K, end = ks.theory.trajectory(ks.theory.poisson(8), 4, 0.3)
    assert run.order is None
    assert len(run.t) > 50
    assert run.t[-1] == run.removed == pytest.approx(end, abs=1e-3)
    assert run.p_K == pytest.approx(np.interp(run.t, t, p_K), abs=3e-4)
    p_0 = ks.theory.solve(ks.theory.poisson(8), 4, 0.3).p[0]
    assert run.removed + run.isolated == pytest.approx(p_0, abs=1e-3)
