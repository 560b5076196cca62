"""On a toy model with known answers, error bars must cover the truth at their stated rate."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

from kselective.scaling import Collapse, Ensemble, Estimate, Sample, line, power_law

SIZES = 10 ** np.array([3, 4, 5, 6])
P_C, BETA, GAMMA, NU = 0.3, 0.6, 1.3, 2.5


def toy_runs(rng, samples):
    """Obey the scaling ansatz exactly, on a different grid for each size."""
    frames = []
    for offset, N in enumerate(SIZES):
        u = np.repeat(np.linspace(-1, 1.5, 6) + 0.07 * offset, samples)
        mean = N ** (-BETA / NU) * (2 + u)
        chi = N ** (GAMMA / NU) * np.exp(-((u - 0.6) ** 2))
        G = rng.normal(mean, np.sqrt(chi / N))
        spans = rng.random(u.size) < ndtr(0.4 + 1.2 * u)
        frames.append(pd.DataFrame({"N": N, "p": P_C + u * N ** (-1 / NU), "G": G, "spans": spans}))
    return Ensemble(pd.concat(frames), control="p")


def assert_covers(estimates, truth):
    """The share within one and two errors must be plausible for 68% and 95%."""
    pulls = np.array([(estimate.value - truth) / estimate.error for estimate in estimates])
    for width in (1, 2):
        covered = int((abs(pulls) <= width).sum())
        assert stats.binomtest(covered, pulls.size, 2 * ndtr(width) - 1).pvalue > 0.001, pulls


def test_exponents_measured_at_a_measured_critical_point():
    rng, found = np.random.default_rng(1), []
    for _ in range(40):
        data = toy_runs(rng, samples=500)
        spanning, chi = data.where("spans").probability(), data.chi()
        p_c = spanning.crossing()
        nu = -1 / power_law(SIZES, chi.peaks(), limit=p_c).exponent
        beta = -nu * power_law(SIZES, data.mean().at(p_c)).exponent
        gamma = nu * power_law(SIZES, chi.at(p_c)).exponent
        collapse = Collapse(spanning, p_c, 1 / nu).optimize("centre", "x_exponent")
        found.append((p_c, nu, beta, gamma, collapse.x_exponent))
    for estimates, truth in zip(np.transpose(found), (P_C, NU, BETA, GAMMA, 1 / NU), strict=True):
        assert_covers(estimates, truth)


def test_fixed_point_and_slope_from_thirty_samples_a_point():
    rng, points, slopes = np.random.default_rng(2), [], []
    p = np.repeat(0.8 + 0.001 * np.linspace(-2, 1.5, 7), 30)
    for _ in range(100):
        spans = rng.random(p.size) < ndtr(ndtri(0.8) + (p - 0.8) / 0.001)
        runs = pd.DataFrame({"N": 1, "p": p, "G": rng.random(p.size), "spans": spans})
        curves = Ensemble(runs, "p").where("spans").probability()
        points.append(curves.fixed_points()[0])
        slopes.append(curves.slopes(curves.fixed_points())[0])
    assert_covers(points, 0.8)
    assert_covers(slopes, stats.norm.pdf(ndtri(0.8)) / 0.001)


@pytest.mark.parametrize("options", [{}, {"limit": "free"}, {"correction": 0.5}])
def test_power_laws(options):
    rng, sizes = np.random.default_rng(3), np.logspace(2, 6, 7)
    limit = 0.87 if "limit" in options else 0
    truth = limit - 2 * sizes**-0.25 * (1 + 3 * sizes**-0.5 * ("correction" in options))
    errors = 0.01 * sizes**-0.25
    fits = [
        power_law(sizes, Estimate(rng.normal(truth, errors), errors), **options) for _ in range(60)
    ]
    assert_covers([fit.exponent for fit in fits], -0.25)
    if limit:
        assert_covers([fit.limit for fit in fits], limit)


def test_line():
    rng, x = np.random.default_rng(4), np.arange(6)
    fits = [line(x, Estimate(rng.normal(2 - 3 * x, 1 + x), 1 + x)) for _ in range(300)]
    assert_covers([fit.slope for fit in fits], -3)
    assert np.mean([fit.chi2 for fit in fits]) == pytest.approx(4, abs=0.5)


def test_mode_and_tail_exponent():
    rng = np.random.default_rng(5)
    assert_covers([Sample(rng.normal(0.9, 0.01, 300)).mode() for _ in range(100)], 0.9)
    tails = [Sample(1 - 0.01 * (1 + rng.pareto(2, 500))) for _ in range(100)]
    assert_covers([sample.tail_exponent(0.2, origin=Estimate(1)) for sample in tails], -3)


def test_batches_measure_chi_under_a_heavy_tail_with_unequal_samples():
    rng, exponents = np.random.default_rng(6), []
    for _ in range(60):
        chi = [
            Sample(-rng.pareto(2, count) * N**-0.35).typical_variance(32) * N
            for N, count in zip(SIZES, [20_000, 5000, 1500, 500], strict=True)
        ]
        exponents.append(power_law(SIZES, Estimate.stack(chi)).exponent)
    assert_covers(exponents, 0.3)
