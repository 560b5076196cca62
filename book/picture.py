"""Draw book/valley.png, the picture on the first page and in the README: `make picture`."""

import io
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image, PngImagePlugin

import kselective as ks
from kselective.book import plots

K, z, n = 4, 8, 10**7


def draw() -> Figure:
    plots.use_style()
    degrees = ks.theory.poisson(z)

    def G(K: int | None, q: np.ndarray) -> np.ndarray:
        return np.array([ks.theory.solve(degrees, K, point).G for point in q])

    jump, end = ks.theory.transitions(degrees, K)
    before, after = np.linspace(0, jump.q - 1e-7, 60), np.linspace(jump.q + 1e-7, end.q, 150)
    q, hill = np.linspace(0, 1, 201), G(K, after)
    runs = ks.simulate(ks.ErdosRenyi(n, z), K, q[::5].round(10), samples=4, progress=False)

    fig, (ax,) = plots.panels(height=3.7)
    ax.plot(q, G(None, q), "--", color="0.5")
    ax.plot(before, G(K, before), [*after, 1], [*hill, 0], color="C0")
    ax.plot([jump.q, jump.q], [jump.G_before, jump.G_after], ":", color="C0")
    plots.means(ax, runs, index=1, color="C0")
    ax.text(0.45, 0.89, "edges cut, no attack", color="0.4", ha="center")
    ax.text(0.02, 0.64, f"then nodes of\ndegree {K} are\nremoved", color="C0", va="center")
    note = {"color": "C1", "weight": "bold", "ha": "center"}
    ax.text(jump.q + 0.08, jump.G_after - 0.065, "fragile valley", **note)
    ax.text(after[hill.argmax()] - 0.02, hill.max() + 0.05, "resurgent hill", **note)
    ax.set(xlim=(0, 1), ylim=(-0.02, 1.04))
    ax.set(xlabel="fraction of edges cut, $q$", ylabel="largest component, $G$")
    return fig


if __name__ == "__main__":
    figure, text = draw(), PngImagePlugin.PngInfo()
    text.add_text("digest", plots.digest(figure))  # By this a test knows a stale picture.
    picture = Image.open(io.BytesIO(plots.to_png(figure)))
    picture.save(Path(__file__).with_name("valley.png"), pnginfo=text, optimize=True)
