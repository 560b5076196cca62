"""Prepare the notebooks' figures for book/_static/figures.js, which fits them to the reader.

After each picture goes a note of how it can be cut into panels for a phone, and of an animation's
frames. The notebooks and their pixels stay as they are. Cuts run only through blank paper, and the
distances below are those of kselective/cli/book.mplstyle.
"""

import base64
import hashlib
import html
import io
import json
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from nbformat.v4 import new_output
from PIL import Image, ImageSequence
from sphinx.application import Sphinx

SMALLEST_PANEL = 170  # A colour bar or a strip of residuals is thinner, and stays with its panel.
GUTTER = 7  # Panels are at least this far apart, and the lines of a title are not.
TITLE = 20  # A lettered panel's title reaches further above it than this.
LABELS = 62  # The label of an x axis starts nearer to it than this.
LEGEND_GAP = 0.026  # Of the width. A legend's entries are further apart, and their parts are not.


class Box(NamedTuple):
    """Edges in pixels, from the top left."""

    left: int
    top: int
    right: int
    bottom: int


def gaps(ink: np.ndarray, start: int, stop: int, least: float) -> list[range]:
    """The runs of at least so many blank rows of ``ink``, between two rows."""
    blank = np.r_[False, ~ink[start:stop].any(axis=1), False]
    edges = (start + np.flatnonzero(np.diff(blank))).tolist()
    return [run for run in map(range, edges[::2], edges[1::2]) if len(run) >= least]


def row_cuts(ink: np.ndarray, panels: list[Box]) -> list[int]:
    """Cut just above the titles, so that the labels of the x axes stay with the row above."""
    cuts = []
    for upper, lower in pairwise(sorted(panels, key=lambda panel: panel.top)):
        found = gaps(ink, upper.bottom, lower.top - TITLE, GUTTER)
        if found:
            cuts.append(found[-1].start)
    return cuts


def column_cuts(ink: np.ndarray, panels: list[Box]) -> list[int]:
    """Cut just after each panel, so that the labels of a y axis stay with the panel after them."""
    cuts = []
    for before, after in pairwise(sorted(panels)):
        found = gaps(ink.T, before.right, after.left, GUTTER)
        if found:
            cuts.append(found[0].start)
    return cuts


def trimmed(ink: np.ndarray, box: Box) -> Box:
    """The smallest box that has all the ink of this one."""
    rows, columns = np.nonzero(ink[box.top : box.bottom, box.left : box.right])
    rows, columns = box.top + rows, box.left + columns
    return Box(int(columns.min()), int(rows.min()), int(columns.max()) + 1, int(rows.max()) + 1)


def legend_entries(ink: np.ndarray, colour: np.ndarray, axes_end: int) -> list[Box]:
    """The entries of a legend below the panels. It is coloured, or too low to be a label."""
    height, width = ink.shape
    starts = [gap.stop for gap in gaps(ink, axes_end, height, GUTTER) if gap.stop < height]
    if not starts or (starts[-1] < axes_end + LABELS and not colour[starts[-1] :].any()):
        return []
    whole = trimmed(ink, Box(0, starts[-1], width, height))
    spaces = gaps(ink[whole.top :].T, whole.left, whole.right, LEGEND_GAP * width)
    lefts = [whole.left, *(space.stop for space in spaces)]
    rights = [*(space.start for space in spaces), whole.right]
    pairs = zip(lefts, rights, strict=True)
    return [whole._replace(left=left, right=right) for left, right in pairs]


def cut_up(ink: np.ndarray, colour: np.ndarray, axes: list[dict]) -> dict[str, list[Box]]:
    """The panels with their labels, in reading order, and the entries of their common legend."""
    boxes = [Box(*one["box"]) for one in axes]
    wide = [box for box in boxes if box.right - box.left >= SMALLEST_PANEL]
    panels = [box for box in wide if box.bottom - box.top >= SMALLEST_PANEL]
    # A second y axis, or a colour bar between panels, has labels that would go to the wrong one.
    twinned = len(set(panels)) < len(panels)
    inner_bar = any(bar.left < box.left for bar in set(boxes) - set(wide) for box in wide)
    if len(panels) < 2 or twinned or inner_bar:
        return {"panels": [], "legend": []}

    legend = legend_entries(ink, colour, max(box.bottom for box in boxes))
    end = legend[0].top if legend else len(ink)
    lettered = axes[0]["name"].endswith("(a)")
    rows = row_cuts(ink, panels) if lettered else []
    pieces = []
    for top, bottom in pairwise([0, *rows, end]):
        in_row = [panel for panel in panels if top <= panel.top < bottom]
        columns = column_cuts(ink[top:bottom], in_row)
        for left, right in pairwise([0, *columns, ink.shape[1]]):
            if ink[top:bottom, left:right].any():
                pieces.append(trimmed(ink, Box(left, top, right, bottom)))
    return {"panels": pieces, "legend": legend}


def describe(png: bytes, axes: list[dict], folder: Path) -> dict:
    """A picture's size and pieces. An animation's frames are saved in the folder, and listed."""
    picture = Image.open(io.BytesIO(png))
    name = hashlib.sha256(png).hexdigest()[:16]
    colour = np.ptp(np.asarray(picture.convert("RGB")), axis=2) > 60
    ink = np.zeros_like(colour)
    frames = []
    for number, frame in enumerate(ImageSequence.Iterator(picture)):
        ink |= np.asarray(frame.convert("L")) < 235
        if picture.is_animated:
            folder.mkdir(parents=True, exist_ok=True)
            frame.copy().save(folder / f"{name}-{number}.png")
            frames.append({"file": f"{name}-{number}.png", "duration": frame.info["duration"]})
    return {"size": picture.size, "frames": frames} | cut_up(ink, colour, axes)


def add_notes(app: Sphinx, name: str, source: list[str]) -> None:
    if not str(app.env.doc2path(name)).endswith(".ipynb"):
        return
    notebook = json.loads(source[0])
    for cell in notebook["cells"]:
        outputs = cell.get("outputs", [])
        for place, output in reversed(list(enumerate(outputs))):
            axes = output.get("metadata", {}).get("panels")
            if axes is not None:
                png = base64.b64decode("".join(output["data"]["image/png"]))
                facts = json.dumps(describe(png, axes, Path(app.outdir) / "_images"))
                note = f'<div data-figure="{html.escape(facts)}"></div>'
                outputs.insert(place + 1, new_output("display_data", {"text/html": note}))
    source[0] = json.dumps(notebook)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", add_notes)
    return {"parallel_read_safe": True}
