import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from kselective.book import plots

X = np.linspace(0, 1, 9)
DRAW = {
    "line": lambda ax, c: ax.plot(X, c * X**2),
    "symmetric line": lambda ax, c: ax.plot(X, c * (X - 0.5)),
    "tiny values": lambda ax, c: ax.semilogy(X, c * 1e-8 * np.exp(X)),
    "gaps": lambda ax, c: ax.plot([0, 1, 2], [c, np.nan, np.inf]),
    "points": lambda ax, c: plots.points(ax, X, c * X, 0.01),
    "error bars": lambda ax, c: plots.points(ax, X, 5 + X, c * 0.001),
    "scatter": lambda ax, c: ax.scatter(X, c * X),
    "scatter colours": lambda ax, c: ax.scatter(X, X, c=c * X),
    "bars": lambda ax, c: ax.bar(X, c * X),
    "histogram": lambda ax, c: ax.hist(X, [0, 0.3, 1], weights=c + 0 * X, histtype="step"),
    "stairs": lambda ax, c: ax.stairs(c * X),
    "band": lambda ax, c: ax.fill_between(X, c * X),
    "image": lambda ax, c: ax.imshow(c * np.outer(X, X)),
    "mesh": lambda ax, c: ax.pcolormesh(X, X, c * np.outer(X, X)),
    "inset": lambda ax, c: plots.inset(ax).plot(X, c * X),
}


def digest_of(draw, scale):
    fig, (ax,) = plots.panels()
    draw(ax, scale)
    plt.close(fig)
    return plots.digest(fig)


@pytest.mark.parametrize("draw", DRAW.values(), ids=DRAW)
def test_the_digest_sees_five_percent_but_not_rounding(draw):
    exact = digest_of(draw, 1)
    assert exact == digest_of(draw, 1 + 1e-14) == digest_of(draw, 1 - 1e-14)
    assert exact != digest_of(draw, 1.05)


CHANGES = {
    "scale": lambda ax: ax.set_xscale("log"),
    "label": lambda ax: ax.set_ylabel("$L$"),
    "title": lambda ax: ax.set_title("0.66", loc="right"),
    "legend": lambda ax: ax.get_legend().texts[0].set_text("another size"),
    "limits": lambda ax: ax.set_ylim(0, 100),
    "note": lambda ax: ax.text(1, 1, "valley"),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_the_digest_sees_words_and_scales_and_says_where(change):
    fig, axes = plots.panels(2)
    for ax in axes:
        ax.plot(X + 1, X, label="a size")
        ax.legend()
    before = set(plots.digest(fig, "Fig. 9").splitlines())
    change(axes[1])
    plt.close(fig)
    changed = before ^ set(plots.digest(fig, "Fig. 9").splitlines())
    assert {line.partition(" | ")[0] for line in changed} == {"Fig. 9, panel (b)"}


def test_means_have_standard_errors():
    fig, (ax,) = plots.panels()
    plots.means(ax, pd.DataFrame({"q": [0.5, 0.5], "G": [0.2, 0.4]}))
    plt.close(fig)
    assert ax.collections[0].get_segments()[0] == pytest.approx(np.array([[0.5, 0.2], [0.5, 0.4]]))


@pytest.mark.parametrize("limits", [(0.03, 0.09), (0.021, 0.099), (1.3e-4, 8e-3), (11, 9e4)])
def test_a_logarithmic_axis_can_be_read(limits):
    fig, (ax,) = plots.panels(yscale="log", ylim=limits)
    plots.show(fig, "An empty panel.")
    assert 2 <= sum(limits[0] <= tick <= limits[1] for tick in ax.get_yticks()) <= 9


def test_the_small_png_keeps_white_and_the_colours():
    fig, (ax,) = plots.panels()
    ax.bar([0], [1], color="#0072B2")
    picture = Image.open(io.BytesIO(plots.to_png(fig))).convert("RGB")
    plt.close(fig)
    commonest = [colour for _, colour in sorted(picture.getcolors())[-2:]]
    assert np.array(sorted(commonest)) == pytest.approx(np.array([[0, 114, 178], [255] * 3]), abs=1)
