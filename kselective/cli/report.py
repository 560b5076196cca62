"""A sweep over q in words and as a picture, for the command line and the notebook alike."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import theory
from ..checks import Degrees
from ..valley import count_nodes, find_rise, find_valley, giant_share

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def default_samples(n_nodes: int) -> int:
    """More samples for a small network, where they are cheap and G is noisy."""
    return min(max(2 * 10**6 // n_nodes, 8), 200)


def file_label(path: str | os.PathLike[str]) -> str:
    """A file's name with no control characters."""
    return "".join(char if char.isprintable() else "?" for char in Path(path).name)


def describe(runs: pd.DataFrame, n_edges: int, n_nodes: int | None = None) -> list[str]:
    """Sentences on the valley and the way to the hill, or on why there is none."""
    if not _can_tell(runs):
        return ["Telling a valley from noise takes at least 2 samples at 2 values of q."]
    n = n_nodes or count_nodes(runs)
    shape, rise = find_rise(runs, n_nodes=n)
    if rise is None:
        advice = "A shallow or narrow one would take more samples or more values of q to show."
        if not runs["removed"].any():
            advice = "No node was ever removed, so try another K."
        return ["No valley: G never rises with q beyond the noise.", advice]
    if shape == "no giant":
        return [
            "No valley: G rises, but only among components that are no giants.",
            f"The largest grows from {n * rise.G_valley:,.1f} nodes at q = {rise.q_valley:g} to "
            f"{n * rise.G_hill:,.1f} at q = {rise.q_hill:g}. "
            f"A giant would have more than {n * giant_share(n):,.1f}.",
        ]
    # Enough decimals to show the depth, however small G is.
    digits = max(4, 2 - int(np.floor(np.log10(rise.depth))))
    start = f"at q = {rise.q_valley:g}, where G = {rise.G_valley:.{digits}f}."
    only = "No valley: no giant shrinks beyond the noise before G rises. The rise starts"
    at_the_end = " It is the last q tried." if rise.q_hill == runs["q"].max() else ""
    return [
        f"Valley {start}" if shape == "valley" else f"{only} {start}",
        f"Hill at q = {rise.q_hill:g}, where G = {rise.G_hill:.{digits}f}: "
        f"a rise of {rise.depth:.{digits}f} +/- {rise.error:.{digits}f}.{at_the_end}",
        f"To climb the hill, cut {rise.edges_to_cut(n_edges):,} more edges at random, "
        f"{100 * (rise.q_hill - rise.q_valley):.3g}% of the original {n_edges:,}.",
    ]


def draw(
    ax: "Axes",
    name: str,
    runs: pd.DataFrame,
    bond: pd.DataFrame,
    degrees: ArrayLike,
    K: Degrees,
    n_nodes: int | None = None,
    shuffled: pd.DataFrame | None = None,
) -> None:
    """Plot G(q) beside bond percolation and the theory of a random network with these degrees.

    ``shuffled`` has realizations of such networks, of the same size.
    """
    from . import drawing  # matplotlib is slow to import, and a sweep need not draw.

    drawing.means(ax, runs, label=f"{drawing.degree_label(K)}, simulation", markersize=3.5)
    if shuffled is not None:
        drawing.means(
            ax, shuffled, index=1, label="simulation: random, same degrees", markersize=3.5
        )
    q = np.linspace(runs["q"].min(), runs["q"].max(), 151)
    G = theory.solve(degrees, K, q, rtol=1e-5).G
    ax.plot(q, G, color="C1", zorder=1, label="theory: random, same degrees")
    ax.plot(bond.groupby("q")["G"].mean(), "--", color="0.5", zorder=1, label="bond percolation")
    valley = find_valley(runs, n_nodes=n_nodes) if _can_tell(runs) else None
    if valley:
        ax.axvspan(
            valley.q_valley, valley.q_hill, color="C0", alpha=0.1, lw=0, label="valley to hill"
        )
    ax.set(xlabel="fraction of edges cut, $q$", ylabel="largest component, $G$")
    ax.set_title(name[:70], parse_math=False)
    others = [one for one in ax.get_legend_handles_labels()[0] if one not in ax.containers]
    ax.figure.legend(handles=[*ax.containers, *others], loc="outside lower center", ncols=2)


def _can_tell(runs: pd.DataFrame) -> bool:
    counts = runs["q"].value_counts()
    return len(counts) > 1 and counts.min() > 1
