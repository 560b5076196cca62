"""How book/sphinx_figures.py cuts figures up for a phone, against where matplotlib put things."""

import base64
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.transforms import Bbox
from PIL import Image

from kselective.book import pictures, plots

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "book" / "sphinx_figures.py"))


@pytest.fixture
def describe(monkeypatch, tmp_path):
    """A function that gives the note on the figure that was shown last."""
    shown = []

    def display(bundle, raw, metadata):
        shown.append((base64.b64decode(bundle["image/png"]), metadata["panels"]))

    monkeypatch.setattr("IPython.display.display", display)
    with plt.rc_context():
        plots.use_style()
        yield lambda: SCRIPT["describe"](*shown[-1], tmp_path)


def holds(piece, artist):
    """Whether the middle of an artist is in a piece, whose rows count from the top."""
    x, y = artist.get_window_extent().get_points().mean(axis=0)
    return Bbox.from_extents(*piece).contains(x, artist.figure.bbox.height - y)


@pytest.mark.parametrize(("count", "columns", "label"), [(3, 2, "$q$"), (6, 3, "$N$")])
def test_each_panel_keeps_its_labels_and_the_legend_goes_apart(count, columns, label, describe):
    fig, axes = plots.panels(count, columns, xlabel=label, ylabel=label)
    lines = [ax.plot([0, 1], color="black", label="a line")[0] for ax in axes]
    legend = fig.legend(handles=lines[:3], loc="outside lower center", ncols=3)
    plots.show(fig, "Some lines.")
    note = describe()
    for piece, ax in zip(note["panels"], axes, strict=True):
        assert all(holds(piece, artist) for artist in (ax, ax.xaxis.label, ax.yaxis.label))
    for piece, text, line in zip(note["legend"], legend.texts, legend.get_lines(), strict=True):
        assert holds(piece, text) and holds(piece, line)


def test_panels_come_in_the_order_of_their_letters_beside_the_colour_bar_they_share(describe):
    fig, axes = plots.panels(4, xlabel="$q$", ylabel="$K$")
    bar = fig.colorbar(axes[0].pcolormesh(np.eye(2)), ax=axes, label="$G$")
    axes[1].set_title("(c)", loc="left")
    axes[2].set_title("(b)", loc="left")
    plots.show(fig, "Four panels, lettered down the columns.")
    note = describe()
    for piece, index in zip(note["panels"], [0, 2, 1, 3], strict=True):
        assert holds(piece, axes[index].xaxis.label) and holds(piece, axes[index].yaxis.label)
    assert holds(*note["bar"], bar.ax) and holds(*note["bar"], bar.ax.yaxis.label)


@pytest.mark.parametrize("common", [True, False])
def test_a_long_title_takes_no_label_from_the_next_panel(common, describe):
    fig, axes = plt.subplots(1, 3, figsize=(8, 3))
    for ax in axes:
        ax.set_ylabel(r"$\chi$", labelpad=8)
    words = "A title that is wider than its panel"
    title = fig.suptitle(words) if common else axes[0].set_title(words)
    plots.show(fig, "Three panels.")
    pieces = describe()["panels"]
    assert holds(pieces[0], title) and (len(pieces) == 4 or not common)
    for piece in pieces:
        assert all(holds(piece, ax) == holds(piece, ax.yaxis.label) for ax in axes)


@pytest.mark.parametrize("extra", ["second axis", "colour bar"])
def test_a_figure_with_labels_to_the_right_of_a_panel_stays_whole(extra, describe):
    fig, (first, _) = plots.panels(2)
    if extra == "second axis":
        first.twinx()
    else:
        fig.colorbar(first.imshow(np.eye(2)))
    plots.show(fig, "Two panels.")
    assert describe()["panels"] == []


def test_an_animation_is_saved_frame_by_frame(describe, tmp_path):
    fig, (ax,) = plots.panels()
    pictures.film(fig, ax.set_facecolor, ["red", "lime", "blue"], alt="Three colours.")
    frames = describe()["frames"]
    saved = [Image.open(tmp_path / frame["file"]) for frame in frames]
    strongest = [np.argmax(frame.convert("RGB").getpixel((300, 200))) for frame in saved]
    assert strongest == [0, 1, 2]
    assert [frame["duration"] for frame in frames] == [1000, 160, 2500]
