"""Pictures of single realizations: networks, and animations."""

import io
import random
from collections.abc import Callable, Iterable
from typing import Any

import igraph
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

from . import plots

LARGEST, SMALL = "#0072B2", "#E69F00"


def network(ax: Axes, edges: NDArray[Any], component: NDArray[Any]) -> None:
    """Draw nodes by their ``component`` (0 the largest, -1 removed), placed by springs."""
    edges = edges[(component[edges] >= 0).all(axis=1)]
    igraph.set_random_number_generator(random.Random(0))
    graph = igraph.Graph(len(component), edges.tolist())
    places = np.array(graph.layout("fr", grid=False, niter=200).coords)
    igraph.set_random_number_generator(random)
    x, y = places.T
    ax.scatter(
        x[component < 0], y[component < 0], 7, "0.7", marker="x", linewidths=0.6, label="_removed"
    )
    parts = {"small components": (component > 0, SMALL), "largest": (component == 0, LARGEST)}
    for name, (nodes, colour) in parts.items():
        links = places[edges[nodes[edges[:, 0]]]]
        ax.add_collection(LineCollection(links, color=colour, lw=0.6, label=f"_{name}"))
        ax.scatter(x[nodes], y[nodes], 9, colour, linewidths=0, label=f"_{name}")
    # The panel keeps its shape, so that nothing else in the figure moves with the springs.
    ax.set(aspect="equal", adjustable="datalim", gid="layout")
    ax.axis("off")


def film(fig: Figure, draw: Callable[[Any], None], moments: Iterable[Any], **words: str) -> None:
    """Call ``draw`` at each moment, and :func:`plots.show` the frames as an animated PNG."""
    fig.set_dpi(110)
    canvas = FigureCanvasAgg(fig)
    frames = []
    for moment in moments:
        draw(moment)
        canvas.draw()
        fig.set_layout_engine("none")  # Or the axes would move with their titles.
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    sheet = Image.fromarray(np.vstack([np.asarray(frames[i]) for i in (0, len(frames) // 2, -1)]))
    palette = sheet.quantize(64, Image.Quantize.MAXCOVERAGE)
    palette.putpalette([255 if v > 245 else v for v in palette.getpalette() or []])  # True white.
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    pauses = [1000] + [160] * (len(rest) - 1) + [2500]
    png = io.BytesIO()
    first.save(png, "png", save_all=True, append_images=rest, duration=pauses)
    plots.show(fig, png=png.getvalue(), **words)
