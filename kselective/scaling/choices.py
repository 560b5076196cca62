"""How `fit_collapse` chooses its start, its sizes, its window and its correction."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc

from .doubt import FEWEST_FREEDOM, FLAT_LEVEL, LEVEL, SEARCH_LEVEL, chance
from .estimate import Estimate, NotEnoughData, draws_of
from .master import MasterCurve, Points, fit_master
from .search import rough_collapse

_NARROWER = 0.7  # The share of the points that a narrower window keeps.


class Problem:
    """Points to collapse, and the parameters that are ``given``: None for those to be fitted."""

    def __init__(self, points: Points, given: list[Any]) -> None:
        self.points, self.given = points, given
        self.free = np.array([one is None for one in given])

    def choose(self, may_drop: bool, window: float | None, correction: Any) -> MasterCurve:
        """Find an accepted fit that gives up few points, or else the least bad one."""
        self._require_variation()
        path = [self._first_fit(window or np.inf, correction)]
        while path[-1].chance < SEARCH_LEVEL and len(path) < 20:
            steps: list[dict[str, Any]] = []
            if window is None:
                steps.append({"window": self._narrower(path[-1], _NARROWER)})
            if may_drop and path[-1].sizes.size > 3:
                steps.append({"sizes": path[-1].sizes[1:]})
            fits = []
            for step in steps:
                with suppress(NotEnoughData):
                    fits.append(self.refit(path[-1], **step))
            fits = [fit for fit in fits if fit.dof >= FEWEST_FREEDOM]
            if not fits:
                break
            path.append(min(fits, key=_reduced_chi2))
        best = max(path, key=lambda fit: (fit.chance, -_reduced_chi2(fit)))
        # Where the errors are too small throughout, a narrow window passes only by luck.
        for fit in path:
            if fit.dof >= 3 * best.dof and _scatters_alike(fit, best):
                return fit

        if correction == "auto" and best.correction is not None:
            with suppress(NotEnoughData):
                plain = self.refit(best, correction=None)
                gain = chance(plain.chi2 - best.chi2, max(plain.dof - best.dof, 1))
                if min(gain, plain.chance) >= SEARCH_LEVEL:
                    return plain
        return best

    def refit(self, master: MasterCurve, **changes: Any) -> MasterCurve:
        """Repeat a fit with some choices changed."""
        if not changes:
            return master
        choices = {"sizes": master.sizes, "window": master.window, "correction": master.correction}
        return self._fit(self._trusted(master), **choices | changes)

    def alternatives(self, master: MasterCurve) -> dict[str, list[Any]]:
        """Return the other choices, from which the systematic errors come."""
        omega = master.correction or _natural_correction(master.parameters)
        others: dict[str, list[Any]] = {
            "sizes": [master.sizes[1:].tolist()],
            "window": [self._narrower(master, share) for share in (_NARROWER, _NARROWER**2)],
            "correction": [omega / 2, 2 * omega if master.correction else omega],
        }
        if master.correction and master.sizes.size == 3:  # A correction needs them all.
            del others["sizes"]
        return others

    def results(self, master: MasterCurve) -> list[Estimate]:
        """Return every parameter of a fit as an estimate, if it shows a transition."""
        self._require_transition(master.parameters)
        found = master.estimates(self.given)
        return [one if isinstance(one, Estimate) else Estimate(one) for one in found]

    def _first_fit(self, window: float, correction: Any) -> MasterCurve:
        """Fit all the sizes from two starts, and keep the better start for later fits."""
        sizes = np.unique(self.points.size)
        values = np.array([0.0 if one is None else draws_of(one)[0] for one in self.given])
        fits, failures = [], []
        # Large corrections mislead a search among all sizes, and noise one among the two largest.
        for largest in (sizes.size, 2):
            start = rough_collapse(self.points, values, self.free, largest)
            omegas = [_natural_correction(start), None] if correction == "auto" else [correction]
            for omega in omegas:
                try:
                    self._require_sharpening(start)
                    fit = self._fit(start, sizes=sizes, window=window, correction=omega)
                    fits.append((fit, start))
                    break
                except NotEnoughData as failure:
                    failures.append(failure)
        if not fits:
            raise failures[0]
        best, self._start = fits[0]
        if _reduced_chi2(fits[-1][0]) < 0.9 * _reduced_chi2(best):
            best, self._start = fits[-1]
        if correction == "auto" and best.correction and best.chance >= LEVEL:
            with suppress(NotEnoughData):
                return self.refit(best, correction=_natural_correction(best.parameters))
        return best

    def _fit(self, start: NDArray, **choices: Any) -> MasterCurve:
        if len(choices["sizes"]) < (2 if choices["correction"] is None else 3):
            raise NotEnoughData(
                "There are too few sizes: a collapse needs two, or three with a correction."
            )
        fit = fit_master(self.points, start, self.free, **choices)
        if fit.chance >= LEVEL:  # A rejected fit can be far off, and still lead to a good one.
            self._require_transition(fit.parameters)
        return fit

    def _trusted(self, master: MasterCurve) -> NDArray:
        return master.parameters if master.chance >= LEVEL else self._start

    def _narrower(self, master: MasterCurve, share: float) -> float:
        """Return the window that keeps at most about this share of a fit's points."""
        centre, a = self._trusted(master)[:2]
        u = (self.points.x - centre) * self.points.size**a
        window = min(np.quantile(np.abs(u[master.used]), share), share * master.window)
        return float(f"{window:.3g}")

    def _require_variation(self) -> None:
        points = self.points
        same_curve = (np.diff(points.size) == 0) & (np.diff(points.kind) == 0)
        pulls = []
        for rows in np.split(np.arange(points.x.size), np.flatnonzero(~same_curve) + 1):
            y, errors = points.y[rows], points.errors[rows]
            pulls.extend((y - np.average(y, weights=errors**-2)) / errors)
        if chance(np.sum(np.square(pulls)), same_curve.sum()) > FLAT_LEVEL:
            raise NotEnoughData(
                "No transition in this range: the curves are flat within errors. "
                "If the order parameter takes both signs, average its absolute value."
            )

    def _require_sharpening(self, parameters: NDArray) -> None:
        if parameters[1] * np.ptp(self.points.logs) < 0.02:
            raise NotEnoughData("No transition in this range: the curves do not sharpen with size.")

    def _require_transition(self, parameters: NDArray) -> None:
        self._require_sharpening(parameters)
        low, high = self.points.x.min(), self.points.x.max()
        margin = (high - low) / 20
        if not low - margin <= parameters[0] <= high + margin:
            raise NotEnoughData(
                f"No transition in the range from {low:g} to {high:g}: "
                f"the curves point to {parameters[0]:g}."
            )


def _natural_correction(parameters: NDArray) -> float:
    """A scaling field that is not linear in x gives a correction whose exponent is a."""
    return float(f"{parameters[1]:.2g}")


def _reduced_chi2(fit: MasterCurve) -> float:
    return fit.chi2 / fit.dof


def _scatters_alike(wide: MasterCurve, narrow: MasterCurve) -> bool:
    """Tell by an F-test whether the further points of a wider fit miss no more than the rest."""
    further = wide.dof - narrow.dof
    ratio = (wide.chi2 - narrow.chi2) / further / _reduced_chi2(narrow)
    return bool(fdtrc(further, narrow.dof, max(ratio, 0)) >= SEARCH_LEVEL)
