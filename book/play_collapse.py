"""Measure the curves of book/play_collapse.md, as book/play/collapse-data.js: `make explorer`."""

import json
from pathlib import Path

import numpy as np
from numpy.polynomial import Chebyshev
from scipy import optimize, stats

from kselective.book import notebook, plans, verdicts
from kselective.scaling import Curves, Ensemble
from kselective.scaling.doubt import LEVEL

TARGET = Path(__file__).parent / "play" / "collapse-data.js"
DEGREE = 7  # Of the smooth curve, as in book/play/collapse-fit.js.
RUN = notebook.Run(preset="book", seed=0, store=None, scheduler=None, parameters={})


def listed(curves: Curves) -> list[dict]:
    """Each size's points and errors, to more digits than were measured."""

    def rounded(values: np.ndarray, digits: int) -> list[float]:
        return [float(f"{value:.{digits}g}") for value in values]

    return [
        {
            "N": int(n),
            "x": rounded(curve.x, 11),
            "y": rounded(curve.y.value, 7),
            "error": rounded(curve.errors, 4),
        }
        for n, curve in curves.items()
    ]


def known(centre: float, ordinary: str) -> dict[str, float]:
    """A critical point, with the exponents of ordinary percolation."""
    names = ("beta", "gamma", "nu")
    exponents = {name: verdicts.published(f"{ordinary}.{name}").value for name in names}
    return {"centre": centre} | exponents


def er() -> dict:
    """The data of Fig. 4. As there, G keeps only its points near the critical point."""
    plan = plans.ErContinuous(RUN, K=3)
    data = Ensemble(plan.simulate(), control="z")
    width = plan.width(data.mean().sizes)
    near = data.mean().between(plan.z_c - 1.1 * width, plan.z_c + 2.1 * width)
    curves = {"chi": listed(data.chi()), "G": listed(near)}
    return {"known": known(plan.z_c, "ordinary_er"), "curves": curves}


def cubic(sides: list[int] | None = None) -> dict:
    """The data of Fig. 7."""
    data = Ensemble(plans.CubicContinuous(RUN, K=4, sizes=sides).simulate(), control="p")
    Pi = data.where("spans").probability()
    curves = {"Pi": listed(Pi), "G": listed(data.mean()), "chi": listed(data.chi())}
    p_c = verdicts.published("cubic_continuous.p_c").value
    return {"known": known(p_c, "ordinary_cubic"), "curves": curves}


def misses(values: np.ndarray, curves: list[dict]) -> np.ndarray:
    """How far each point misses the smooth curve, for a critical point, nu and a power of N."""
    centre, nu, power = values if len(values) == 3 else (*values, 0)
    N = np.concatenate([[curve["N"]] * len(curve["x"]) for curve in curves])
    x, y, error = (np.concatenate([curve[key] for curve in curves]) for key in ("x", "y", "error"))
    zeta = (x - centre) * N ** (1 / nu)
    smooth = Chebyshev.fit(zeta, y / N**power, DEGREE, w=N**power / error)
    return (y - N**power * smooth(zeta)) / error


def with_hints(data: dict) -> dict:
    """Add how many small sizes each measurement must leave out before its best collapse passes."""
    centre, beta, gamma, nu = (data["known"][name] for name in ("centre", "beta", "gamma", "nu"))
    starts = {"Pi": [centre, nu], "G": [centre, nu, -beta / nu], "chi": [centre, nu, gamma / nu]}

    def passes(name: str, dropped: int) -> bool:
        curves = data["curves"][name][dropped:]
        best = optimize.least_squares(misses, starts[name], x_scale="jac", args=(curves,)).fun
        return stats.chi2.sf(best @ best, best.size - DEGREE - 1) > LEVEL

    left_out = {}
    for name, curves in data["curves"].items():
        left_out[name] = min(n for n in range(len(curves) - 2) if passes(name, n))
    return data | {"left_out": left_out}


def limits() -> list[float]:
    """The chi-square above which a fit is rejected, for 1 to 100 degrees of freedom."""
    return stats.chi2.isf(LEVEL, np.arange(1, 101)).round(2).tolist()


if __name__ == "__main__":
    measured = {"er": with_hints(er()), "cubic": with_hints(cubic()), "limits": limits()}
    table = json.dumps(measured, separators=(",", ":"))
    script = f"// Written by `make explorer`.\nconst MEASURED = {table};\n"
    TARGET.write_text(script, encoding="utf-8")
