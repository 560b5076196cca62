"""Polymer growth, one link at a time.

The N x N matrix of the pairs' weights is never built: pairs are drawn by rejection, which is exact.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import helper, inline, kernel

_Ints = NDArray[np.int32]
_Floats = NDArray[np.float64]


class Rules(NamedTuple):
    ring: _Floats  # cyclization * Phi(s), by s.
    aggregation: float
    by_neighbours: bool


class Melt(NamedTuple):
    """The monomers and their links so far."""

    neighbours: _Ints
    degree: _Ints
    free: _Ints
    molecule: _Ints
    crowding: _Ints  # The sum of the degrees of a monomer and its neighbours.


def monomers(stubs: NDArray[np.int64]) -> Melt:
    n = len(stubs)
    degree, crowding = np.zeros((2, n), np.int32)
    neighbours = np.zeros((n, stubs.max()), np.int32)
    return Melt(neighbours, degree, stubs.astype(np.int32), np.arange(n, dtype=np.int32), crowding)


def join(melt: Melt, i: int, j: int) -> None:
    neighbours, degree, free, molecule, crowding = melt
    for end, other in (i, j), (j, i):
        crowding[neighbours[end, : degree[end]]] += 1
        neighbours[end, degree[end]] = other
        degree[end] += 1
        free[end] -= 1
    crowding[[i, j]] += 1 + degree[[j, i]]
    molecule[molecule == molecule[j]] = molecule[i]


@kernel
def next_link(rng: np.random.Generator, melt: Melt, rules: Rules, tries: int) -> tuple[int, int]:
    """Draw the next pair to join, or return (-1, -1) if none is allowed."""
    neighbours, degree, free, molecule, _ = melt
    ring, aggregation, _ = rules
    g = _hindrance(melt, rules.by_neighbours)
    stubs = np.repeat(np.arange(len(free)), free)
    distance, queue = np.full(len(free), -1, np.int32), np.empty(len(free), np.int32)
    ceiling = max(aggregation, ring[2])
    for _try in range(tries):
        i, j = stubs[int(rng.random() * len(stubs))], stubs[int(rng.random() * len(stubs))]
        # The pair is accepted if its weight is above the threshold. Knowing the threshold first
        # tells how far from i it is worth looking for j, which is seldom beyond two links.
        threshold = rng.random() * ceiling
        if molecule[i] != molecule[j]:
            if aggregation * g[i] * g[j] > threshold:
                return i, j
        elif i != j:
            reach = 1
            while reach < len(free) and ring[reach + 1] > threshold:
                reach += 1
            found = _search(neighbours, degree, i, reach - 1, distance, queue)
            touches = False
            for slot in range(degree[j]):
                touches |= distance[neighbours[j, slot]] >= 0
            for slot in range(found):
                distance[queue[slot]] = -1
            if touches and i not in neighbours[j, : degree[j]]:
                return i, j
    return _draw_from_all_pairs(rng, melt, rules, g)


@helper
def _draw_from_all_pairs(
    rng: np.random.Generator, melt: Melt, rules: Rules, g: _Floats
) -> tuple[int, int]:
    """Weigh every pair. Each replaces the choice with its share of the weight seen so far."""
    neighbours, degree, free, _, _ = melt
    chosen, total = (-1, -1), 0.0
    candidates = [i for i in range(len(free)) if free[i]]
    for rank, i in enumerate(candidates):
        distance, queue = np.full(len(free), -1, np.int32), np.empty(len(free), np.int32)
        _search(neighbours, degree, i, len(free), distance, queue)
        for j in candidates[:rank]:
            s = distance[j]
            weight = (
                free[i] * free[j] * (rules.aggregation * g[i] * g[j] if s < 0 else rules.ring[s])
            )
            total += weight
            if rng.random() * total < weight:
                chosen = i, j
    return chosen


@inline
def _search(
    neighbours: _Ints, degree: _Ints, start: int, depth: int, distance: _Ints, queue: _Ints
) -> int:
    """Set ``distance`` within ``depth`` links of ``start``, queue those monomers and count them."""
    distance[start], queue[0] = 0, start
    head, found = 0, 1
    while head < found and distance[queue[head]] < depth:
        node = queue[head]
        head += 1
        for slot in range(degree[node]):
            other = neighbours[node, slot]
            if distance[other] < 0:
                distance[other], queue[found] = distance[node] + 1, other
                found += 1
    return found


@helper
def _hindrance(melt: Melt, by_neighbours: bool) -> _Floats:
    """g, from the stationary vector of Q in closed form. A lone monomer has g = 1."""
    _, degree, _, molecule, crowding = melt
    g, least = np.empty(len(degree)), np.full(len(degree), np.inf)
    for i, d in enumerate(degree):
        g[i] = max(1, d * (crowding[i] if by_neighbours else d + 1))
        least[molecule[i]] = min(least[molecule[i]], g[i])
    for i in range(len(g)):
        g[i] = least[molecule[i]] / g[i]
    return g
