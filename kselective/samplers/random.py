"""Random numbers for the kernels: a stream per realization, and exact counts up to 1e15.

The generator is xoshiro256++ (Blackman and Vigna, arXiv:1805.01407). Its state is an array of
four words that the caller owns, so threads share nothing.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .instructions import high_product
from .jit import i64, inline, kernel, lean, u64

Stream: TypeAlias = NDArray[np.uint64]


@kernel
def start_stream(key: NDArray[np.uint64], sample: int, stream: Stream) -> None:
    """Fill ``stream`` from four key words and a sample index, through SplitMix64's mixer."""
    for i in range(4):
        word = key[i] + u64(sample) * u64(0x9E3779B97F4A7C15)
        word = (word ^ (word >> u64(30))) * u64(0xBF58476D1CE4E5B9)
        word = (word ^ (word >> u64(27))) * u64(0x94D049BB133111EB)
        stream[i] = word ^ (word >> u64(31))


@inline
def random_word(stream: Stream) -> np.uint64:
    """64 random bits."""
    a, b, c, d = stream[0], stream[1], stream[2], stream[3]
    stream[0] = a ^ d ^ b
    stream[1] = b ^ c ^ a
    stream[2] = c ^ a ^ (b << u64(17))
    stream[3] = (d ^ b) << u64(45) | (d ^ b) >> u64(19)
    return ((a + d) << u64(23) | (a + d) >> u64(41)) + a


@inline
def uniform(stream: Stream) -> float:
    """Uniform on (0, 1), ends excluded."""
    return (i64(random_word(stream) >> u64(12)) + 0.5) * 2.0**-52


@inline
def below(stream: Stream, bound: int) -> int:
    """Exactly uniform on ``range(bound)``, by Lemire's method (arXiv:1805.10941)."""
    limit = u64(bound)
    while True:
        word = random_word(stream)
        low = word * limit
        if low >= limit or low >= (u64(0) - limit) % limit:
            return i64(high_product(word, limit))


@inline
def bernoulli_word(stream: Stream, threshold: np.uint64) -> np.uint64:
    """64 independent bits, each set with probability ``threshold / 2**64``.

    This compares 64 uniform numbers with the threshold at once, digit by digit from the top.
    Each digit settles half of those still tied, so about eight random words do for all.
    """
    result, tied, digits = u64(0), ~u64(0), 0
    while digits < 8 or (tied != 0 and digits < 64):  # A fixed minimum spares mispredictions.
        digit = u64(0) - (threshold >> u64(63))
        differs = tied & random_word(stream)
        result |= differs & digit
        tied ^= differs
        threshold <<= u64(1)
        digits += 1
    return result


_SMALL_REMAINDERS = np.array(
    [
        math.lgamma(n + 1) - (n + 0.5) * math.log(n + 1) + n + 1 - math.log(2 * math.pi) / 2
        for n in range(64)
    ]
)


@inline
def _stirling_remainder(n: int) -> float:
    if n < len(_SMALL_REMAINDERS):
        return _SMALL_REMAINDERS[n]
    x = 1.0 / (n + 1)
    return x * (1 / 12 - x * x * (1 / 360 - x * x / 1260))


@lean
def log_factorial_ratio(a: int, b: int) -> float:
    """``ln(a! / b!)``, without the digits that a difference of log-gammas loses at large a."""
    main = (a - b) * (math.log(b + 1) - 1) + (a + 0.5) * math.log1p((a - b) / (b + 1))
    return main + _stirling_remainder(a) - _stirling_remainder(b)


@lean
def binomial(stream: Stream, n: int, p: float) -> int:
    """Successes in ``n`` trials."""
    if p > 0.5:
        return n - _binomial(stream, n, 1 - p)
    return _binomial(stream, n, p)


@lean
def _binomial(stream: Stream, n: int, p: float) -> int:
    odds = p / (1 - p)
    if n * p < 10:  # Walk up the cumulative distribution.
        left, k = uniform(stream), 0
        if left <= 1 - n * p:  # A lower bound on P(0): most calls need no exponential.
            return 0
        mass = math.exp(n * math.log1p(-p))
        while left > mass > 0 and k < n:
            left -= mass
            mass *= odds * (n - k) / (k + 1)
            k += 1
        return k
    # Transformed rejection with a squeeze, BTRS: Hörmann, J. Stat. Comput. Simul. 46, 101 (1993).
    spread = math.sqrt(n * p * (1 - p))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * p
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        margin = 0.5 - abs(u)
        x = (2 * a / margin + b) * u + 0.5 + n * p
        if not 0 <= x < n + 1:
            continue
        k, mode = int(x), int((n + 1) * p)
        if margin >= 0.07 and v <= 0.92 - 4.2 / b:
            return k
        height = v * (2.83 + 5.1 / b) * spread / (a / margin**2 + b)
        log_mass = log_factorial_ratio(mode, k) + log_factorial_ratio(n - mode, n - k)
        if math.log(height) <= log_mass + (k - mode) * math.log(odds):
            return k


@lean
def poisson(stream: Stream, mean: float) -> int:
    """A Poisson count."""
    if mean < 10:  # With this many trials a binomial is Poisson to within rounding.
        return binomial(stream, 2**62, mean * 2.0**-62)
    mode = int(mean)
    while True:
        k, log_height = _propose(stream, mean, mean, 2**62)
        if log_height <= log_factorial_ratio(mode, k) + (k - mode) * math.log(mean):
            return k


@lean
def _propose(stream: Stream, mean: float, variance: float, most: int) -> tuple[int, float]:
    """A candidate in ``0..most``, to accept if ``ln(P(k) / P(mode))`` reaches the second value.

    Ratio of uniforms: Stadlober, J. Comput. Appl. Math. 31, 181 (1990).
    """
    width = math.sqrt(8 / math.e * (variance + 0.5)) + 3 - 2 * math.sqrt(3 / math.e)
    while True:
        u = uniform(stream)
        x = mean + 0.5 + width * (uniform(stream) - 0.5) / u
        if 0 <= x < most + 1:
            return int(x), 2 * math.log(u)


@lean
def hypergeometric(stream: Stream, good: int, total: int, draws: int) -> int:
    """Good items among ``draws`` taken without replacement from ``total``."""
    few_good, few_draws = min(good, total - good), min(draws, total - draws)
    k = _hypergeometric(stream, max(few_good, few_draws), total, min(few_good, few_draws))
    if few_draws < draws:
        k = few_good - k
    return draws - k if few_good < good else k


@lean
def _hypergeometric(stream: Stream, good: int, total: int, draws: int) -> int:
    """The case ``draws <= good <= total / 2``, to which symmetry reduces all others."""
    if draws <= 16:
        k = 0
        for taken in range(draws):
            k += below(stream, total - taken) < good - k
        return k
    p, spare = good / total, total - good - draws
    variance = draws * p * (1 - p) * (total - draws) / (total - 1)
    mode = int((draws + 1) * ((good + 1) / (total + 2)))
    while True:
        k, log_height = _propose(stream, draws * p, variance, draws)
        log_mass = log_factorial_ratio(mode, k) + log_factorial_ratio(good - mode, good - k)
        log_mass += log_factorial_ratio(draws - mode, draws - k)
        if log_height <= log_mass + log_factorial_ratio(spare + mode, spare + k):
            return k
