"""The panels that the scaling notebooks share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..scaling import Collapse, Curves, Estimate, PowerLaw
from ..substrates.lattices import side_for
from . import plots, text


def by_size(sizes: Iterable[float]) -> dict[int, int]:
    """Choose the sizes to draw, with their styles: a square for 1e5, a circle for 1e6, ...

    Those near a power of ten keep a panel legible. If they are few, all are drawn.
    """
    every = [int(n) for n in sizes]
    shown = [n for n in every if abs(np.log10(n) - round(np.log10(n))) < 0.1]
    if len(shown) < 2:
        shown = every
    styles = {n: (round(np.log10(n)) - 5) % 10 for n in shown}
    if len({to_hex(f"C{index}") for index in styles.values()}) < len(shown):  # Colours repeat.
        styles = {n: index for index, n in enumerate(shown)}
    return styles


def labels(sizes: Iterable[float]) -> dict[int, str]:
    """Write the sizes as mathematics; as cubes if they all are, as on the lattice."""
    sides = {int(n): side_for(n, 3) for n in sizes}
    cubes = all(side**3 == n for n, side in sides.items())
    return {n: f"{side}^3" if cubes else plots.size_label(n) for n, side in sides.items()}


def legend(ax: Axes, sizes: Sequence[float], **options: Any) -> None:
    """Add a legend of the markers of `by_size`. ``options`` go to ``Axes.legend``."""
    handles = [
        Line2D([], [], label=f"$N = {labels(sizes)[n]}$", **plots.style(index))
        for n, index in by_size(sizes).items()
    ]
    ax.legend(handles=handles, **options)


def power_law(
    ax: Axes, fit: PowerLaw, ylabel: str, exponent: str, result: Estimate | None = None
) -> None:
    """Draw ``|y - limit|`` against N with its fit, under the title ``exponent = result``.

    ``exponent`` is TeX. A ``result`` of `vary` brings its doubts; the default is the bare slope.
    """
    shown = fit.exponent if result is None else result
    _line_and_points(ax, fit)
    ax.set(xscale="log", yscale="log", xlabel="$N$", ylabel=ylabel)
    ax.set_title(f"${exponent} = {shown}$", loc="right")


def _line_and_points(ax: Axes, fit: PowerLaw) -> None:
    limit = fit.limit.value
    styles = by_size(fit.sizes)
    sign = np.sign(fit(fit.sizes[0]) - limit)
    smooth = np.geomspace(fit.sizes[0] / 1.5, fit.sizes[-1] * 1.5, 30)
    ax.plot(smooth, sign * (fit(smooth) - limit), "k", linewidth=1, label="_fit")
    names = labels(fit.sizes)
    for n, y, error in zip(fit.sizes, sign * (fit.y.value - limit), fit.y.error, strict=True):
        plain: dict[str, Any] = {} if n in styles else {"color": "0.4", "marker": "."}
        label = f"_$N = {names[n]}$"
        plots.points(ax, [n], [y], [error], styles.get(n, 0), markersize=6, label=label, **plain)


def fits(fitted: Mapping[str, PowerLaw], name: str, caption: str, slopes: bool = True) -> None:
    """Show a figure of power laws, by their labels, with the misses of the points under each.

    ``slopes=False`` leaves the numbers to `vary`, which knows how far to trust them.
    """
    count = len(fitted)
    fig, axes = plots.panels(2 * count, columns=count, height=2.0, xscale="log")
    for above, below, (label, fit) in zip(axes[:count], axes[count:], fitted.items(), strict=True):
        _line_and_points(above, fit)
        above.set(yscale="log", ylabel=label)
        above.set_title(f"slope ${fit.exponent}$" if slopes else "", loc="right")

        side = np.sign(fit(fit.sizes) - fit.limit.value)  # As above, away from the limit is up.
        misses = side * (fit.y.value - fit(fit.sizes)) / fit.y.error
        below.axhline(0, color="k", linewidth=1)
        below.errorbar(fit.sizes, misses, 1, fmt=".", color="0.3", elinewidth=0.8)
        below.set(xlabel="$N$", ylabel="miss / error")
        below.sharex(above)
        below.set_title(f"chi-square {fit.chi2:.1f} / {fit.dof}", loc="right")
    plots.show(fig, "Power laws against N, and under each the misses of its points.", name)
    text.say(f"**{name}.** {caption}")


def collapse(ax: Axes, scaled: Collapse, xlabel: str, ylabel: str) -> None:
    """Add a data collapse as an inset to a `power_law` panel, in the corner that the fit leaves."""
    start, end = np.asarray(ax.lines[0].get_ydata())[[0, -1]]
    low, high = ax.get_ylim()
    ax.set_ylim(low, high * (high / low) ** 0.45)
    small = plots.inset(
        ax, f"upper {'left' if end > start else 'right'}", xlabel=xlabel, ylabel=ylabel
    )
    curves(small, scaled, markersize=3, markeredgewidth=0.6)
    for axis in (small.xaxis, small.yaxis):
        axis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))


def curves(ax: Axes, measured: Curves | Collapse, **style: Any) -> None:
    """Draw curves as measured, joined by lines, or as collapsed, for the sizes of `by_size`."""
    if isinstance(measured, Curves):
        measured = Collapse(measured, centre=0, x_exponent=0)  # That rescales nothing.
        style = {"linestyle": "-", "linewidth": 0.8} | style
        ax.xaxis.set_major_locator(MaxNLocator(3))
    points = measured.points()
    for n, index in by_size(points).items():
        x, y, error = points[n]
        plots.points(ax, x, y, error, index, label=f"$N = {labels(points)[n]}$", **style)


def raw(
    panels: Mapping[str, Curves],
    control: str,
    name: str,
    caption: str,
    mark: float | None = None,
    landmarks: Estimate | None = None,
    yscales: Sequence[str] | None = None,
) -> None:
    """Show a figure of unscaled curves, by their labels.

    A dotted line is drawn at ``mark``, and a dashed one at each size's entry of ``landmarks``.
    Without ``yscales``, curves that are fitted by their logarithm, as χ is, are drawn by it too.
    """
    links = [measured[min(measured)].link for measured in panels.values()]
    yscales = yscales or ["log" if link == "log" else "linear" for link in links]
    fig, axes = plots.panels(len(panels), columns=3, height=3.1)
    for ax, (label, measured), yscale in zip(axes, panels.items(), yscales, strict=True):
        curves(ax, measured, markersize=3.5)
        ax.set(xlabel=f"${control}$", ylabel=label, yscale=yscale)
        if mark is not None:
            ax.axvline(mark, color="0.4", linestyle=":", linewidth=0.9, label=f"_${control}_c$")
        if landmarks is not None:
            places = dict(zip(measured, landmarks.value, strict=True))
            for n, index in by_size(measured).items():
                landmark = f"_landmark, $N = {labels(measured)[n]}$"
                ax.axvline(places[n], color=f"C{index}", ls="--", linewidth=0.8, label=landmark)
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    plots.show(fig, f"Measured curves against {control}, one for each size.", name)
    text.say(f"**{name}.** {caption}")


def spanning(ax: Axes, Pi: Curves, p_c: Estimate) -> None:
    """Draw Π against p with its fits, for the sizes of `by_size`, and mark the critical point."""
    for n, index in by_size(Pi).items():
        curve, name = Pi[n], f"$N = {labels(Pi)[n]}$"
        smooth = np.linspace(curve.x[0], curve.x[-1], 40)
        ax.plot(
            smooth, curve(smooth).value, color=f"C{index}", linewidth=0.8, label=f"_fit, {name}"
        )
        plots.points(ax, curve.x, curve.y.value, curve.errors, index, label=f"_{name}")
    ax.axvline(p_c.value, color="0.4", linestyle=":", linewidth=0.9, label="_$p_c$")
    ax.xaxis.set_major_locator(MaxNLocator(4))
    ax.set(xlabel="$p$", ylabel=r"$\Pi$", ylim=(0, 1.04))
    ax.set_title(f"$p_c = {p_c}$", loc="right")
