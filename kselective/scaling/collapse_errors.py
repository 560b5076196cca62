"""The systematic errors of `fit_collapse`, from variants that it chooses by itself.

Such variants can be far noisier than the fit. A shift within that noise is no evidence of a bias:
Barlow, "Systematic errors: facts and fictions", arXiv:hep-ex/0207026.
"""

from collections.abc import Callable, Mapping
from typing import Any
from uuid import uuid4

import numpy as np

from .choices import NARROWER, Problem, gains, natural_correction
from .doubt import CLEAR, NOISE, UNSEEN
from .estimate import REPLICAS, Estimate, with_shifts
from .master import MasterCurve
from .systematics import Results, Variant, gather, try_choices


def vary_collapse(
    problem: Problem, master: MasterCurve, read: Callable[[MasterCurve], dict[str, Estimate]]
) -> Results:
    """Give a fit's parameters their systematic errors. ``read`` returns those of a fit by name."""
    strays = []  # Corrections that bring no gain, and yet move a too far to be corrections.

    def analyse(**changes: Any) -> dict[str, Estimate]:
        if master.correction and len(changes.get("sizes", ())) == 2:
            return read(_two_largest(problem, master))
        fit = problem.refit(master, **changes)
        unseen = fit.correction and not master.correction and not gains(fit, master)
        if unseen and abs(fit.parameters[1] / master.parameters[1] - 1) > UNSEEN:
            strays.append(fit.correction)
        return read(fit)

    usual = analyse()
    variants = _variants(analyse, problem, master, usual)
    # Where points had to be given up, a bias is known to be near, and the shifts count in full.
    whole = master.window == np.inf and master.sizes.size == np.unique(problem.points.size).size
    weights = []
    for variant in variants:
        if variant.choice == "correction" and variant.option in strays:
            weights.append(0.0)
        else:
            weights.append(_beyond_noise(usual, variant.results) if whole else 1.0)
    results = gather(usual, variants, weights)

    # A correction that the data do not show may still be there, as large as they would overlook.
    if master.correction is None and master.sizes.size > 2:
        results.update(_with_noise_of(results, read(_with_correction(master))))
    a = results["x_exponent"]
    reason = "These sizes hardly fix it, if there may be a correction. Take a wider range."
    exponents = [name for name, one in results.items() if name != "centre" and one.error]
    vague = a.value < CLEAR * a.total_error
    return results.reject_if(vague and exponents, reason, *exponents)


def _variants(
    analyse: Callable[..., Any], problem: Problem, master: MasterCurve, usual: dict[str, Estimate]
) -> list[Variant]:
    def attempt(**choices: list[Any]) -> list[Variant]:
        return try_choices(analyse, (), choices)

    variants = attempt(sizes=[master.sizes[1:].tolist()])

    windows = [problem.narrower(master, share) for share in (NARROWER, NARROWER**2)]
    narrower = attempt(window=windows)
    # A small table has no points to spare. A fit that has been narrowed down to so few is suspect.
    if master.window < np.inf or any(variant.results for variant in narrower):
        variants += narrower

    if "correction" in usual and not usual["correction"].rejected:
        return variants  # The exponent is fitted, so the statistical errors allow for any other.
    if master.correction is None or "correction" in usual:
        omega = natural_correction(master.parameters)
        return variants + attempt(correction=[omega / 2, omega])
    others = attempt(correction=[master.correction / 2, 2 * master.correction])
    if all(not one.results or one.results["centre"].rejected for one in others):
        others += attempt(correction=["free"])  # Precise data may allow only those in between.
    return variants + others


def _two_largest(problem: Problem, master: MasterCurve) -> MasterCurve:
    """The one check of three sizes with a correction: what the largest two give without it."""
    fit = problem.refit(master, sizes=master.sizes[1:], correction=None)
    fit.chi2 = fit.dof  # Two sizes cannot carry the correction, so their misfit excludes nothing.
    return fit


def _with_correction(master: MasterCurve) -> MasterCurve:
    """The same fit with room for a correction. It is not moved, so its errors are steady."""
    parameters = master.parameters.copy()
    parameters[-2] = natural_correction(parameters)
    wider = MasterCurve(
        master.points, parameters, master.sizes.tolist(), master.window, master.outlier
    )
    wider.free = master.free.copy()
    wider.free[1] = True  # Even if a is known, its freedom tells how large the correction has got.
    return wider


def _differences(usual: Mapping[str, Estimate], other: Mapping[str, Estimate]) -> dict[str, Any]:
    """The draws of a variant less those of the fit, for the parameters that both have fitted."""
    names = [name for name in other if usual[name].error and not name.endswith("nu")]
    return {name: np.nan_to_num(other[name].draws - usual[name].draws) for name in names}


def _beyond_noise(usual: Mapping[str, Estimate], other: Mapping[str, Estimate]) -> float:
    """The share of a variant's shifts that its noise does not explain, by the clearest of them."""
    differences = _differences(usual, other).values()
    distances = [abs(draws[0]) / draws[1:].std() for draws in differences if draws[1:].std()]
    distance = max([NOISE, *distances])
    return float(np.sqrt(1 - (NOISE / distance) ** 2))


def _with_noise_of(results: Results, other: Mapping[str, Estimate]) -> dict[str, Estimate]:
    """Add the noise of a variant's shifts as errors, along each of its independent directions."""
    differences = _differences(results, other)
    noise = np.array([draws[1:] - draws[1:].mean() for draws in differences.values()])
    a = results["x_exponent"]
    spread = np.std(other["x_exponent"].draws - a.draws) / a.value
    noise *= UNSEEN / max(spread, UNSEEN)
    directions = np.linalg.qr(noise.T).R.T / np.sqrt(REPLICAS)
    keys = [(uuid4(), 0) for _ in directions]
    return {
        name: with_shifts(results[name], dict(zip(keys, shifts, strict=True)))
        for name, shifts in zip(differences, directions, strict=True)
    }
