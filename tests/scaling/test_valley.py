import numpy as np
import pandas as pd
import pytest
from kselective.valley import find_valley
from scipy import stats


def table(G):
    """Runs from an array with a row for each q."""
    G = np.asarray(G, float)
    return pd.DataFrame({"q": np.repeat(np.linspace(0, 1, len(G)), G.shape[1]), "G": G.ravel()})


def noisy(means, spread, samples, seed=0):
    return np.random.default_rng(seed).normal(means, spread, (samples, len(means))).T


def test_finds_the_deepest_of_two_valleys_in_shuffled_rows():
    G = noisy([0.9, 0.7, 0.8, 0.2, 0.5, 0.0], 0.01, 20)
    valley = find_valley(table(G).sample(frac=1, random_state=0))
    assert (valley.q_valley, valley.q_hill) == pytest.approx((0.6, 0.8))
    assert valley.depth == pytest.approx(G[4].mean() - G[3].mean())
    assert valley.error == pytest.approx(np.hypot(stats.sem(G[3]), stats.sem(G[4])))
    assert valley.edges_to_cut(5000) == 1000


def test_a_network_can_start_in_its_valley():
    assert find_valley(table(noisy([0.1, 0.4, 0.0], 0.01, 10))).q_valley == 0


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
    alarms = sum(find_valley(table(G), 0.05) is not None for G in flat)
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
