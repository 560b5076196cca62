"""Each step of the analysis against a direct calculation, and its messages for bad input."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit
from scipy.special import digamma

from kselective.scaling import (
    Collapse,
    Curve,
    Curves,
    Ensemble,
    Estimate,
    NotEnoughData,
    Sample,
    local_slopes,
    power_law,
)

SIZES = np.logspace(2, 5, 6)


def sigmoids(exponent=0.5):
    rng, curves = np.random.default_rng(0), Curves()
    for n, count in [(100, 15), (400, 12), (1600, 19)]:
        u = np.linspace(-2, 2, count)
        y = Estimate(rng.normal(np.tanh(u), 0.01), 0.01) * n**0.2
        curves[n] = Curve(1 + u / n**exponent, y, np.full(count, 100))
    return curves


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(2.971, 0.14, "2.97(14)"), (0.3465251, 1e-5, "0.346525(10)"), (1.784, 0.04, "1.78(4)")],
)
def test_estimates_print_as_in_a_journal(value, error, text):
    assert str(Estimate(value, error)) == text


def test_independent_errors_add_in_quadrature_and_shared_ones_cancel():
    a, b = Estimate(10, 0.3), Estimate(5, 0.4)
    assert (a - b).error == pytest.approx(0.5, rel=0.1)
    assert (a * b / a).error == pytest.approx(0.4)
    assert (np.array([1, 2]) * a).error == pytest.approx([0.3, 0.6])


def test_where_curves_reach_a_level_inside_each_ones_own_window():
    curves = sigmoids()
    N = curves.sizes
    middle = curves.between(1 - 0.6 / N**0.5, 1 + 0.6 / N**0.5)
    assert [len(curve.x) for curve in middle.values()] == [5, 4, 5]
    found = middle.reach(Estimate(np.tanh(0.3) * N**0.2))
    assert (found.value - 1) * N**0.5 == pytest.approx(0.3, abs=0.03)


def test_averages_on_a_branch_match_numpy():
    G = np.random.default_rng(0).random(5000)
    upper = Ensemble(pd.DataFrame({"N": 50, "z": 2.0, "G": G}), "z").where("G > 0.25")
    kept = G[G > 0.25]
    assert upper.probability().at(2.0).value == pytest.approx([kept.size / G.size])
    assert upper.chi().at(2.0).value == pytest.approx([50 * kept.var(ddof=1)])
    assert upper.mean().at(2.0).value == pytest.approx([kept.mean()])
    assert upper.mean().at(2.0).error == pytest.approx([kept.std() / kept.size**0.5], rel=0.15)
    density = upper.samples[50, 2.0].density([0.25, 0.5, 1])
    assert density.value == pytest.approx(np.histogram(kept, [0.25, 0.5, 1], density=True)[0])


def test_mode_and_tail_of_a_skewed_law():
    # An inverse gamma law of shape 2 peaks at 1/3, and its density falls as the power −3.
    sample = Sample(-1 / np.random.default_rng(0).gamma(2, size=100_000))
    assert sample.mode().value == pytest.approx(-1 / 3, abs=0.03)
    assert sample.tail_exponent(0.005).value == pytest.approx(-3, abs=0.25)


def test_an_uncertain_point_adds_to_the_error():
    x = np.arange(5.0)
    curve = Curve(x, Estimate(3 * x, 0.001), np.full(5, 10))
    assert curve.at(2).error == pytest.approx(0.001)
    assert curve.at(Estimate(2, 0.1)).error == pytest.approx(0.3, rel=0.01)


def test_free_limit_matches_scipy():
    y = np.random.default_rng(0).normal(0.868 - 0.2 * SIZES**-0.25, 1e-4)
    fit = power_law(SIZES, Estimate(y, 1e-4), limit="free")
    best, covariance = curve_fit(
        lambda n, c, A, a: c + A * n**a, SIZES, y, (0.87, -0.2, -0.2), np.full(6, 1e-4), True
    )
    assert [fit.limit.value, fit.exponent.value] == pytest.approx(best[::2], rel=1e-5)
    assert fit.exponent.error == pytest.approx(covariance[2, 2] ** 0.5, rel=0.1)
    assert fit(SIZES) == pytest.approx(y, abs=3e-4)


def test_corrections_show_in_the_local_slopes_and_on_dropping_a_size():
    truth = SIZES**0.5 + 5
    y = Estimate(truth, 1e-3 * truth)
    fit = power_law(SIZES, y)
    assert fit.exponent.value < fit.without_smallest().exponent.value < 0.5
    assert fit.exponent.error > 10 * 1e-3 / np.log(SIZES).std() / 6**0.5  # The fit is rejected.
    assert (np.diff(local_slopes(SIZES, y)[1].value) > 0).all()
    assert power_law(SIZES, y, correction=0.5).exponent.value == pytest.approx(0.5, abs=1e-6)


def test_collapse_is_good_only_with_the_true_exponents():
    assert 0.5 < Collapse(sigmoids(), 1, 0.5, 0.2).quality() < 1.6
    start = Collapse(sigmoids(), 1.005, 0.4, 0.15)
    assert start.quality() > 20
    best = start.optimize("centre", "x_exponent", "y_exponent")
    for estimate, truth in [(best.centre, 1), (best.x_exponent, 0.5), (best.y_exponent, 0.2)]:
        assert abs(estimate.value - truth) < 3 * estimate.error < 0.03


def test_a_collapse_of_some_sizes_keeps_their_own_centres():
    points = Collapse(sigmoids(), [1, 2, 3], 0.5).select([400, 1600]).points()
    assert list(points) == [400, 1600]
    assert points[400][0, 0] == pytest.approx(-2 - 20)


def test_a_crossing_with_a_correction_is_not_pulled_aside():
    curves, u = Curves(), np.linspace(-2, 2, 5)
    for n in (100, 400, 1600, 6400):
        curves[n] = Curve(1 + u / n**0.5, Estimate(u + 50 / n, 0.001), np.full(5, 100))
    assert abs(curves.crossing().value - 1) > 0.003
    assert curves.crossing(correction=1).value == pytest.approx(1, abs=1e-9)


def test_the_typical_variance_of_a_gaussian():
    """The mean logarithm of a chi-square is known."""
    found = Sample(np.random.default_rng(0).normal(0, 3, 10**5)).typical_variance(5)
    assert abs(found.value - 9 * np.exp(digamma(2)) / 2) < 3 * found.error < 0.15


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: power_law([10, 100], Estimate([1, 2], 0.1)), "Too few sizes"),
        (lambda: power_law([1, 10, 100], Estimate([1, 2, 3], 0.1), "free"), "it needs 4"),
        (lambda: power_law([1, 10, 100], Estimate([1, 2, 3], [0, 1, 1])), "no spread"),
        (lambda: Sample([1, 2, 3]).mean(), "Too few samples"),
        (lambda: Sample(np.arange(20)).tail_exponent(), "in the tail"),
        (lambda: Ensemble(pd.DataFrame({"N": [5], "p": 1, "G": 1}), "p").chi(), "at size 5"),
        (lambda: sigmoids().peaks(), "the peak"),
        (lambda: sigmoids().at(5), "the curve at this point"),
        (lambda: sigmoids().select([100]).crossing(), "2 sizes"),
        (lambda: Collapse(sigmoids(), 2, 0.5).quality(), "overlap"),
    ],
)
def test_too_little_data_gives_a_plain_message(attempt, message):
    with pytest.raises(NotEnoughData, match=message):
        attempt()


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Estimate(1, -1), "error >= 0"),
        (lambda: Sample([1, np.nan]), "finite"),
        (lambda: Ensemble(pd.DataFrame({"N": [5], "G": 1}), "p"), "no column 'p'"),
        (lambda: power_law(SIZES, Estimate([1, 2])), "6 sizes but 2"),
        (lambda: power_law(SIZES, Estimate(SIZES), limit="fit"), "limit must be"),
        (lambda: Collapse(sigmoids(), 1, 0.5).optimize("nu"), "name the parameters"),
    ],
)
def test_bad_arguments_are_named(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
