"""The numbers in a figure, as a table with a row for each point."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection, PathCollection, QuadMesh
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import StepPatch
from matplotlib.ticker import FixedLocator

from .digest import panel_name, positions, shapes

_ALWAYS = ["panel", "series", "label", "kind", "x", "y", "y_error", "x_name", "y_name"]
_NEED_NO_NAME = ("vertical", "horizontal", "image")
_Columns = dict[str, Any]


def numbers(fig: Figure) -> pd.DataFrame:
    """Return what a figure draws. The guide explains the columns.

    Examples
    --------
    >>> ax = Figure().add_subplot(xlabel="p", ylabel="G")
    >>> _ = ax.errorbar([1, 2], [3, 4], 0.5, label="ours")
    >>> numbers(ax.figure)[["panel", "label", "x", "y", "y_error", "y_name"]]
         panel label    x    y  y_error y_name
    0  panel 1  ours  1.0  3.0      0.5      G
    1  panel 1  ours  2.0  4.0      0.5      G
    """
    tables: list[pd.DataFrame] = []
    for panel, ax in _panels(fig):
        title = " ".join([ax.get_title(), ax.get_title("right")]).strip() or None
        for label, columns in _series(ax):
            names = {"panel": panel, "series": len(tables) + 1, "label": label, "title": title}
            tables.append(_with_axes(pd.DataFrame(columns | names), ax))
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
    others = [column for column in table.dropna(axis=1, how="all") if column not in _ALWAYS]
    return table.reindex(columns=[*_ALWAYS, *sorted(others)])


def unnamed(fig: Figure) -> list[str]:
    """The panel and kind of each series that nothing tells from the others in its graph."""
    found = []
    for panel, ax in _panels(fig):
        series = [(label, columns["kind"]) for label, columns in _series(ax)]
        data = [(label, kind) for label, kind in series if kind not in _NEED_NO_NAME]
        if ax.axison and len(data) > 1:
            found += [f"{panel}: {kind}" for label, kind in data if label is None]
    return found


def _panels(fig: Figure) -> Iterator[tuple[str, Any]]:
    for number, ax in enumerate(fig.axes, 1):
        if ax.get_label() != "<colorbar>":
            yield panel_name(ax, number), ax
            for small in ax.child_axes:
                yield f"{panel_name(ax, number)}, inset", small


def _series(ax: Any) -> list[tuple[str | None, _Columns]]:
    """The name and the columns of each thing that a panel shows."""
    drawn, grouped = [], set()
    for group in ax.containers:
        if isinstance(group, ErrorbarContainer | BarContainer) and group and group[0] is not None:
            columns = _bars(group) if isinstance(group, BarContainer) else _error_bars(group)
            drawn.append((group[0], _name(group), columns))
            grouped.update(group.get_children())
    for artist in [*ax.lines, *ax.collections, *ax.images, *shapes(ax)]:
        if artist not in grouped:
            drawn.append((artist, _name(artist), _columns(artist, ax)))
    return [(name, data) for artist, name, data in drawn if artist.get_visible() and len(data["x"])]


def _name(artist: Any) -> str | None:
    """Its label, unless matplotlib made that up. A first underscore keeps one out of legends."""
    label = str(artist.get_label() or "")
    return None if re.fullmatch(r"|_nolegend_|_(child|container)\d+", label) else label.lstrip("_")


def _columns(artist: Any, ax: Any) -> _Columns:
    if isinstance(artist, AxesImage | QuadMesh):
        return _cells(artist) | _colours(artist)
    if isinstance(artist, StepPatch):
        heights, edges, _ = artist.get_data()
        bins = {"x": _middles(edges), "x_low": edges[:-1], "x_high": edges[1:]}
        return {"kind": "histogram", "y": heights} | bins

    x, y = positions(artist).T
    columns = {"kind": "outline", "x": x, "y": y}
    if isinstance(artist, Line2D):
        columns["kind"] = "points" if artist.get_linestyle() == "None" else "line"
    if isinstance(artist, PathCollection):
        return columns | {"kind": "points"} | _colours(artist)
    if isinstance(artist, LineCollection):
        lengths = [len(np.asarray(path.vertices)) for path in artist.get_paths()]
        columns |= {"kind": "segments", "segment": np.repeat(range(len(lengths)), lengths) + 1}
    # A line or a band right across a panel has only one coordinate in the units of the data.
    transform = getattr(artist, "get_data_transform", artist.get_transform)()
    if transform is ax.get_xaxis_transform():
        return {"kind": "vertical", "x": np.unique(x), "y": np.nan}
    if transform is ax.get_yaxis_transform():
        return {"kind": "horizontal", "x": np.nan * np.unique(y), "y": np.unique(y)}
    return columns if transform is ax.transData else {"x": []}


def _error_bars(group: ErrorbarContainer) -> _Columns:
    x, y = positions(group[0]).T
    columns = {"kind": "points", "x": x, "y": y}
    directions = "x" * group.has_xerr + "y" * group.has_yerr
    for name, bars in zip(directions, group[2], strict=True):
        low, high = positions(bars)[:, "xy".index(name)].reshape(-1, 2).T
        if len(low) == len(x):  # It is not if only some of the points have a bar.
            columns[f"{name}_error"] = (high - low) / 2
            columns |= {f"{name}_low": low, f"{name}_high": high}
    return columns


def _bars(group: BarContainer) -> _Columns:
    left, bottom, right, top = np.transpose([bar.get_bbox().extents for bar in group])
    edges = {"x_low": left, "x_high": right, "y_low": bottom, "y_high": top}
    if group.orientation == "horizontal":
        return {"kind": "bars", "x": right, "y": (bottom + top) / 2} | edges
    return {"kind": "bars", "x": (left + right) / 2, "y": top} | edges


def _cells(artist: Any) -> _Columns:
    """The centres of the cells of an image or a mesh, row by row."""
    rows, columns = artist.get_array().shape[:2]
    if isinstance(artist, QuadMesh):
        centres = np.asarray(artist.get_coordinates())
        if centres.shape[0] > rows:  # They are the corners.
            centres = (centres[:-1, :-1] + centres[1:, 1:]) / 2
        x, y = centres[..., 0], centres[..., 1]
    else:
        left, right, bottom, top = artist.get_extent()
        first, last = (top, bottom) if artist.origin == "upper" else (bottom, top)
        across, down = np.linspace(left, right, columns + 1), np.linspace(first, last, rows + 1)
        x, y = np.meshgrid(_middles(across), _middles(down))
    return {"kind": "image", "x": x.ravel(), "y": y.ravel()}


def _colours(artist: Any) -> _Columns:
    """The numbers that an artist shows as colours, if it does, and the name on its colour bar."""
    values = artist.get_array()
    if values is None or values.ndim > 2:
        return {}
    bars = [ax for ax in artist.figure.axes if ax.get_label() == "<colorbar>"]
    if artist.colorbar:
        bars = [artist.colorbar.ax]
    name = bars[0].get_xlabel() + bars[0].get_ylabel() if len(bars) == 1 else None
    return {"value": np.ma.filled(values.astype(float), np.nan).ravel(), "value_name": name}


def _middles(edges: Any) -> Any:
    return (edges[:-1] + edges[1:]) / 2


def _with_axes(table: pd.DataFrame, ax: Any) -> pd.DataFrame:
    """Add the names of the axes, and the words that stand on an axis in the place of numbers."""
    for name, shared in ("x", ax.get_shared_x_axes()), ("y", ax.get_shared_y_axes()):
        axes = [getattr(panel, f"{name}axis") for panel in [ax, *shared.get_siblings(ax)]]
        table[f"{name}_name"] = next(filter(None, [axis.get_label_text() for axis in axes]), None)
        for axis in reversed(axes):
            ticks = axis.get_ticklabels()
            if ticks and isinstance(axis.get_major_locator(), FixedLocator):
                words = {t.get_position()["xy".index(name)]: t.get_text() for t in ticks}
                table[f"{name}_tick"] = table[name].map(words)
    return table
