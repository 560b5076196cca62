"""The time that the histogram sampler spends where it cannot leap, from the exact solution.

The book's page on algorithms derives the law. The constants are measured.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..samplers.records import Rule
from ..theory import solve
from ..theory.thinning import Mixture
from .base import Substrate

_STEP = 2e-8  # Seconds to follow one edge.
_GENERATION = 1e-6  # Seconds to follow all open edges at once.
_MOST_ROUNDS = 300


class _Walk(NamedTuple):
    """Following an edge opens ``drift`` more than it closes, with a mean square of ``square``."""

    edges: float
    drift: float
    square: float

    @property
    def window(self) -> float:
        """The share of the edges that a critical component has."""
        return max(self.edges * self.square, 1) ** (-1 / 3)

    @property
    def by_generations(self) -> float:
        """Seconds to go through a component a generation at a time."""
        rate = abs(self.drift) + self.window * self.square
        return _GENERATION * math.log(2 + self.edges) / rate


def stepping_seconds(network: Substrate, rule: Rule, q: float) -> float:
    """Seconds for one realization of a random network, beyond those of its leaps."""
    n, degrees = network.n_nodes, network.degree_distribution
    # A sample may fall on either side of a jump, and the dear side is that of larger q.
    q = min(q + math.sqrt((q + 1 - degrees.max()) / n), 1)
    start = end = solve(degrees, None, q)._remains
    if rule.parallel and rule.low > 1:
        end = _after_rounds(start, np.arange(rule.low, min(rule.high + 1, len(degrees))), n)
    elif rule.low <= rule.high:
        end = solve(degrees, (rule.low, rule.high), q, rtol=1e-3)._remains
    cut, left = _walk(start, n), _walk(end, n)

    # Exploring a share t of the edges lowers the drift by about t times the mean square.
    share = min(1, 5 * left.window + 2 * max(-left.drift, 0) / left.square)
    seconds = _STEP * left.edges * share
    if left.drift > 3 * left.window * left.square:  # The giant stands out, and ends the search.
        seconds = min(seconds, left.by_generations)
    if rule.low < rule.high and not rule.parallel:  # A range cannot leap.
        seconds += _STEP * (cut.edges - left.edges)
    elif rule.low <= 1 <= rule.high:  # Leaves go a layer at a time, which is slow in chains.
        seconds += min(_STEP * cut.edges, cut.by_generations)
    return seconds


def _after_rounds(nodes: Mixture, targets: NDArray[np.int64], n: int) -> Mixture:
    """What the parallel rule leaves: each round takes the targets out, and thins the rest."""
    for _ in range(_MOST_ROUNDS):
        taken = nodes.histogram(targets.max(initial=0))[targets]
        if n * taken.sum() < 0.5:
            break
        kept = 1 - targets @ taken / (nodes.weight * nodes.n @ nodes.y)
        nodes = nodes.plus(Mixture.of(targets, -taken))
        nodes = nodes._replace(y=nodes.y * np.clip(kept, 0, 1))
    return nodes


def _walk(nodes: Mixture, n: int) -> _Walk:
    stubs = nodes.weight * nodes.n * nodes.y
    if n * stubs.sum() < 1:
        return _Walk(0, -1, 1)
    pairs = stubs @ ((nodes.n - 1.0) * (nodes.n - 2.0) * nodes.y**2) / stubs.sum()
    drift = nodes.growth()
    return _Walk(n * stubs.sum() / 2, drift, max(pairs - drift, 1 / n))
