import numpy as np
import pandas as pd
import pytest
from scipy import stats

import kselective as ks
from kselective.scaling import NotEnoughData
from kselective.valley import (
    count_nodes,
    exact_rise,
    find_rise,
    find_valley,
    held_out,
    valley_effect,
    weakest,
)


def table(G):
    """Runs from an array with a row for each q."""
    G = np.asarray(G, float)
    q, sample = np.meshgrid(np.linspace(0, 1, len(G)), range(G.shape[1]), indexing="ij")
    return pd.DataFrame({"q": q.ravel(), "sample": sample.ravel(), "G": G.ravel()})


def noisy(means, spread, samples, seed=0):
    return np.random.default_rng(seed).normal(means, spread, (samples, len(means))).T


def test_finds_the_deepest_of_two_valleys_in_shuffled_rows():
    G = noisy([0.9, 0.7, 0.8, 0.2, 0.5, 0.0], 0.01, 20)
    valley = find_valley(table(G).sample(frac=1, random_state=0))
    assert (valley.q_valley, valley.q_hill) == pytest.approx((0.6, 0.8))
    assert valley.depth == pytest.approx(G[4].mean() - G[3].mean())
    assert valley.error == pytest.approx(np.hypot(stats.sem(G[3]), stats.sem(G[4])))
    assert valley.edges_to_cut(5000) == 1000


@pytest.mark.parametrize(
    ("G", "shape", "q_hill"),
    [
        ([0.9, 0.1, 0.4, 0.0, 0.0], "valley", 0.5),
        ([0.1, 0.1, 0.4, 0.0, 0.0], "rise only", 0.5),
        ([0.015, 0.001, 0.4, 0.0, 0.0], "rise only", 0.5),  # What falls is no giant.
        ([0.9, 0.001, 0.019, 0.0, 0.0], "no giant", 0.5),
        ([0.9, 0.001, 0.021, 0.0, 0.0], "valley", 0.5),
        ([0.1, 0.9, 0.3, 0.4, 0.0], "valley", 0.75),  # The first rise is larger.
        ([0.9, 0.5, 0.5, 0.1, 0.0], "no rise", None),
    ],
)
def test_the_shapes_of_a_curve_on_a_million_nodes(G, shape, q_hill):
    runs = table(noisy(G, 1e-4, 10))
    found, rise = find_rise(runs, n_nodes=10**6)
    assert (found, rise and rise.q_hill) == (shape, q_hill)
    assert find_valley(runs, n_nodes=10**6) == (rise if shape == "valley" else None)


def test_a_fall_within_the_noise_makes_no_valley():
    assert find_rise(table(noisy([0.305, 0.3, 0.6], 0.02, 10)))[0] == "rise only"


def test_most_of_a_tiny_network_is_a_giant():
    runs = table(noisy([1, 0.2, 0.7], 0.01, 10))
    assert find_valley(runs, n_nodes=8) and not find_valley(runs.assign(G=runs.G / 2), n_nodes=8)


@pytest.mark.parametrize("n", [7, 330, 23_133, 10**6])
def test_the_size_is_read_off_a_plain_table(n):
    runs = ks.simulate(ks.ErdosRenyi(n, 4), 3, [0, 0.3, 0.6], 4)
    assert count_nodes(runs) == count_nodes(runs[["q", "G"]]) == n


def test_a_rise_of_a_few_nodes_is_no_valley_at_any_size():
    counts = np.random.default_rng(0).poisson([[7], [15]], (2, 50))
    for n in 999, 10**6, 10**9, 10**12:
        assert find_rise(table(np.vstack([n - counts[0], counts]) / n))[0] == "no giant"


def test_a_table_typed_with_two_decimals_is_not_taken_for_a_hundred_nodes():
    runs = table(noisy([0.9, 0.05, 0.2], 0.01, 10).round(2))
    assert find_valley(runs) and not find_valley(runs.assign(removed=0.0))


@pytest.mark.parametrize(
    ("z", "K", "shape"), [(8, 4, "valley"), (7, 5, "rise only"), (8, 1, "no rise")]
)
def test_theory_and_simulation_give_one_shape(z, K, shape):
    q = np.linspace(0, 0.8, 9)
    exact = exact_rise(q, [ks.theory.solve(ks.theory.poisson(z), K, value).G for value in q])
    simulated = find_rise(ks.simulate(ks.ErdosRenyi(10**6, z), K, q, 5))
    assert exact[0] == simulated[0] == shape
    assert not exact[1] or exact[1].depth == pytest.approx(simulated[1].depth, abs=0.005)


