"""The fragile valley and the resurgent hill in a sweep over q.

A *valley* is where a giant component first shrinks, and then G rises again to a hill that is a
giant component. The fall and the rise must both stand out from the noise.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .checks import real_number, whole_number
from .scaling.estimate import Estimate, NotEnoughData


@dataclass(frozen=True)
class Valley:
    """A rise of the mean of G with q, as :func:`find_valley` returns it.

    Attributes
    ----------
    q_valley : float
        Where the rise starts, at the bottom of the valley.
    G_valley : float
        The mean of G there.
    q_hill : float
        Where the rise ends, at the top of the hill.
    G_hill : float
        The mean of G there.
    depth : float
        ``G_hill - G_valley``.
    error : float
        The standard error of the depth.
    """

    q_valley: float
    G_valley: float
    q_hill: float
    G_hill: float
    depth: float
    error: float

    def edges_to_cut(self, n_edges: float) -> int:
        """How many more edges to cut at random, to climb from the valley to the hill.

        Parameters
        ----------
        n_edges
            The number of edges before any was cut.

        Returns
        -------
        int
            The share ``q_hill - q_valley`` of them.
        """
        return round((self.q_hill - self.q_valley) * n_edges)


def giant_share(n_nodes: int) -> float:
    """The share of the nodes above which a component counts as a giant.

    At the threshold of a random network the largest component has about :math:`N^{2/3}` nodes.
    A giant has more than twice that, or, below 64 nodes, more than half of them. It is a
    convention: only a comparison of sizes can prove that a component grows as N does.

    Parameters
    ----------
    n_nodes
        The size N of the network.

    Returns
    -------
    float
        A value of G.

    Examples
    --------
    >>> round(giant_share(10**6), 3), giant_share(20)
    (0.02, 0.5)
    """
    return min(2 * whole_number(n_nodes, "n_nodes", 1) ** (-1 / 3), 0.5)


def find_valley(
    runs: pd.DataFrame, false_alarm: float = 0.01, n_nodes: int | None = None
) -> Valley | None:
    """Locate a fall of a giant component that is followed by a rise to a giant component.

    Each of the :math:`m(m-1)/2` pairs of q is compared by Welch's one-sided t-test. A fall or a
    rise counts if its p-value is below ``false_alarm`` divided by the number of pairs, so a finer
    grid does not find more valleys in noise. :func:`giant_share` says what is a giant. The valley
    with the largest rise is returned. Both its ends are points of the grid; being the largest of
    many, a shallow rise tends to be overestimated by an error bar or two.

    Where G varies at neither q of a pair there is no t-test. The p-value is then the chance
    that shuffling their :math:`a` and :math:`b` realizations separates them so cleanly,
    :math:`1 / \\binom{a+b}{a}`.

    Parameters
    ----------
    runs
        One row per realization, with columns ``q`` and ``G``, and two or more rows for each q.
        The t-test needs means that are roughly normal: take tens of samples on a small network.
    false_alarm
        The most probability allowed for reporting a valley where G never rises, or never falls.
    n_nodes
        The size N of the network. By default it is read off the table, since every G is a
        multiple of 1 / N. Give it if you have rounded or averaged G. A table with three decimals
        at most, and no column ``removed``, is taken to be rounded from N = 10,000.

    Returns
    -------
    Valley or None
        If there is none, :func:`find_rise` tells what G does instead.

    Examples
    --------
    >>> G = [0.90, 0.91, 0.92, 0.20, 0.21, 0.22, 0.50, 0.51, 0.52, 0.0, 0.0, 0.0]
    >>> runs = pd.DataFrame({"q": np.repeat([0.0, 0.3, 0.5, 1.0], 3), "G": G})
    >>> valley = find_valley(runs)
    >>> valley.q_valley, valley.q_hill, round(valley.depth, 3), valley.edges_to_cut(1000)
    (0.3, 0.5, 0.3, 200)
    >>> find_valley(runs[runs.q != 0.3]) is None
    True
    """
    shape, rise = find_rise(runs, false_alarm, n_nodes)
    return rise if shape == "valley" else None


def find_rise(
    runs: pd.DataFrame, false_alarm: float = 0.01, n_nodes: int | None = None, paired: bool = False
) -> tuple[str, Valley | None]:
    """Say whether G rises beyond the noise, and whether that makes a valley.

    Parameters
    ----------
    runs, false_alarm, n_nodes
        As in :func:`find_valley`.
    paired
        Whether each value of the column ``sample`` is one network, with one row at every q.
        The test is then on the differences within the networks.

    Returns
    -------
    shape : str
        The first that applies of ``"valley"``, ``"rise only"`` (to a giant, with no fall of a
        giant before it), ``"no giant"`` (G rises, but not to a giant) and ``"no rise"``.
    rise : Valley or None
        The largest rise of that shape.
    """
    false_alarm = real_number(false_alarm, "false_alarm", 0, 1)
    if not {"q", "G"} <= set(runs) or not np.isfinite(runs[["q", "G"]].to_numpy(float)).all():
        raise ValueError("runs must have the columns q and G, with no missing value")
    curve = runs.groupby("q")["G"].agg(["mean", "var", "count"])
    if len(curve) < 2 or curve["count"].min() < 2:
        raise ValueError("telling a valley from noise takes at least 2 samples at 2 values of q")
    G, variance, count = curve.to_numpy(float).T
    noise = variance / count
    error = np.sqrt(np.add.outer(noise, noise))
    weight = noise**2 / (count - 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = error**4 / np.add.outer(weight, weight)
        if paired:
            table = runs.pivot(index="sample", columns="q", values="G")
            error = np.array([table.sub(table[q], axis=0).sem() for q in table])
            freedom = len(table) - 1
        t_test = special.stdtr(freedom, np.subtract.outer(G, G) / error)
    shuffle = 1 / special.binom(np.add.outer(count, count), count)
    p_value = np.where(error > 0, t_test, shuffle)
    significant = p_value < false_alarm / math.comb(len(G), 2)
    # The mean of equal values can be off in its last bit, which is no rise.
    below = significant & np.less.outer(G * (1 + 1e-12), G)
    giant = giant_share(count_nodes(runs) if n_nodes is None else n_nodes)
    return _shape(curve.index.to_numpy(), G, error, below, giant < G)


def exact_rise(q: ArrayLike, G: ArrayLike) -> tuple[str, Valley | None]:
    """:func:`find_rise` for the theory, which has no noise, and in which any G > 0 is a giant.

    Parameters
    ----------
    q, G
        A curve, by rising q. Differences below 1e-6 are put down to the solver.

    Returns
    -------
    shape, rise
        As in :func:`find_rise`.
    """
    G = np.asarray(G, float)
    below = np.less.outer(G + 1e-6, G)
    return _shape(np.asarray(q), G, np.zeros(below.shape), below, G > 1e-6)


def _shape(
    q: NDArray[Any], G: NDArray[Any], error: NDArray[Any], below: NDArray[Any], giant: NDArray[Any]
) -> tuple[str, Valley | None]:
    """The definition. ``below[i, j]`` says that G[i] is below G[j], beyond the noise."""
    rises = np.triu(below)
    has_fallen = np.tril(below & giant).any(axis=1, keepdims=True)
    shapes = {"valley": has_fallen & rises & giant, "rise only": rises & giant, "no giant": rises}
    for shape, pairs in shapes.items():
        if pairs.any():
            i, j = max(np.argwhere(pairs), key=lambda pair: G[pair[1]] - G[pair[0]])
            return shape, Valley(*map(float, (q[i], G[i], q[j], G[j], G[j] - G[i], error[i, j])))
    return "no rise", None


def count_nodes(runs: pd.DataFrame) -> int:
    """Read the size of the network off a table of realizations.

    Parameters
    ----------
    runs
        Its columns ``G`` and, if it has one, ``removed`` are multiples of 1 / N.

    Returns
    -------
    int
        The smallest N that fits. Above ten million nodes it is only a lower bound, so that a
        small giant may be missed. See :func:`find_valley` for rounded tables.
    """
    shares = np.unique(runs.filter(["G", "removed"]).fillna(0).to_numpy(float))
    fractions = [Fraction(share).limit_denominator(10**7) for share in shares[:100]]
    n = math.lcm(*(fraction.denominator for fraction in fractions))
    if n > 10**7:  # A float cannot tell such fractions apart. But no step is smaller than 1 / N.
        return round(1 / np.diff(shares).min().clip(1e-15, 1e-7))
    return 10**4 if 1000 % n == 0 and "removed" not in runs else n


def held_out(curves: Mapping[Any, pd.DataFrame], n_nodes: int) -> tuple[Any, pd.DataFrame]:
    """Choose the likeliest valley with a third of the samples, and return the others there.

    The deepest of many dips is too deep on average. Samples that had no say in the choice have no
    such bias, and may well show that there is no valley.

    Parameters
    ----------
    curves
        Tables with the columns ``q``, ``sample`` and ``G``, by any label, such as K.
    n_nodes
        The size of the network.

    Returns
    -------
    label
        That of the chosen curve.
    G : DataFrame
        A row for each of the other samples. The three columns are the q before the valley, at its
        bottom and on the hill.
    """
    candidates = []
    for label, runs in curves.items():
        table = runs.pivot(index="sample", columns="q", values="G")
        if min(table.shape) < 3:
            raise NotEnoughData("It takes at least 3 samples at 3 values of q.")
        third = len(table) // 3
        G = table.iloc[:third].mean()
        for at in range(1, len(G) - 1):
            three = [G.iloc[:at].idxmax(), G.index[at], G.iloc[at + 1 :].idxmax()]
            before, bottom, hill = G[three]
            depth = min(before, hill) - max(bottom, giant_share(n_nodes))
            candidates.append(((depth, -bottom), label, table[three].iloc[third:]))
    return max(candidates, key=lambda candidate: candidate[0])[1:]


def weakest(*margins: pd.Series) -> Estimate:
    """The effect of a claim that several means are all positive.

    Parameters
    ----------
    *margins
        Each has a value for every sample.

    Returns
    -------
    Estimate
        The smallest mean. If it is positive it gets the largest of the relative errors, so that
        it is three errors above zero only if every mean is.
    """
    mean, error = pd.concat(margins, axis=1).agg(["mean", "sem"]).to_numpy()
    if mean.min() > 0:
        return Estimate(mean.min(), mean.min() * max(error / mean))
    return Estimate(mean.min(), error[mean.argmin()])


def valley_effect(G: pd.DataFrame, n_nodes: int) -> Estimate:
    """How far the lower side of a valley is above both its bottom and the size of a giant.

    Parameters
    ----------
    G
        Three columns, as :func:`held_out` returns them.
    n_nodes
        The size of the network.

    Returns
    -------
    Estimate
        It is positive if they make a valley.
    """
    before, bottom, hill = (G[q] for q in G)
    giant = giant_share(n_nodes)
    return weakest(before - bottom, hill - bottom, before - giant, hill - giant)
