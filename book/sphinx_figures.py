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
OVERHANG = 15  # A marker on a panel's edge, or a label at its corner, sticks out less than this.
LEGEND_GAP = 0.026  # Of the width. A legend's entries are further apart, and their parts are not.


class Box(NamedTuple):
    """Edges in pixels, from the top left."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def height(self) -> int:
        return self.bottom - self.top

    def holds(self, other: "Box") -> bool:
        x, y = (other.left + other.right) / 2, (other.top + other.bottom) / 2
        return self.left <= x < self.right and self.top <= y < self.bottom

    def only(self, ink: np.ndarray) -> np.ndarray:
        """The picture with all else rubbed out."""
        inside = np.zeros_like(ink)
        inside[self.top : self.bottom, self.left : self.right] = True
        return ink & inside


def gaps(ink: np.ndarray, start: int, stop: int, least: float) -> list[range]:
    """The runs of at least so many blank rows of ``ink``, between two rows."""
    blank = np.r_[False, ~ink[start:stop].any(axis=1), False]
    edges = (start + np.flatnonzero(np.diff(blank))).tolist()
    return [run for run in map(range, edges[::2], edges[1::2]) if len(run) >= least]


def row_cut(ink: np.ndarray, panels: list[Box]) -> int | None:
    """Cut just above the titles, so that the labels of the x axes stay with the row above."""
    for upper, lower in pairwise(sorted(panels, key=lambda panel: panel.top)):
        found = gaps(ink, upper.bottom, lower.top - TITLE, GUTTER)
        if found:
            return found[-1].start
    return None


def column_cut(ink: np.ndarray, panels: list[Box]) -> int | None:
    """Cut just after a panel, but never after a label of the next one's y axis."""
    for before, after in pairwise(sorted(panels)):
        found = gaps(ink.T, before.right, after.left, GUTTER)
        beside = ink[before.top + OVERHANG : before.bottom - OVERHANG]
        if found and not beside[:, before.right + OVERHANG : found[0].start].any():
            return found[0].start
    return None


def pieces(ink: np.ndarray, box: Box, panels: list[Box], lettered: bool) -> list[Box]:
    """Cut a box in two, and then each half. Rows that have no letters share an axis, and stay."""
    inside = [panel for panel in panels if box.holds(panel)]
    if lettered and (cut := row_cut(box.only(ink), inside)):
        halves = box._replace(bottom=cut), box._replace(top=cut)
    elif cut := column_cut(box.only(ink), inside):
        halves = box._replace(right=cut), box._replace(left=cut)
    else:
        return [trimmed(ink, box)]
    return [piece for half in halves for piece in pieces(ink, half, panels, lettered)]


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


def common_title(ink: np.ndarray, axes_start: int) -> list[Box]:
    """A title over all the panels. It is in the middle, and has no wide space in it."""
    width = ink.shape[1]
    for gap in reversed(gaps(ink, 0, axes_start, 1)):
        if ink[: gap.start].any():
            title = trimmed(ink, Box(0, 0, width, gap.start))
            spaces = gaps(ink[: gap.start].T, title.left, title.right, LEGEND_GAP * width)
            if not spaces and abs(title.left + title.right - width) < LEGEND_GAP * width:
                return [title]
    return []


def cut_up(ink: np.ndarray, colour: np.ndarray, axes: list[dict]) -> dict[str, list[Box]]:
    """The panels with their labels, the entries of their legend, and a colour bar that rows share.

    A figure that cannot be cut so that its letters are in order stays whole.
    """
    whole: dict[str, list[Box]] = {"panels": [], "legend": [], "bar": []}
    boxes = [Box(*one["box"]) for one in sorted(axes, key=lambda one: one["name"])]
    bars = [box for box in boxes if box.right - box.left < SMALLEST_PANEL]
    panels = [box for box in boxes if box not in bars and box.height >= SMALLEST_PANEL]
    # A second y axis, or a colour bar between panels, has labels that would go to the wrong one.
    twinned = len(set(panels)) < len(panels)
    inner_bar = any(bar.left < panel.left for bar in bars for panel in panels)
    if len(panels) < 2 or twinned or inner_bar:
        return whole

    title = common_title(ink, min(box.top for box in boxes))
    legend = legend_entries(ink, colour, max(box.bottom for box in boxes))
    top, bottom = title[0].bottom if title else 0, legend[0].top if legend else len(ink)
    body = Box(0, top, ink.shape[1], bottom)
    shared = []
    if len(bars) == 1 and bars[0].height > 1.5 * max(panel.height for panel in panels):
        cut = column_cut(body.only(ink), [max(panels), bars[0]])
        if cut:
            body, shared = body._replace(right=cut), [trimmed(ink, body._replace(left=cut))]

    lettered = any(one["name"].endswith("(a)") for one in axes)
    found = pieces(ink, body, panels, lettered)
    held = {piece: [i for i, panel in enumerate(panels) if piece.holds(panel)] for piece in found}
    found.sort(key=lambda piece: held[piece])
    order = [i for piece in found for i in held[piece]]
    if len(found) < 2 or (lettered and order != sorted(order)):
        return whole
    return {"panels": title + found, "legend": legend, "bar": shared}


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
