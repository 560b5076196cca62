"""The largest component of a random multigraph, from its degree histogram alone."""

import math

import numpy as np

from .instructions import is_set
from .jit import helper, lean
from .random import Stream, below
from .records import Flag
from .stubs import Histogram, Scratch, count_stubs, inner_edges, pick_degree, strike

_SMALLEST_GENERATION = 200  # Fewer open stubs than this are followed one at a time.
_LOG_NEGLIGIBLE = -53 * math.log(2)  # A chance below the resolution of a double.


@helper
def largest_component(stream: Stream, histogram: Histogram, scratch: Scratch, stop: Flag) -> int:
    """Explore components one after another, until no larger one can be left.

    ``histogram`` is used up: it holds the nodes that have not been reached.
    """
    best = min(1, sum(histogram))
    histogram[0] = 0
    reached = np.zeros(len(histogram), np.int64)
    stubs = next_check = count_stubs(histogram)
    while stubs > 0 and not is_set(stop):
        if stubs <= next_check:
            if _nothing_larger(histogram, stubs, best):
                break
            next_check = stubs - 200 - best // 8
        # Start from a random stub, so that large components tend to come first.
        size, open_stubs = 1, pick_degree(histogram, below(stream, stubs))
        histogram[open_stubs] -= 1
        while open_stubs > 0 and not is_set(stop):
            if open_stubs >= _SMALLEST_GENERATION:
                edges = inner_edges(stream, open_stubs, stubs)
                reached[:] = 0
                strike(stream, histogram, reached, open_stubs - 2 * edges, scratch)
                stubs -= 2 * (open_stubs - edges)
                size += sum(reached)
                open_stubs = count_stubs(reached)
                continue
            position = below(stream, stubs - 1) - (open_stubs - 1)
            stubs -= 2
            open_stubs -= 2
            if position >= 0:
                k = pick_degree(histogram, position)
                histogram[k] -= 1
                open_stubs += k
                size += 1
        best = max(best, size)
    return best


@lean
def _nothing_larger(histogram: Histogram, stubs: int, size: int) -> bool:
    """Whether a component of more than ``size`` nodes is out of the question.

    A node of degree k changes the number of open stubs by k - 2, and a component ends when none
    is open. Chernoff's bound on the chance that this walk lasts ``size`` steps holds for every
    tilt > 0, also without replacement (Ben-Hamou, Peres and Salez, arXiv:1603.06556).
    """
    if stubs < 2 * size:
        return True
    drift = variance = 0.0
    for k in range(1, len(histogram)):
        drift += k * histogram[k] * (k - 2.0)
        variance += k * histogram[k] * (k - 2.0) ** 2
    if drift >= 0:
        return False
    tilt, growth = -0.75 * drift / variance, 0.0
    for k in range(1, len(histogram)):
        if histogram[k]:
            growth += k * histogram[k] / stubs * math.expm1(tilt * (k - 2))
    return math.log(stubs / (2 * size)) + tilt + size * math.log1p(growth) < _LOG_NEGLIGIBLE
