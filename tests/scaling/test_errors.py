"""Errors against their textbook values, whatever the order or the origin of the rows."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from kselective.scaling import Ensemble, Estimate, Sample, line, local_slopes, power_law


def chain(memory, length, seed=1):
    """The mean of this process has the error 1 / (1 - memory) / sqrt(length)."""
    return lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=length + 2000))[2000:]


@pytest.mark.parametrize("rows", [[0] * 500 + [1] * 500, [0, 1] * 500, [1, 1, 0, 0] * 250])
def test_the_order_of_the_rows_does_not_matter(rows):
    assert Sample(rows).mean().error == pytest.approx(0.5 / 1000**0.5, rel=0.17)
    assert Sample(rows, rows).probability().error == pytest.approx(0.5 / 1000**0.5, rel=0.17)


def test_sorted_rows_have_the_same_batches_and_stay_independent():
    first, second = np.random.default_rng(0).normal(size=(2, 4000))
    usual = Sample(first).typical_variance(8)
    assert abs(Sample(np.sort(first)).typical_variance(8).value - usual.value) < 3 * usual.error
    difference = Sample(np.sort(first[:100])).mean() - Sample(np.sort(second[:100])).mean()
    assert difference.error == pytest.approx(0.02**0.5, rel=0.2)


@pytest.mark.parametrize(("memory", "length"), [(0.99, 100_000), (0.9, 2000), (0, 1000)])
def test_a_markov_chain(memory, length):
    means = [Sample(chain(memory, length, seed), chain=True).mean() for seed in range(8)]
    expected = 1 / (1 - memory) / length**0.5
    assert np.mean([mean.error for mean in means]) == pytest.approx(expected, rel=0.12)


def test_a_short_chain_is_rejected():
    runs = pd.DataFrame({"N": 1, "T": 1, "G": chain(0.99, 500)})
    assert "correlation times" in Ensemble(runs, "T", chain=True).chi().at(1).reason


@pytest.mark.parametrize("flipped", [False, True])
def test_an_undeclared_chain_gives_a_warning(flipped):
    signs = np.random.default_rng(0).choice([1, -1 if flipped else 1], 5000)
    with pytest.warns(UserWarning, match="chain=True"):
        Sample(signs * chain(0.9, 5000)).variance()


def test_independent_rows_give_no_warning():
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for count in [10, 100, 10_000] * 20:
            Sample(rng.pareto(1, count)).mean()
            Sample(rng.random(count) < 3 / count).mean()
    assert not caught


def test_two_columns_keep_their_correlation_and_two_points_have_none():
    a, noise = np.random.default_rng(0).normal(size=(2, 2000))
    runs = pd.DataFrame({"N": 1, "p": np.repeat([1, 2], 2000), "a": np.tile(a, 2)})
    runs["b"] = runs.a + 0.1 * np.tile(noise, 2)
    first, second = (Ensemble(runs, "p", order=column).mean()[1] for column in "ab")
    assert (first.at(1) - second.at(1)).error == pytest.approx(0.1 / 2000**0.5, rel=0.15)
    assert (first.at(1) - first.at(2)).error == pytest.approx((2 / 2000) ** 0.5, rel=0.15)


def test_binder_cumulant_and_dimension():
    m = np.random.default_rng(0).normal(0, 3, 20_000)
    data = Ensemble(pd.DataFrame({"L": 2.5, "T": 1, "m": m}), "T", "L", "m", dimension=2)
    U = data.binder()[2.5].at(1)
    # A Gaussian has no excess kurtosis, and that has the variance 24 / n.
    assert abs(U.value) < 3 * U.error
    assert U.error == pytest.approx((24 / m.size) ** 0.5 / 3, rel=0.2)
    assert data.chi().at(1).value == pytest.approx([2.5**2 * m.var(ddof=1)])


def test_measurements_that_happen_to_be_equal_are_independent():
    def results():
        a, b, shared = Estimate(1.0, 0.1), Estimate(1.0, 0.1), Estimate(5.0, 0.01)
        both = Estimate.stack([a, b])
        return [a - b, 2 * a - 2 * b, (a - b) + b, both[0] - both[1], shared * a - shared * b]

    errors = [result.error for result in results()]
    assert errors == pytest.approx(0.1 * np.sqrt([2, 8, 1, 2, 50]), rel=0.1)
    assert errors == [result.error for result in results()]


def test_tiny_measurements_are_independent():
    assert (Estimate(1e-60, 1e-61) - Estimate(2e-60, 1e-61)).error * 1e61 > 1.3


@pytest.mark.parametrize(
    ("one", "other", "points"),
    [
        (0.3, 0.1 + 0.2, 2),
        (0.3, float(np.float32(0.3)), 2),
        (0, 0.1 + 0.2 - 0.3, 2),
        (0.5, 0.5 + 1e-10, 3),
    ],
)
def test_control_values_that_differ_by_rounding(one, other, points):
    runs = pd.DataFrame({"N": 100, "p": np.repeat([one, other, 1], 50), "G": [0.0, 1.0] * 75})
    grid = Ensemble(runs, control="p").mean()[100].x
    assert grid.size == points and grid[0] == one


@pytest.mark.parametrize("unit", [0.1, 1 / 7])
def test_a_single_precision_grid(unit):
    grid = np.repeat(np.float32(unit * np.arange(1, 6)), 20)
    runs = pd.DataFrame({"N": 100, "p": grid, "G": (grid > 2.5 * unit) + np.tile([0, 0.01], 50)})
    assert Ensemble(runs, control="p").mean().at(3 * unit).value == pytest.approx([1.005])


def test_plain_numbers_in_a_fit():
    sizes, y = [10, 100, 1000], [1, 0.1, 0.01]
    assert power_law(sizes, y).exponent.value == pytest.approx(-1)
    assert power_law(sizes, [Estimate(v, v / 100) for v in y]).exponent.value == pytest.approx(-1)
    assert local_slopes(sizes, y)[1].value == pytest.approx([-1, -1])
    assert line([0, 1, 2], [1, 3, 5]).slope.value == pytest.approx(2)


def test_a_rejected_fit_prints_as_one():
    fit = power_law([10, 100, 1000, 10000], Estimate([1, 2, 9, 10], 0.01))
    for text in repr(fit), f"{fit.exponent}", str(1 / fit.exponent), str(pd.Series([fit.exponent])):
        assert "†" in text


def test_an_index_or_a_function_cannot_reach_the_replicas():
    row = Estimate([1, 2, 3, 4], 0.1)
    assert str(row[..., -1]) == "4.00(10)"
    assert str(Estimate([[1, 2], [3, 4]], 0.1)[..., 0]) == "[1.00(10), 3.00(10)]"
    with pytest.raises(IndexError):
        row[:, 0]
    for mixing in np.diff, lambda v: v / v.sum(), lambda v: v / v.max():
        with pytest.raises(ValueError, match="elementwise"):
            row.apply(mixing)


def test_numpy_sees_the_entries_of_an_array_of_estimates():
    mean = np.mean(Estimate([1, 2, 3, 4], 0.1))
    assert (mean.value, mean.error) == pytest.approx((2.5, 0.05), abs=0.005)
    assert str(Estimate.stack([Estimate(1, 0.1), 2])) == "[1.00(10), 2]"


def test_a_pickle_moves_with_its_original():
    x = 1 / (2 - Estimate(1, 0.1) * Estimate(0.5, 0.1))
    x.systematic = 0.2
    assert (pickle.loads(pickle.dumps(x)) - x).total_error == 0


def test_a_branch_that_is_unclear_says_so():
    runs = pd.DataFrame({"N": 9, "p": 0.5, "G": [0, 0.4, 0.6, 1] * 9, "word": "no"})
    data = Ensemble(runs.assign(gaps=[True, None] * 18), control="p")
    for column in "word", "gaps":
        with pytest.raises(ValueError, match="neither true nor false"):
            data.where(column).probability()
    with pytest.raises(TypeError, match="in a string"):
        data.where(runs.G > 0.5)
    with pytest.warns(UserWarning, match=r"write '\(G > 0.3\) and \(G < 0.7\)'"):
        data.where("G > 0.3").where("G < 0.7")
