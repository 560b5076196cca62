"""The figure style, which the command and the book share: markers, error bars and labels."""

from pathlib import Path
from typing import Any

import matplotlib.style
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..checks import Degrees, in_words

_MARKERS = "soDp^vh<>X"


def use_style() -> None:
    """Switch matplotlib to the book's style."""
    matplotlib.style.use(Path(__file__).with_name("book.mplstyle"))


def style(index: int) -> dict[str, Any]:
    """Colour and open marker of the size or series ``index``: square, circle, diamond, ..."""
    marker = _MARKERS[index % len(_MARKERS)]
    return {"color": f"C{index}", "marker": marker, "markerfacecolor": "none", "linestyle": "none"}


def points(
    ax: Axes,
    x: ArrayLike,
    y: ArrayLike,
    error: ArrayLike | None = None,
    index: int = 0,
    **options: Any,
) -> None:
    """Draw measurements with error bars in ``style(index)``. ``options`` go to ``errorbar``."""
    options = style(index) | {"elinewidth": 0.8} | options
    ax.errorbar(x, y, error, **options)


def means(ax: Axes, runs: pd.DataFrame, column: str = "G", index: int = 0, **options: Any) -> None:
    """Draw the mean of a column of realizations against q, with its standard error."""
    by_q = runs.groupby("q")[column].agg(["mean", "sem"])
    points(ax, by_q.index, by_q["mean"], by_q["sem"], index, **options)


def degree_label(K: Degrees) -> str:
    """Name a process in a legend or a sentence.

    >>> degree_label(4), degree_label((5, 16)), degree_label(None)
    ('$K = 4$', 'degrees 5 to 16', 'bond percolation')
    """
    if K is None:
        return "bond percolation"
    return in_words(K) if isinstance(K, tuple | list) else f"$K = {K}$"
