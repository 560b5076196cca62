import numpy as np
import pandas as pd
import pytest
from scipy import stats

import kselective as ks
from kselective import theory
from kselective.cli.parameters import parse


@pytest.mark.parametrize("z", [0, 0.01, 8, 500])
def test_poisson_is_scipys_with_a_negligible_tail(z):
    p = theory.poisson(z)
    assert p == pytest.approx(stats.poisson.pmf(np.arange(len(p)), z), rel=1e-11)
    assert stats.poisson.sf(len(p) - 1, z) < 1e-20


def test_scale_free_is_a_truncated_zipf_law():
    p = theory.scale_free(2.5, 1, 300)
    assert p == pytest.approx(stats.zipfian.pmf(np.arange(301), 2.5, 300))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.poisson(-1), "z must"),
        (lambda: theory.regular(2.5), "degree must be a whole number"),
        (lambda: theory.scale_free(2.5, 0, 10), "k_min must be at least 1"),
        (lambda: theory.scale_free(2.5, 5, 4), "k_max must be at least 5"),
        (lambda: theory.solve(8, 4, 0.1), "such as poisson"),
        (lambda: theory.solve([3, 2, 2, 1], 2, 0.1), "must sum to 1, not 8"),
        (lambda: theory.solve([], 2, 0.1), "must not be empty"),
        (lambda: theory.solve([0, 0], 2, 0.1), "must sum to 1, not 0"),
        (lambda: theory.solve([1.5, -0.5], 2, 0.1), "no negative"),
        (lambda: theory.transitions([np.nan, 1], 2), "missing"),
        (lambda: theory.solve([0, 1], -1, 0.1), "K must"),
        (lambda: theory.trajectory([0, 1], 1, 1.1), "q must be between 0 and 1"),
        (lambda: theory.solve([0, 1], 1, 0.1, method="euler"), "method must"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


SHARES = pd.Series([3, 5, 3, 4]).value_counts(normalize=True)


@pytest.mark.parametrize("degrees", [SHARES, SHARES.to_dict(), {"5": 0.25, "3": 0.5, 4.0: 0.25}])
def test_a_series_or_a_dict_is_taken_by_its_keys(degrees):
    array = [0, 0, 0, 0.5, 0.25, 0.25]
    assert ks.ConfigurationModel(100, degrees).key == ks.ConfigurationModel(100, array).key
    assert theory.solve(degrees, 4, 0.1).G == theory.solve(array, 4, 0.1).G > 0
    assert theory.transitions(degrees, 3) == theory.transitions(array, 3)
    for typed in degrees, parse("degrees", degrees), parse("degrees", str(dict(degrees))):
        assert theory.from_words(typed).tolist() == array


@pytest.mark.parametrize(
    ("degrees", "cause"),
    [
        (pd.Series([3, 3, 4]).value_counts(), "must sum to 1, not 3"),
        ({"a": 1}, "a key of degrees"),
        ({2.5: 1}, "a key of degrees"),
        ({3: 1.5, 4: -0.5}, "the fraction of degree 4"),
        ({}, "empty"),
        ("3: 0.5, 0.5", "by degree"),
        (str(SHARES), "to_dict"),  # What papermill makes of a Series.
    ],
)
def test_keys_and_fractions_that_are_no_distribution(degrees, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        theory.from_words(degrees)
