"""The process on one degree distribution, and all that is known of it in closed form.

A fraction s = 1 - q of the edges is present at the start. The clock x falls from 1: a node that
is still active has kept each of those edges with probability x, so each original edge with
probability y = s x. With z the mean degree at the start, z x^2 stubs per node are left.
"""

import math
from collections.abc import Mapping
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betaincc

from ..checks import Degrees, degree_range
from ..degrees import checked
from .roots import all_roots, grid, root
from .thinning import Distribution, Mixture

X_MIN = 1e-10
"""Below this x, no edge is taken to be left."""


class Process:
    """Removal of the degrees ``low`` to ``high``; ``high`` is 0 if no edge is ever removed."""

    def __init__(self, p: NDArray[np.float64], K: tuple[int, int] | None) -> None:
        n = np.flatnonzero(p)
        self.size, self.largest = len(p), int(n[-1])
        self.nodes = Distribution(n, p[n])
        self.mean = float(n @ p[n])
        n = n[n > 0]
        self.ends = Distribution(n - 1, n * p[n] / self.mean)  # Further edges at an edge's end.
        # Removing isolated nodes changes nothing else, so they are accounted for apart.
        self.takes_isolated = K is not None and K[0] == 0
        self.low, self.high = 1, 0
        if K is not None and max(K[0], 1) <= self.largest:
            self.low, self.high = max(K[0], 1), min(K[1], self.largest)
        self.has_closed_form = self.low in (1, self.high)
        self.on_edge = self.ends.exactly(max(self.high - 1, 0))
        self.one_above = self.ends.exactly(self.high)

    def is_idle(self, s: float) -> bool:
        """Whether no node that has an edge can be removed at the start."""
        n = self.nodes.n
        return s == 0 or self.high == 0 or (s == 1 and not any((self.low <= n) & (n <= self.high)))

    def offspring(self, y: float) -> float:
        """Nodes that drop into the range per removal at its top, divided by s."""
        return self.high * self.one_above(y) / y

    @cached_property
    def bends(self) -> list[float]:
        """The rising values of y between which ``offspring`` is monotonic."""
        K = self.high
        if not 1 < K < self.largest:
            return []
        two_above = self.ends.exactly(K + 1)
        return all_roots(
            lambda y: (K - 1) * self.one_above(y) - (K + 1) * two_above(y),
            grid((K - 1) / (2 * self.largest), 1, K),
        )

    def reserve(self, s: float, x: float) -> float:
        """Stubs on removable nodes, over z x. For a range, stubs below it are counted too."""
        K = self.high
        if self.low < K or K == 1:
            return x - self.ends.at_least(K, s * x)
        used = -math.log(x) if K == 2 else (1 - x ** (K - 2)) / (K - 2)
        return self.on_edge(s * x) - x * used

    def removable(self, s: float, x: float) -> float:
        """The fraction p_K of nodes at clock ``x``, for one K."""
        return self.mean * s * x * self.reserve(s, x) / self.high

    def removed(self, s: float, x: float) -> float:
        """The fraction of nodes removed by clock ``x``, for one K."""
        return self.mean * s * (1 - x**2) / (2 * self.high)

    def stop(self, s: float) -> float:
        """The largest x at which the reserve is spent."""

        # The reserve can only touch zero where a removal has exactly one offspring. Between such
        # points it has at most one root, so no dip is missed, however shallow.
        def excess(x: float) -> float:
            return s * self.offspring(s * x) - 1

        corners = [1, *(y / s for y in reversed(self.bends) if y < s), X_MIN]
        for start, end in pairwise(corners):
            turn = [root(excess, end, start)] if excess(start) * excess(end) < 0 else []
            for before, x in pairwise([start, *turn, end]):
                left = self.reserve(s, x)
                if abs(left) < 4e-15 * x and x > X_MIN:
                    return x
                if left < 0:
                    spent = self.reserve(s, before) <= 0
                    return before if spent else root(lambda x: self.reserve(s, x), x, before)
        return 0.0

    def remains(self, s: float, x: float) -> Mixture:
        """The degrees at clock ``x``, for one K, or at the end of a range that starts at 1."""
        K, z = self.high, self.mean * s
        thinned = Mixture.of(*self.nodes, s * x)
        if x in (0, 1):
            return thinned
        if self.low == 1:
            return self.nodes.above(K, s * x)
        # Thinning alone would leave each removed node at some degree k <= K: take those out.
        k, j = np.arange(3.0, K + 1), np.arange(1, K - 1)
        upper = betaincc(k - 2, K - k + 1, x) / (k * (k - 1) * (k - 2))
        second = (-math.log(x) - np.sum((1 - x) ** j / j)) / 2
        missing = z * x**2 * (K - 1) * np.append(second, upper)
        first = z * x * (1 - x) - np.arange(2, K + 1) @ missing
        return thinned.plus(Mixture.of(np.arange(1, K + 1), -np.append(first, missing)))


def prepare(degrees: ArrayLike | Mapping[Any, float], K: Degrees) -> Process:
    """Check the arguments, and reuse the process of a recent call with the same ones."""
    return _recent(checked(degrees).tobytes(), degree_range(K))


@lru_cache(maxsize=4)
def _recent(p: bytes, K: tuple[int, int] | None) -> Process:
    return Process(np.frombuffer(p), K)
