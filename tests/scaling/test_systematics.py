"""The rule for systematic errors, on synthetic data whose corrections to scaling are known."""

import contextlib

import numpy as np
import pytest

from kselective.scaling import Estimate, NotEnoughData, power_law, with_systematic

SIZES, EXPONENT, TRIALS = np.logspace(4, 8, 9), 0.25, 60


def exponents(attempts):
    found = []
    for arguments in attempts:
        with contextlib.suppress(NotEnoughData):
            found.append(power_law(*arguments).exponent)
    return found


def coverage(omega, amplitude):
    """How often two statistical errors reach the true exponent, and how often two total errors."""
    rng, hits = np.random.default_rng(0), []
    exact = SIZES**EXPONENT * (1 + amplitude * (SIZES / SIZES[0]) ** -omega)
    for _ in range(TRIALS):
        y = Estimate(rng.normal(exact, 0.005 * exact), 0.005 * exact)
        fewer = exponents((SIZES[drop:], y[drop:]) for drop in (1, 2))
        result = with_systematic(
            power_law(SIZES, y).exponent, fewer, exponents([(SIZES, y, 0, 1 / 3)])
        )
        hits.append(abs(result.value - EXPONENT) < 2 * np.array([result.error, result.total_error]))
    return np.mean(hits, axis=0)


@pytest.mark.parametrize(
    ("omega", "amplitude"), [(1 / 3, 0.05), (1 / 3, -0.2), (1 / 2, 0.1), (1 / 4, 0.1)]
)
def test_the_total_error_covers_where_the_statistical_one_fails(omega, amplitude):
    statistical, total = coverage(omega, amplitude)
    assert statistical < 0.2 and total >= 0.9


def test_without_a_correction_both_cover():
    assert min(coverage(1, 0)) >= 0.85


def test_a_correction_much_slower_than_the_one_tried_escapes():
    assert coverage(1 / 10, 0.2)[1] < 0.8


def test_a_rejected_fit_marks_what_follows_from_it_and_is_no_variant_of_a_sound_one():
    sound = power_law(SIZES, Estimate(SIZES**0.25, 0.01 * SIZES**0.25)).exponent
    bent = power_law(SIZES, Estimate(SIZES**0.25 + 20, 0.01 * SIZES**0.25)).exponent
    assert (1 / bent).rejected and (sound * bent).rejected and not (1 / sound).rejected
    assert with_systematic(sound, [bent]).systematic == 0
    assert with_systematic(bent, [bent + 1]).systematic == pytest.approx(1)
