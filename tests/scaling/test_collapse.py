"""Collapses of made-up and of other people's data, whose answers are known."""

import os
from dataclasses import replace
from itertools import product
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logsumexp, ndtr

from kselective.scaling import Collapse, Curves, Ensemble, Estimate, NotEnoughData, fit_collapse

SHARED = Path(__file__).parents[3] / "shared" / "scaling"
THOROUGH = bool(os.environ.get("KSELECTIVE_THOROUGH"))
SHAPES = {
    "step": (lambda u: expit(1 + 2 * u), 0),
    "order": (lambda u: np.logaddexp(0, 2 * u + 0.5) ** 0.4, -0.125),
    "peak": (lambda u: (1 + (u + 0.6) ** 2) ** -0.9, 1.75),
    "probability": (lambda u: ndtr(u + 0.2), 0),
}


def read(table):
    return Curves.from_table(table, size="L", control="p", value="value", error="error")


def step(x, L):
    return expit(1 + 6 * (x - 0.5) * L**0.75)


def tabulate(law, x, sizes=(16, 32, 64, 128), error=0.002):
    table = pd.DataFrame(product(sizes, x), columns=["L", "p"])
    return table.assign(
        value=np.random.default_rng(0).normal(law(table.p, table.L), error), error=error
    )


def made_up(rng, shape, grid, a, correction):
    """Five sizes with the centre at 2. A correction both shifts and lifts the curves."""
    law, b = SHAPES[shape]
    frames = []
    for L in 16, 32, 64, 128, 256:
        x = {
            "narrow": np.linspace(-1.2, 1.2, 21) / 256**a,
            "scaled": np.linspace(-3.7, 4.3, 21) / L**a,
            "wide": np.linspace(-5, 6, 63) / 32**a,
        }[grid]
        u = x * L**a
        term = 0.08 * (L / 16) ** (-correction * a) if correction else 0
        if shape == "probability":
            y = rng.binomial(2000, law(u + 2 * term)) / 2000
            error = np.sqrt(y * (1 - y) / 2000)
        else:
            exact = law(u + term) * (1 + term / (1 + u**2 / 8))
            error = 0.003 * (exact + 0.05) * L**b
            y = rng.normal(exact * L**b, error)
        frames.append(pd.DataFrame({"L": L, "p": 2 + x, "value": y, "error": error}))
    return read(pd.concat(frames))


def assert_right(estimate, truth, largest_error):
    assert not estimate.rejected, estimate.reason
    assert abs(estimate.value - truth) < 3 * estimate.total_error < 3 * largest_error


def test_two_total_errors_cover_the_truth_nine_times_in_ten():
    rng = np.random.default_rng(0)
    cases = list(product(["narrow", "scaled", "wide"], [None, 0.5, 1, 2], SHAPES))
    cases = cases * 10 if THOROUGH else cases[::3]
    rows = []
    for grid, correction, shape in cases:
        a, b = rng.choice([0.75, 1, 1.5]), SHAPES[shape][1]
        try:
            fit = fit_collapse(made_up(rng, shape, grid, a, correction), None if b else 0)
        except NotEnoughData:
            continue
        found = {"centre": (fit.centre, 2), "a": (fit.x_exponent, a), "b": (fit.y_exponent, b)}
        for name, (estimate, truth) in found.items():
            if estimate.error and not estimate.rejected:
                pull = abs(estimate.value - truth) / estimate.total_error
                rows.append((grid, str(correction), name, pull, pull < 2))
    results = pd.DataFrame(rows, columns=["grid", "correction", "name", "pull", "covered"])
    print(results.groupby(["grid", "correction"]).covered.mean().unstack().round(2))
    print(results.groupby("name").agg({"covered": ["mean", "size"], "pull": "max"}))
    assert (results.name == "centre").sum() >= 0.85 * len(cases)
    assert results.covered.mean() >= 0.9 and results.pull.max() < 5


@pytest.mark.skipif(not SHARED.exists(), reason="other people's tables are not in ../shared")
@pytest.mark.parametrize(
    ("name", "largest"),
    [
        ("site_largest_cluster.csv", (6e-4, 0.04, 0.03)),
        ("bond_susceptibility.csv", (3e-3, 0.05, 0.2)),
    ],
)
def test_other_peoples_percolation(name, largest):
    known = pd.read_csv(SHARED / "index.tsv", sep="\t", index_col="file").loc[name]
    fit = fit_collapse(read(pd.read_csv(SHARED / name)))
    for parameter, error in zip(["centre", "x_exponent", "y_exponent"], largest, strict=True):
        assert_right(getattr(fit, parameter), known[parameter], error)


def test_the_ising_model_on_a_complete_graph():
    """Its magnetization can be drawn exactly. T_c = 1, a = 1/2, and |m| falls as N^(-1/4)."""
    rng, frames = np.random.default_rng(0), []
    for N, u in product([100, 400, 1600, 6400], np.linspace(-3, 4, 11)):
        T, up = 1 + u / N**0.5, np.arange(N + 1)
        m = 2 * up / N - 1
        logs = np.r_[0, np.log((N - up[:-1]) / up[1:]).cumsum()] + N * m**2 / (2 * T)
        drawn = rng.choice(abs(m), 10_000, p=np.exp(logs - logsumexp(logs)))
        frames.append(pd.DataFrame({"N": N, "T": T, "m": drawn}))
    data = Ensemble(pd.concat(frames), "T", order="m")
    fit = fit_collapse({"U": data.binder(), "m": data.mean(), "chi": data.chi()}, {"U": 0})
    assert_right(fit.centre, 1, 0.005)
    assert_right(fit.nu, 2, 0.15)
    assert_right(fit.y_exponent["m"], -0.25, 0.05)
    assert_right(fit.y_exponent["chi"], 0.5, 0.08)
    assert fit.y_exponent["U"].value == 0