def test_pairing_removes_the_offsets_of_the_networks():
    G = noisy([0.6, 0.30, 0.31], 0.003, 12) + np.linspace(-0.1, 0.1, 12)
    p_value = stats.ttest_rel(G[2], G[1], alternative="greater").pvalue
    assert find_valley(table(G)) is None
    assert find_rise(table(G), 2.99 * p_value, paired=True)[0] == "no rise"
    shape, rise = find_rise(table(G), 3.01 * p_value, paired=True)
    assert (shape, rise.error) == ("valley", pytest.approx(stats.sem(G[2] - G[1])))


def effect(*curves):
    return valley_effect(held_out(dict(enumerate(map(table, curves))), 10**6)[1], 10**6)


@pytest.mark.parametrize(
    ("G", "expected"),
    [
        ([0.9, 0.1, 0.4, 0], 0.3),
        ([0.3, 0.1, 0.8, 0], 0.2),
        ([0.9, 0.0, 0.4, 0], 0.38),  # A giant has 0.02.
        ([0.9, 0.0, 0.01, 0], -0.01),
        ([0.1, 0.3, 0.6, 0], -0.2),
    ],
)
def test_the_effect_is_positive_for_a_valley_and_negative_otherwise(G, expected):
    found = effect(noisy([1, 0.7, 0.4, 0.1], 1e-3, 30, seed=1), noisy(G, 1e-3, 30))
    assert found.value == pytest.approx(expected, abs=4 * found.error)
    assert 0 < found.error < 1e-3


def test_the_deepest_of_many_chance_dips_has_no_positive_effect():
    effects = [effect(noisy([0.5] * 20, 0.05, 30, seed)) for seed in range(40)]
    assert np.mean([found.value for found in effects]) < 0
    assert max(found.value / found.error for found in effects) < 3


def test_a_claim_is_as_doubtful_as_its_most_doubtful_part():
    found = weakest(pd.Series([0.99, 1.01]), pd.Series([1.0, 9.0]))
    assert (found.value, found.error) == pytest.approx((1, 0.8))


def test_two_samples_cannot_be_split():
    with pytest.raises(NotEnoughData, match="at least 3 samples"):
        effect(noisy([0.9, 0.1, 0.4], 0.01, 2))


def test_the_threshold_is_welchs_p_value_times_the_number_of_pairs():
    G = noisy([0.9, 0.30, 0.33, 0.0], [0.01, 0.01, 0.03, 0.01], 12)
    p_value = stats.ttest_ind(G[2], G[1], equal_var=False, alternative="greater").pvalue
    assert find_valley(table(G), 6.01 * p_value) is not None
    assert find_valley(table(G), 5.99 * p_value) is None


@pytest.mark.parametrize("kind", ["normal", "two values"])
def test_noise_on_a_fine_flat_grid_raises_few_false_alarms(kind):
    rng = np.random.default_rng(1)
    shape = (150, 50, 20)
    flat = rng.normal(0.5, 0.1, shape) if kind == "normal" else rng.random(shape) < 0.9
    alarms = sum(find_rise(table(G), 0.05)[1] is not None for G in flat)
    assert alarms <= stats.binom.ppf(0.99, len(flat), 0.05)


def test_without_variance_a_rise_needs_enough_samples():
    steps = np.array([[0.9], [0.1], [0.3], [0.0]])
    assert find_valley(table(steps.repeat(3, axis=1))) is None
    valley = find_valley(table(steps.repeat(10, axis=1)))
    assert (valley.depth, valley.error) == pytest.approx((0.2, 0))


def test_rounding_of_a_constant_is_no_valley():
    counts = np.arange(20, 60)
    assert find_valley(pd.DataFrame({"q": np.repeat(counts / 100, counts), "G": 0.1})) is None


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        (table([[0.1], [0.2]]), "at least 2 samples"),
        (table([[0.1, 0.2]]), "2 values of q"),
        (table([[0.1, np.nan], [0.2, 0.3]]), "no missing value"),
        (pd.DataFrame({"q": [0.1]}), "columns q and G"),
    ],
)
def test_unusable_tables_are_refused(runs, message):
    with pytest.raises(ValueError, match=message):
        find_valley(runs)
