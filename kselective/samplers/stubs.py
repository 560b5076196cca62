"""Random operations on a degree histogram, at a cost that hardly grows with their size.

A histogram holds, at index k, the number of nodes with k stubs (unmatched half-edges). Choosing
exactly ``count`` stubs couples all the nodes, whereas choosing each stub independently costs a
few binomials per degree. So we choose independently, aiming just short of ``count``, start again
in the rare case of an overshoot, and repeat for what is left. Given how many stubs were chosen,
they are a uniform sample, so this is exact.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .jit import helper, inline, lean
from .random import Stream, below, binomial, hypergeometric

Histogram: TypeAlias = NDArray[np.int64]

FEW = 64  # Up to this many stubs, one at a time is faster.
_MOST_PER_NODE = 100  # A pass aims at no more per node, so that the weights cannot overflow.


class Scratch(NamedTuple):
    """Working arrays, allocated once for many leaps."""

    weights: NDArray[np.float64]
    tails: NDArray[np.float64]
    left: Histogram
    arrived: Histogram


@helper
def new_scratch(degrees: int) -> Scratch:
    """Working arrays for histograms of this length."""
    terms = 4 * _MOST_PER_NODE
    left, arrived = np.zeros(degrees, np.int64), np.zeros(degrees, np.int64)
    return Scratch(np.empty(terms), np.empty(terms), left, arrived)


@inline
def count_stubs(histogram: Histogram) -> int:
    """The sum of all degrees."""
    stubs = 0
    for k in range(len(histogram)):
        stubs += k * histogram[k]
    return stubs


@inline
def pick_degree(histogram: Histogram, position: int) -> int:
    """The degree of the node that owns the stub at ``position``, counting up by degree."""
    k = 1
    while position >= k * histogram[k]:
        position -= k * histogram[k]
        k += 1
    return k


@inline
def _aim(count: int) -> float:
    return count - 1.5 * math.sqrt(count)


@lean
def _spread(
    stream: Stream, nodes: int, k: int, step: int, rate: float, decay: float, scratch: Scratch
) -> tuple[int, int]:
    """Move each of ``nodes`` from degree k by a random number j of steps.

    P(j + 1) / P(j) = (rate - decay j) / (j + 1): binomial if ``decay > 0``, Poisson if it is 0.
    Movers are added to ``scratch.arrived``. Returns their number and the sum of all j.
    """
    weights, tails, arrived = scratch.weights, scratch.tails, scratch.arrived
    room = min(k if step < 0 else len(arrived) - 1 - k, len(weights) - 1)
    weights[0], last = 1.0, 0
    while last < room and nodes * weights[last] > 1e-18:
        weights[last + 1] = weights[last] * ((rate - decay * last) / (last + 1))
        last += 1
    tail = 0.0
    for j in range(last, -1, -1):
        tail += weights[j]
        tails[j] = tail
    movers = steps = 0
    for j in range(last + 1):
        further = binomial(stream, nodes, tails[j + 1] / tails[j]) if j < last else 0
        if j == 0:
            movers = further
        else:
            arrived[k + step * j] += nodes - further
        if further == 0:
            break
        nodes = further
        steps += further
    return movers, steps


@lean
def add_stubs(stream: Stream, histogram: Histogram, count: int, scratch: Scratch) -> None:
    """Give each of ``count`` new stubs to a uniformly random node."""
    nodes, left, arrived = sum(histogram), scratch.left, scratch.arrived
    while count > FEW:
        rate, added = min(_aim(count) / nodes, _MOST_PER_NODE), 0
        arrived[:] = 0
        for k in range(len(histogram)):
            left[k], steps = _spread(stream, histogram[k], k, 1, rate, 0.0, scratch)
            added += steps
        if added <= count:
            for k in range(len(histogram)):
                histogram[k] += arrived[k] - left[k]
            count -= added
    for _ in range(count):
        position, k = below(stream, nodes), 0
        while position >= histogram[k]:
            position -= histogram[k]
            k += 1
        histogram[k] -= 1
        histogram[k + 1] += 1


@lean
def strike(stream: Stream, fresh: Histogram, hit: Histogram, count: int, scratch: Scratch) -> None:
    """Use up ``count`` stubs, chosen uniformly from two histograms of equal length.

    A node of ``fresh`` that loses a stub moves to ``hit``, under the degree it has left. Nodes
    in ``hit`` stay there. Pass the same array twice if the difference does not matter.
    """
    split = fresh.ctypes.data != hit.ctypes.data
    left, arrived = scratch.left, scratch.arrived
    stubs = count_stubs(fresh) + split * count_stubs(hit)
    while count > FEW:
        p = min(_aim(count) / stubs, 0.5, _MOST_PER_NODE / len(fresh))
        odds, struck = p / (1 - p), 0
        for k in range(len(fresh)):
            left[k] = arrived[k] = 0
            if fresh[k]:
                left[k], steps = _spread(stream, fresh[k], k, -1, k * odds, odds, scratch)
                struck += steps
            if split and hit[k]:
                movers, steps = _spread(stream, hit[k], k, -1, k * odds, odds, scratch)
                arrived[k] -= movers
                struck += steps
        if struck <= count:
            for k in range(len(fresh)):
                fresh[k] -= left[k]
                hit[k] += arrived[k]
            count -= struck
            stubs -= struck
    hit_stubs = split * count_stubs(hit)
    for used in range(count):
        position = below(stream, stubs - used)
        if position < hit_stubs:
            k = pick_degree(hit, position)
            hit[k] -= 1
            hit_stubs -= 1
        else:
            k = pick_degree(fresh, position - hit_stubs)
            fresh[k] -= 1
            hit_stubs += (k - 1) * split
        hit[k - 1] += 1


@lean
def inner_edges(stream: Stream, marked: int, stubs: int) -> int:
    """How many edges of a uniform matching of ``stubs`` join two of the ``marked`` stubs."""
    # Give every edge a left and a right end, and count the edges marked at both.
    on_left = hypergeometric(stream, stubs // 2, stubs, marked)
    return hypergeometric(stream, on_left, stubs // 2, marked - on_left)
