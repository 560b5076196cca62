"""How `fit_collapse` chooses its start, its sizes, its window and its correction."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc

from .doubt import CLEAR, FEWEST_FREEDOM, FLAT_LEVEL, LEVEL, OUTLIER, RUNAWAY, SEARCH_LEVEL, chance
from .estimate import Estimate, NotEnoughData, draws_of
from .master import MasterCurve, Points, fit_master
from .search import rough_collapse

NARROWER = 0.7  # The share of the points that a narrower window keeps.


class Problem:
    """Points to collapse, and the parameters that are ``given``: None for those to be fitted."""

    def __init__(self, points: Points, given: list[Any]) -> None:
        self.points, self.given = points, given
        self.free = np.array([one is None for one in given])
        self._steepest = np.inf  # The largest x exponent that a correction may lead to.

    def choose(self, may_drop: bool, window: float | None, correction: Any) -> MasterCurve:
        """Return the fit to report, or raise `NotEnoughData` if no transition shows."""
        self._require_variation()
        best = self._search(may_drop, window, correction)
        if correction == "auto" and best.correction and best.chance < LEVEL:
            with suppress(NotEnoughData):  # The correction may have led the search astray.
                best = min(best, self._search(may_drop, window, None), key=_reduced_chi2)
        try:
            self._require_clear(best)
        except NotEnoughData:
            if correction != "auto" or best.correction is None:
                raise
            # With few sizes a correction can blur a transition that is plain to see without it.
            best = self._search(may_drop, window, None)
            self._require_clear(best)
        return best

    def _search(self, may_drop: bool, window: float | None, correction: Any) -> MasterCurve:
        """Find an accepted fit that gives up few points, or else the least bad one."""
        path = [self._first_fit(window or np.inf, correction)]
        mended: list[MasterCurve] = []
        while path[-1].chance < SEARCH_LEVEL and len(path) < 20:
            if window is None and not mended:  # A caller who names the points gets them all.
                mended = self._without_outlier(path[-1])
            fits = self._with_fewer_points(path[-1], may_drop, window is None)
            if not fits:
                break
            path.append(min(fits, key=_reduced_chi2))
        best = max(path, key=lambda fit: (fit.chance, -_reduced_chi2(fit)))
        # One point is to blame if leaving it out does as well as giving up half of them.
        if mended and (best.chance < LEVEL or best.dof < mended[0].dof / 2):
            return min(mended, key=_reduced_chi2)
        # Where the errors are too small throughout, a narrow window passes only by luck.
        for fit in path:
            if fit.dof >= 3 * best.dof and _scatters_alike(fit, best):
                return fit

        if correction == "auto" and best.correction is not None:
            with suppress(NotEnoughData):
                plain = self._sound(self.refit(best, correction=None))
                if plain.chance >= SEARCH_LEVEL and not gains(best, plain):
                    return plain
        return best

    def refit(self, master: MasterCurve, **changes: Any) -> MasterCurve:
        """Repeat a fit with some choices changed."""
        if not changes:
            return master
        choices = {"sizes": master.sizes, "window": master.window, "outlier": master.outlier}
        correction = "free" if master.free[-2] else master.correction
        return self._fit(self._trusted(master), **choices | {"correction": correction} | changes)

    def results(self, master: MasterCurve) -> list[Estimate]:
        """Return every parameter of a fit as an estimate."""
        given = list(self.given)
        if master.correction != draws_of(given[-2])[0]:
            given[-2] = master.parameters[-2]
        found = [
            one if isinstance(one, Estimate) else Estimate(one) for one in master.estimates(given)
        ]
        if master.outlier is None:
            return found
        size, x = self.points.size[master.outlier], self.points.x[master.outlier]
        reason = (
            f"One point spoils the fit, at the size {size:.10g} and the control value {x:.10g}. "
            "This result is without it: check that point, or add others round it."
        )
        return [one.reject_if(free, reason) for one, free in zip(found, master.free, strict=True)]

    def _with_fewer_points(
        self, master: MasterCurve, may_drop: bool, may_narrow: bool
    ) -> list[MasterCurve]:
        steps: list[dict[str, Any]] = []
        if may_narrow:
            steps.append({"window": self.narrower(master, NARROWER)})
        if may_drop and master.sizes.size > 3:
            steps.append({"sizes": master.sizes[1:]})
        return self._try(master, steps)

    def _without_outlier(self, master: MasterCurve) -> list[MasterCurve]:
        """Return the fits that pass once they lose one point, which is not the end of a curve."""
        squares = master.pulls() ** 2
        worst = np.argsort(-squares)[:3]  # The spline bends towards it, so its neighbours miss too.
        excess = squares.sum() - master.dof
        if squares[worst].sum() < max(excess / 2, OUTLIER**2):
            return []
        same_curve = np.diff(self.points.size[master.used]) == 0
        inner = np.r_[False, same_curve] & np.r_[same_curve, False]
        rows = np.flatnonzero(master.used)[worst[inner[worst]]]
        fits = self._try(master, [{"outlier": row} for row in rows])
        return [fit for fit in fits if fit.chance >= LEVEL and master.chi2 - fit.chi2 > OUTLIER**2]

    def _try(self, master: MasterCurve, steps: list[dict[str, Any]]) -> list[MasterCurve]:
        fits = []
        for step in steps:
            with suppress(NotEnoughData):
                fits.append(self._sound(self.refit(master, **step)))
        return [fit for fit in fits if fit.dof >= FEWEST_FREEDOM]

    def _first_fit(self, window: float, correction: Any) -> MasterCurve:
        """Fit all the sizes from two starts, and keep the better start for later fits."""
        sizes = np.unique(self.points.size)
        values = np.array([0.0 if one is None else draws_of(one)[0] for one in self.given])
        # Large corrections mislead a search among all sizes, and noise one among the two largest.
        starts = [
            rough_collapse(self.points, values, self.free, count) for count in (sizes.size, 2)
        ]
        if correction == "auto":
            self._steepest = RUNAWAY * max(start[1] for start in starts)
        fits, failures = [], []
        for start in starts:
            omegas = [natural_correction(start), None] if correction == "auto" else [correction]
            for omega in omegas:
                try:
                    self._require_sharpening(start)
                    fit = self._fit(start, sizes=sizes, window=window, correction=omega)
                    fits.append((self._sound(fit), start))
                    break
                except NotEnoughData as failure:
                    failures.append(failure)
        if not fits:
            raise failures[len(omegas) - 1]  # That of the simplest fit from the first start.
        best, self._start = fits[0]
        if _reduced_chi2(fits[-1][0]) < 0.9 * _reduced_chi2(best):
            best, self._start = fits[-1]
        if correction == "auto" and best.correction and best.chance >= LEVEL:
            with suppress(NotEnoughData):
                omega = natural_correction(best.parameters)
                return self._sound(self.refit(best, correction=omega))
        return best

    def _fit(self, start: NDArray, correction: Any, **choices: Any) -> MasterCurve:
        needed = {None: 2, "free": 4}.get(correction, 3)
        if len(choices["sizes"]) < needed:
            raise NotEnoughData(
                "There are too few sizes: a collapse needs two, three with a correction, "
                "and four to fit its exponent."
            )
        start, free = start.copy(), self.free.copy()
        free[-2] = correction == "free"
        if free[-2]:
            start[-2] = start[-2] or natural_correction(start)
        else:
            start[-2] = correction or 0
        return fit_master(self.points, start, free, **choices)

    def _sound(self, fit: MasterCurve) -> MasterCurve:
        if fit.correction and fit.parameters[1] > self._steepest:
            raise NotEnoughData("The correction has taken the place of the leading term.")
        if fit.chance >= LEVEL:  # A rejected fit can be far off, and still lead to a good one.
            self._require_transition(fit.parameters)
        return fit

    def _trusted(self, master: MasterCurve) -> NDArray:
        return master.parameters if master.chance >= LEVEL else self._start

    def narrower(self, master: MasterCurve, share: float) -> float:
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

    def _require_clear(self, master: MasterCurve) -> None:
        self._require_transition(master.parameters)
        a = self.results(master)[1]
        if a.value < CLEAR * a.error:
            message = f"No transition shows in this range: x_exponent is {a}. {a.reason}"
            raise NotEnoughData(message.strip())

    def _require_transition(self, parameters: NDArray) -> None:
        self._require_sharpening(parameters)
        low, high = self.points.x.min(), self.points.x.max()
        margin = (high - low) / 20
        if not low - margin <= parameters[0] <= high + margin:
            raise NotEnoughData(
                f"No transition in the range from {low:g} to {high:g}: "
                f"the curves point to {parameters[0]:g}."
            )


def natural_correction(parameters: NDArray) -> float:
    """A scaling field that is not linear in x gives a correction whose exponent is a."""
    return float(f"{parameters[1]:.2g}")


def gains(richer: MasterCurve, plain: MasterCurve) -> bool:
    """Tell whether further terms lower the chi-square by more than chance would."""
    return chance(plain.chi2 - richer.chi2, max(plain.dof - richer.dof, 1)) < SEARCH_LEVEL


def _reduced_chi2(fit: MasterCurve) -> float:
    return fit.chi2 / fit.dof


def _scatters_alike(wide: MasterCurve, narrow: MasterCurve) -> bool:
    """Tell by an F-test whether the further points of a wider fit miss no more than the rest."""
    further = wide.dof - narrow.dof
    ratio = (wide.chi2 - narrow.chi2) / further / _reduced_chi2(narrow)
    return bool(fdtrc(further, narrow.dof, max(ratio, 0)) >= SEARCH_LEVEL)
