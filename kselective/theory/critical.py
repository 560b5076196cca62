"""Locate and classify every transition of G as a function of q."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ..checks import Degrees
from ..degrees import Distribution
from .process import Process, prepare
from .rates import FINE, ROUGH, integrate
from .roots import all_roots, grid, root
from .solution import Solution
from .thinning import Mixture

_BESIDE = 1e-9
"""The relative change of s that takes the process to either side of a jump."""


class Transition(NamedTuple):
    """A singular point of G(q), as :func:`transitions` returns it.

    Attributes
    ----------
    q : float
        Where it lies.
    kind : str
        ``"continuous"`` where G leaves or reaches zero, ``"hybrid"`` where it jumps, and
        ``"tricritical"`` where a jump has shrunk to a point. G has a square root on one side
        of that point for Poisson degrees, and in general a cube root on both.
    G_before : float
        The limit of G from smaller q.
    G_after : float
        The limit of G from larger q.
    """

    q: float
    kind: Literal["continuous", "hybrid", "tricritical"]
    G_before: float
    G_after: float


def transitions(degrees: Distribution, K: Degrees) -> list[Transition]:
    """Find every transition of G(q).

    Where no node is removable at first but one cut edge sets off an avalanche, as on a regular
    network of degree K + 1, the list starts with a jump at q = 0. Two jumps whose values of
    1 - q differ by less than two parts in 1e9 are given as one.

    Parameters
    ----------
    degrees, K
        As in :func:`solve`.

    Returns
    -------
    list of Transition
        By rising q. It is empty if there is never a giant component.

    Examples
    --------
    >>> from kselective.theory import poisson
    >>> for point in transitions(poisson(8), K=4):
    ...     print(f"{point.kind} at q = {point.q:.9f}")
    hybrid at q = 0.236262511
    continuous at q = 0.836137052
    """
    process = prepare(degrees, K)
    branching = Mixture.of(*process.nodes).growth() + 1
    if branching <= 1 + 1e-13:
        return []
    # Removals only take edges away, so nothing happens beyond the threshold of bond percolation.
    threshold = 1 / branching
    if process.high <= 1:
        return [Transition(1 - threshold, "continuous", 0.0, 0.0)]
    found = _merged(process, sorted(_jumps(process)))
    if process.low > 1:  # A k-core is either empty or a giant.
        cuts = sorted(1 - point.q for point in found)
        starts = [0.99 * threshold, *(s * (1 + _BESIDE) for s in cuts)]
        ends = [*(s * (1 - _BESIDE) for s in cuts), 1]
        for start, end in zip(starts, ends, strict=True):
            found += _onsets(process, start, end) if start < end else []
    return sorted(found)


def _merged(process: Process, jumps: list[Transition]) -> list[Transition]:
    """Join the jumps that are too close for the process to be placed between them."""
    for i, (first, second) in enumerate(pairwise(jumps)):
        if second.q - first.q < 2 * _BESIDE * (1 - first.q):
            # One of the two may never be reached, so their order does not tell which height holds.
            before = Solution(process, min((1 - first.q) * (1 + _BESIDE), 1)).G
            after = Solution(process, (1 - second.q) * (1 - _BESIDE)).G
            start = min(first, second, key=lambda jump: abs(jump.G_before - before))
            end = min(first, second, key=lambda jump: abs(jump.G_after - after))
            both = Transition(start.q, "hybrid", start.G_before, end.G_after)
            return _merged(process, [*jumps[:i], both, *jumps[i + 2 :]])
    return jumps


def _onsets(process: Process, start: float, end: float) -> list[Transition]:
    """The continuous transitions between two values of s that have no jump between them."""

    def growth(s: float, rtol: float) -> float:
        # At the ends, a rough solution could fall on the wrong side of a jump.
        at_end = min(s - start, end - s) < 1e-5 * s
        return Solution(process, s, rtol=FINE if at_end else rtol)._remains.growth()

    points = grid(start, end, process.low, most=60)
    zeros = all_roots(_thrifty(growth), points, _tolerance(process))
    return [Transition(1 - s, "continuous", 0.0, 0.0) for s in zeros]


def _jumps(process: Process) -> Iterator[Transition]:
    """The points where the reserve of removable nodes touches zero at a minimum.

    A removal has exactly one offspring there. That fixes s = 1 / offspring(y) and x = y / s, so
    the search is along the single variable y.
    """

    def place(y: float) -> tuple[float, float]:
        s = min(1 / process.offspring(y), 1)
        return s, y / s

    @_thrifty
    def margin(y: float, rtol: float) -> float:
        s, x = place(y)
        if x >= 1:
            return 1.0
        if process.has_closed_form:
            return process.reserve(s, x)
        history = integrate(process, s, rtol, until=x)
        return process.reserve(s, x) - np.interp(-x, -history.x, history.sheltered)

    if process.is_idle(1) and process.offspring(1) > 1:
        yield Transition(0.0, "hybrid", Solution(process, 1).G, Solution(process, 1 - 1e-12).G)
    for peak, end in pairwise([*process.bends, 1]):
        if process.offspring(peak) <= max(process.offspring(end), 1):
            continue
        if process.offspring(end) < 1:
            end = root(lambda y: process.offspring(y) - 1, peak, end)
        points = grid(peak, end, process.high, most=60)
        s, x = place(peak)
        # At the peak, the minimum of the reserve merges with a maximum.
        if abs(margin(peak)) < 1e-13 and abs(Solution(process, s).x - x) < 1e-3 * x:
            G = Solution(process, s, x=x).G
            yield Transition(1 - s, "tricritical", G, G)
            points = points[2:]
        for y in all_roots(margin, points, _tolerance(process)):
            s, x = place(y)
            sides = min(s * (1 + _BESIDE), 1), s * (1 - _BESIDE)
            before, after = (Solution(process, side) for side in sides)
            # If neither holds, the process stops earlier and never comes to this minimum.
            if after.x < x < before.x:
                yield Transition(1 - s, "hybrid", Solution(process, sides[0], x=x).G, after.G)
            elif before.x < x < after.x:
                yield Transition(1 - s, "hybrid", before.G, Solution(process, sides[1], x=x).G)


def _tolerance(process: Process) -> float:
    """How closely a root can be located: to the last digits, unless it takes an integration."""
    return 1e-15 if process.has_closed_form else 1e-10


def _thrifty(f: Callable[[float, float], float]) -> Callable[[float], float]:
    """Evaluate ``f(point, rtol)`` roughly, and finely only where its sign is then in doubt."""

    @cache
    def evaluate(point: float) -> float:
        rough = f(point, ROUGH)
        return rough if abs(rough) > 30 * ROUGH else f(point, FINE)

    return evaluate
