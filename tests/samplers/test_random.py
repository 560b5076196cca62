import math
from fractions import Fraction

import numba
import numpy as np
import pytest
from naive import assert_follows
from scipy import stats

from kselective.samplers import random
from kselective.samplers.jit import kernel

DRAWS = 200_000


def stream():
    return np.random.default_rng(0).integers(2**63, size=4).astype(np.uint64)


@numba.njit
def repeat(sampler, state, *args):
    return np.array([sampler(state, *args) for _ in range(DRAWS)])


def assert_pmf(draws, law):
    support = np.arange(law.support()[0], min(law.support()[1], 5000) + 1)
    assert_follows(
        draws[:, None], {(k,): p for k, p in zip(support, law.pmf(support), strict=True)}
    )


def assert_moments(draws, mean, variance):
    x = (draws - int(mean) - float(mean - int(mean))) / math.sqrt(variance)
    for power, exact, spread in (1, 0, 1), (2, 1, 2), (4, 3, 96):
        assert abs(np.mean(x**power) - exact) < 4 * math.sqrt(spread / DRAWS)


def test_generator_matches_a_plain_xoshiro():
    state, mask = [int(word) for word in stream()], 2**64 - 1
    for word in repeat(kernel(random.random_word), stream())[:100]:
        total = (state[0] + state[3]) & mask
        assert int(word) == ((total << 23 | total >> 41) + state[0]) & mask
        shifted = state[1] << 17 & mask
        for i, j in (2, 0), (3, 1), (1, 2), (0, 3):
            state[i] ^= state[j]
        state[2] ^= shifted
        state[3] = (state[3] << 45 | state[3] >> 19) & mask


@pytest.mark.parametrize("p", [1e-3, 0.13168, 0.5, 0.653475])
def test_bernoulli_bits_are_independent_with_the_right_rate(p):
    words = repeat(kernel(random.bernoulli_word), stream(), np.uint64(p * 2**64))
    assert_pmf(np.bitwise_count(words), stats.binom(64, p))


@pytest.mark.parametrize(("n", "p"), [(5, 0.3), (21, 0.5), (99, 0.1), (101, 0.1), (4000, 0.93)])
def test_binomial_distribution(n, p):
    assert_pmf(repeat(kernel(random.binomial), stream(), n, p), stats.binom(n, p))


@pytest.mark.parametrize("mean", [0.2, 9.9, 10.0, 333.3])
def test_poisson_distribution(mean):
    assert_pmf(repeat(kernel(random.poisson), stream(), mean), stats.poisson(mean))


def test_binomial_and_poisson_at_1e14():
    assert_moments(
        repeat(kernel(random.binomial), stream(), 10**14, 0.25), 10**14 // 4, 10**14 * 3 / 16
    )
    assert_pmf(repeat(kernel(random.binomial), stream(), 10**14, 4e-13), stats.poisson(40))
    assert_moments(repeat(kernel(random.poisson), stream(), 1e14), 10**14, 1e14)


@pytest.mark.parametrize(
    ("good", "total", "draws"),
    [(3, 10, 4), (17, 34, 17), (20, 5000, 30), (70, 100, 75), (700, 1000, 200), (30, 100, 80)],
)
def test_hypergeometric_distribution(good, total, draws):
    sampled = repeat(kernel(random.hypergeometric), stream(), good, total, draws)
    assert_pmf(sampled, stats.hypergeom(total, good, draws))


@pytest.mark.parametrize("total", [10**6, 10**9, 10**12, 10**15])
@pytest.mark.parametrize(("share", "drawn"), [(0.5, 0.5), (0.9, 0.05)])
def test_hypergeometric_moments_in_huge_populations(total, share, drawn):
    good, draws = int(share * total), int(drawn * total)
    p = Fraction(good, total)
    variance = draws * p * (1 - p) * Fraction(total - draws, total - 1)
    assert_moments(
        repeat(kernel(random.hypergeometric), stream(), good, total, draws), draws * p, variance
    )


def test_hypergeometric_with_a_small_mean_in_a_huge_population():
    sampled = repeat(kernel(random.hypergeometric), stream(), 10**6, 10**12, 3 * 10**6)
    assert_pmf(sampled, stats.poisson(3))


@pytest.mark.parametrize("b", [0, 7, 63, 64, 10**6, 10**12])
def test_log_factorial_ratio_keeps_its_digits(b):
    exact = math.fsum(math.log(k) for k in range(b + 1, b + 51))
    ratio = kernel(random.log_factorial_ratio)
    assert ratio(b + 50, b) == pytest.approx(exact, rel=1e-13)
    assert ratio(b, b + 50) == pytest.approx(-exact, rel=1e-13)
