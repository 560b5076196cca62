"""A figure as text, so that nbval, which ignores pictures, notices when one changes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PathCollection, QuadMesh
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FixedLocator


def digest(fig: Figure, name: str = "Figure") -> str:
    """Describe what a reader sees, in lines that each start with their figure and panel.

    Data keep three digits: a change of 1% shows, and a change in the last bits does not.

    Examples
    --------
    >>> ax = Figure().add_subplot(xlabel="$N$", yscale="log", title="Growth")
    >>> _ = ax.plot([1, 2, 3], [1, 4, 9], "ko")
    >>> print(digest(ax.figure, "Fig. 9"))
    Fig. 9, panel 1 | text: Growth
    Fig. 9, panel 1 | x axis: $N$, linear, 2 values 2.79 1.86
    Fig. 9, panel 1 | y axis: , log, 2 values 7.79 2.87
    Fig. 9, panel 1 | line #000000 o None: 3 values 2.43 1.65; 3 values 5.84 2.43
    """
    places = {"whole": list(_words(fig.texts, fig.legends))}
    for number, ax in enumerate(fig.axes, 1):
        panel = panel_name(ax, number)
        places[panel] = list(_describe(ax))
        places[f"{panel}, inset"] = [line for small in ax.child_axes for line in _describe(small)]
    return "\n".join(f"{name}, {place} | {line}" for place in places for line in places[place])


def panel_name(ax: Axes, number: int) -> str:
    """Call a panel by its letter, or by its number if it has none."""
    letter = ax.get_title("left")
    return f"panel {letter if letter.startswith('(') else number}"


def _describe(ax: Any) -> Iterator[str]:
    for artist in [ax, *ax.lines, *ax.collections, *ax.images]:
        # Error bars may be so short that no pixel would tell.
        no_width = isinstance(artist, LineCollection) and not np.any(artist.get_linewidth())
        if no_width or not artist.get_visible() or np.all(artist.get_alpha() == 0):
            yield f"unseen: {type(artist).__name__}"
    titles = [ax.get_title(side) for side in ("left", "center", "right")]
    yield from _words([*titles, *ax.texts], [ax.legend_] if ax.legend_ else [])
    for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
        parts = [axis.get_label_text(), axis.get_scale(), _summary(axis.get_view_interval())]
        if isinstance(axis.get_major_locator(), FixedLocator):
            parts += [label.get_text() for label in axis.get_ticklabels()]
        yield f"{axis.axis_name} axis: {', '.join(parts)}"
    # Where springs place the nodes depends on the last bit, so in a "layout" they are only counted.
    summary: Any = len if ax.get_gid() == "layout" else _summary
    for kind, columns in _drawn(ax):
        yield f"{kind}: {'; '.join(str(summary(column)) for column in columns)}"


def _words(texts: list[Any], legends: list[Legend]) -> Iterator[str]:
    entries = [text for legend in legends for text in (legend.get_title(), *legend.texts)]
    for kind, items in ("text", texts), ("legend", entries):
        words = [item if isinstance(item, str) else item.get_text() for item in items]
        if any(words):
            yield f"{kind}: " + "; ".join(filter(None, words)).replace("\n", " ")


def _drawn(ax: Axes) -> Iterator[tuple[str, list[Any]]]:
    """The kind and the data columns of each artist."""
    for line in ax.lines:
        look = f"{to_hex(line.get_color())} {line.get_marker()} {line.get_linestyle()}"
        yield f"line {look}", [*positions(line).T]
    for collection in ax.collections:
        colours = [] if collection.get_array() is None else [collection.get_array()]
        yield "collection", [*positions(collection).T, *colours]
        if isinstance(collection, LineCollection):  # Error bars are tiny beside their positions.
            bars = [path.vertices for path in collection.get_paths()]
            yield "lengths", [[np.ptp(np.asarray(bar), axis=0).sum() for bar in bars]]
    for image in ax.images:
        yield "image", [image.get_extent(), image.get_array()]
    if shapes(ax):
        yield "patches", [*np.concatenate([positions(shape) for shape in shapes(ax)]).T]


def shapes(ax: Axes) -> list[Patch]:
    """A panel's patches. Arrows are left out: their outline depends on the layout."""
    return [patch for patch in ax.patches if not hasattr(patch, "get_arrowstyle")]


def positions(artist: Line2D | Patch | Collection) -> np.ndarray:
    """The points, or the corners, of something drawn: a row of x and y for each."""
    if isinstance(artist, Line2D):
        return np.asarray(artist.get_xydata())
    if isinstance(artist, Patch):
        return artist.get_patch_transform().transform(artist.get_path().vertices)
    if isinstance(artist, PathCollection):
        return np.asarray(artist.get_offsets())
    if isinstance(artist, QuadMesh):
        return np.reshape(artist.get_coordinates(), (-1, 2))
    outlines = [np.asarray(path.vertices) for path in artist.get_paths()]
    return np.concatenate([np.empty((0, 2)), *outlines])


def _summary(column: Any) -> str:
    values: np.ndarray = np.ma.masked_invalid(np.ma.asarray(column, dtype=float)).compressed()
    # Unequal weights make the order count. Irrational ones keep round data away from the ties
    # where the last bit would decide the rounding. The root gives small values a say.
    weights = np.sqrt(np.arange(len(values)) + np.pi) / max(len(values), 1) ** 1.5
    mean, root = weights @ values, weights @ np.sqrt(abs(values))
    return f"{len(values)} values {round(mean, 12) + 0:.3g} {round(root, 6):.3g}"