def test_an_observable_given_twice_adds_nothing():
    curves = read(tabulate(step, np.linspace(0.45, 0.55, 21)))
    choices = {"window": np.inf, "correction": None, "systematic": False, "sizes": curves}
    once, twice = (fit_collapse(given, 0, **choices) for given in (curves, [curves, curves]))
    assert twice.x_exponent.error == pytest.approx(once.x_exponent.error, rel=0.05)
    assert (twice.x_exponent - once.x_exponent).error < 0.2 * once.x_exponent.error


def test_the_reported_choices_repeat_the_fit():
    curves = made_up(np.random.default_rng(1), "order", "wide", 1, 1)
    fit = fit_collapse(curves)
    again = fit_collapse(curves, sizes=fit.sizes, window=fit.window, correction=fit.correction)
    assert fit.correction is not None
    assert again.centre.value == pytest.approx(fit.centre.value, abs=fit.centre.error)
    assert set(fit.results.table().choice) == {"sizes", "window", "correction"}
    assert repr(fit_collapse(curves)) == repr(fit)


def test_a_fit_in_other_units_and_scanned_downwards():
    table = tabulate(step, np.linspace(0.4, 0.6, 31))
    other = table.assign(
        p=-1e-9 * table.p, L=table.L**3.0 / 7, value=-1e30 * table.value, error=2e27
    )
    fit = fit_collapse(read(other))
    assert_right(fit.centre, -0.5e-9, 1e-12)
    assert_right(fit.x_exponent, 0.25, 0.02)


def test_the_plot_shows_every_fitted_point_and_its_residual():
    fit = fit_collapse(
        made_up(np.random.default_rng(1), "peak", "scaled", 1, None), systematic=False
    )
    figure = fit.plot()
    pulls = np.concatenate([line.get_ydata() for line in figure.axes[1].lines[:-1]])
    plt.close(figure)
    assert pulls @ pulls == pytest.approx(fit.chi2)


@pytest.mark.parametrize(
    ("law", "x", "sizes", "message"),
    [
        (step, (0.4, 0.6), [16], "one size"),
        (step, (0.53, 0.6), [16, 32, 64], "No transition"),
        (lambda x, L: 1 + 0 * x, (0.4, 0.6), [16, 32, 64], "No transition"),
        (lambda x, L: x**2, (0.4, 0.6), [16, 32, 64], "No transition"),
        (lambda x, L: x + 1 / L, (0.4, 0.6), [16, 32, 64], "No transition"),
    ],
)
def test_data_with_no_answer_are_refused(law, x, sizes, message):
    with pytest.raises(NotEnoughData, match=message):
        fit_collapse(read(tabulate(law, np.linspace(*x, 21), sizes)), 0)


def test_doubtful_fits_are_rejected():
    table = tabulate(step, np.linspace(0.4, 0.6, 31))
    assert "do not collapse" in fit_collapse(read(table.assign(error=5e-4)), 0).centre.reason
    assert "too few sizes" in fit_collapse(read(table[table.L < 64]), 0).nu.reason
    assert "Doubt." in fit_collapse(read(table), Estimate(0).reject("Doubt.")).centre.reason


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sizes": [16, 33]}, r"sizes \[33\]"),
        ({"window": -1}, "window must be"),
        ({"correction": 0}, "correction must be"),
        ({"y_exponent": {"U": 0}}, "y_exponent names"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        fit_collapse(read(tabulate(step, np.linspace(0.4, 0.6, 11))), **arguments)


def test_a_bad_collapse_is_rejected():
    start = Collapse(read(tabulate(step, np.linspace(0.4, 0.6, 41))), 0.52, 0.75)
    assert "do not collapse" in start.optimize("x_exponent").x_exponent.reason


@pytest.mark.parametrize("x", [np.linspace(0.1, 0.9, 161), np.linspace(-2, 2, 1000)])
def test_the_quality_of_a_wide_scan(x):
    exact = Collapse(read(tabulate(step, x)), 0.5, 0.75)
    assert exact.quality() < 1.3 < 3 < replace(exact, x_exponent=0.9).quality()


@pytest.mark.parametrize(
    ("unit", "centre", "a"), [(1e-9, 0.505, 0.7), (1e9, 0.3, 3), (1, 0.9, 0.1)]
)
def test_optimize_depends_on_neither_the_start_nor_the_units(unit, centre, a):
    table = tabulate(step, np.linspace(0.45, 0.55, 41))
    start = Collapse(read(table.assign(p=table.p * unit)), centre * unit, a)
    best = start.optimize("centre", "x_exponent")
    assert_right(best.centre, 0.5 * unit, 1e-4 * unit)
    assert_right(best.x_exponent, 0.75, 0.005)


def test_the_error_of_a_fixed_parameter_passes_into_the_fitted_ones():
    curves = read(tabulate(step, np.linspace(0.45, 0.55, 41)))

    def exponent(centre):
        return Collapse(curves, centre, 0.75).optimize("y_exponent").y_exponent

    shift = exponent(0.5001).value - exponent(0.5).value
    expected = np.hypot(exponent(0.5).error, 3 * shift)
    assert exponent(Estimate(0.5, 3e-4)).error == pytest.approx(expected, rel=0.15)
