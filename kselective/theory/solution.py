"""The outcome of the process at one q, and the way there."""

from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import Degrees, probabilities, real_number
from ..degrees import Distribution
from .process import X_MIN, Process, prepare
from .rates import FINE, History, integrate


class Solution:
    """The end of the process on an infinite network, as :func:`solve` returns it.

    Attributes
    ----------
    x : float
        The probability that an active node keeps an edge through the removals.
    """

    def __init__(
        self, process: Process, s: float, *, ode: bool = False, x: float = 0, rtol: float = FINE
    ) -> None:
        # Pass x where it is known exactly: at a transition, a search for it loses most digits.
        self._process, self._s, self._rtol = process, s, rtol
        if process.is_idle(s):
            self.x, self._remains = 1.0, process.remains(s, 1)
        elif process.has_closed_form and not ode:
            self.x = x or process.stop(s)
            self._remains = process.remains(s, self.x)
        else:
            end, below = float(self._history.x[-1]), self._history.below
            self.x = x or end
            below = below._replace(y=below.y * min(self.x / end, 1))
            self._remains = process.nodes.above(process.high, s * self.x).plus(below)

    @cached_property
    def _history(self) -> History:
        return integrate(self._process, self._s, self._rtol)

    @cached_property
    def G(self) -> float:
        """The fraction of all nodes that are in the giant component."""
        return self._remains.giant()

    @cached_property
    def p(self) -> NDArray[np.float64]:
        """The final degree distribution. Removed nodes are counted in ``p[0]``."""
        p = np.maximum(self._remains.histogram(self._process.size - 1), 0)
        p[self._process.low : self._process.high + 1] = 0
        p[0] = max(1 - p[1:].sum(), 0)
        return p

    @cached_property
    def removed(self) -> float:
        """The fraction of nodes removed. ``p[0] - removed`` are active but isolated."""
        process, s = self._process, self._s
        if process.takes_isolated:
            return 1 - process.nodes.at_least(process.high + 1, s * self.x)
        if self.x == 1:
            return 0.0
        if process.low == process.high:
            return process.removed(s, self.x)
        return float(np.interp(-self.x, -self._history.x, self._history.t))

    def __repr__(self) -> str:
        return f"Solution(G={self.G:.6f}, removed={self.removed:.6f})"


class Solutions(list[Solution]):
    """A :class:`Solution` for each of several q. Their values are also here, as arrays over q."""

    @property
    def G(self) -> NDArray[np.float64]:
        """The giant component."""
        return np.array([solution.G for solution in self])

    @property
    def removed(self) -> NDArray[np.float64]:
        """The fraction of nodes removed."""
        return np.array([solution.removed for solution in self])

    @property
    def x(self) -> NDArray[np.float64]:
        """The probability that an active node keeps an edge."""
        return np.array([solution.x for solution in self])

    @property
    def p(self) -> NDArray[np.float64]:
        """The final degree distribution, a row for each q."""
        return np.array([solution.p for solution in self])


def solve(
    degrees: Distribution,
    K: Degrees,
    q: ArrayLike,
    *,
    method: Literal["auto", "ode"] = "auto",
    rtol: float = FINE,
) -> Any:
    """Solve the process on an infinite random network with the given degrees.

    Parameters
    ----------
    degrees
        The fraction of nodes with each degree, before any edge is removed: an array that starts
        at degree 0, or a dict or a Series whose keys are the degrees.
    K
        The degree to remove, an inclusive ``(low, high)``, or None for bond percolation.
        The range ``(1, k - 1)`` leaves the k-core.
    q
        The probability that an edge is removed at the start, or an array of them.
    method
        ``"auto"`` uses a closed form for one K and for k-cores, and integrates the rate
        equations for other ranges. ``"ode"`` always integrates them.
    rtol
        The relative tolerance of that integration. 1e-5 is enough for a plot, and faster.

    Returns
    -------
    Solution or Solutions
        The giant component, the removed nodes and the degrees at the end. For an array of q,
        each is an array.

    Examples
    --------
    >>> from kselective.theory import poisson
    >>> solve(poisson(8), K=4, q=0.3)
    Solution(G=0.128383, removed=0.651201)
    >>> solve(poisson(8), K=4, q=[0.2, 0.3]).G.round(2)
    array([0.78, 0.13])
    """
    if method not in ("auto", "ode"):
        raise ValueError(f"method must be 'auto' or 'ode', not {method!r}")
    kept = 1 - probabilities(q)
    rtol = real_number(rtol, "rtol", 1e-13, 1e-3)
    process = prepare(degrees, K)
    solutions = Solutions(Solution(process, float(s), ode=method == "ode", rtol=rtol) for s in kept)
    return solutions if np.ndim(q) else solutions[0]


class Trajectory(NamedTuple):
    """The removable nodes in the course of the process, as :func:`trajectory` returns them.

    Attributes
    ----------
    t : ndarray
        The fraction of the nodes removed so far, rising.
    p_K : ndarray
        The fraction that is removable at each ``t``.
    end : float
        The ``t`` at which the process stops. Later points continue the formula, and are never
        reached.
    """

    t: NDArray[np.float64]
    p_K: NDArray[np.float64]
    end: float


def trajectory(degrees: Distribution, K: Degrees, q: float) -> Trajectory:
    """Follow the removable nodes through the process.

    For one K > 0 the curve goes on past the end of the process, until no edge is left. A range
    has no such continuation, and its ``p_K`` is the sum over the range.

    Parameters
    ----------
    degrees, K, q
        As in :func:`solve`.

    Returns
    -------
    Trajectory
        The curve, and where on it the process stops.

    Examples
    --------
    >>> from kselective.theory import poisson
    >>> path = trajectory(poisson(8), K=4, q=0.3)
    >>> print(f"{path.p_K[0]:.4f} at first, none at t = {path.end:.4f}")
    0.1515 at first, none at t = 0.6512
    """
    process = prepare(degrees, K)
    s = 1 - real_number(q, "q", 0, 1)
    if s > 0 and process.low == process.high and not process.takes_isolated:
        stop = max(Solution(process, s).x, X_MIN)
        clock = np.union1d(np.linspace(X_MIN, 1, 401), stop)[::-1]
        t, p_K = np.transpose([(process.removed(s, x), process.removable(s, x)) for x in clock])
        return Trajectory(t, p_K, process.removed(s, stop))
    if process.is_idle(s):
        end = Solution(process, s).removed
        return Trajectory(np.array([0, end]), np.array([end, 0]), end)
    history = integrate(process, s)
    t, first = np.unique(history.t, return_index=True)
    return Trajectory(t, history.removable[first], float(t[-1]))
