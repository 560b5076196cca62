"""The master curve of a collapse: one spline through the rescaled points of all sizes.

The parameters of a collapse are kept in one array: the centre, the x exponent, a y exponent for
each observable, the exponent of the correction (0 for none), and the limit. The splines enter
linearly, so they are solved for at each step. That is the variable projection of Golub and Pereyra,
SIAM J. Numer. Anal. 10, 413 (1973).
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import approx_fprime, least_squares

from .curves import Curves
from .doubt import CLEAR, LEVEL, chance, tested
from .estimate import REPLICAS, Estimate, NotEnoughData, draws_of, independent
from .splines import basis, resolution, solve, split
from .tables import MOST_POINTS

_Array: TypeAlias = NDArray[np.float64]


class Points:
    """The points of every size of one or more observables, in flat arrays."""

    def __init__(self, observables: Sequence[Curves]) -> None:
        observables = [Curves({n: c for n, c in one.items() if c.x.size}) for one in observables]
        if any(len(curves) < 2 for curves in observables):
            raise NotEnoughData("A collapse needs at least two sizes: one size is not enough.")
        curves = [curve for one in observables for curve in one.values()]
        lengths = [curve.x.size for curve in curves]
        if sum(lengths) > MOST_POINTS:
            raise ValueError(
                f"A collapse takes at most {MOST_POINTS:,} points, not {sum(lengths):,}. "
                "Average neighbouring points, or keep those near the transition with `between`."
            )
        kinds = [kind for kind, one in enumerate(observables) for _ in one]
        self.kind = np.repeat(kinds, lengths)
        self.size = np.repeat(np.concatenate([one.sizes for one in observables]), lengths)
        # Sizes are measured against the typical one, so that the exponents barely move the points.
        self.typical = np.exp(np.log(self.size).mean())
        self.logs = np.log(self.size / self.typical)
        self.x = np.concatenate([curve.x for curve in curves])
        self.errors = np.concatenate([curve.errors for curve in curves])
        self.sources = independent(curve.y for curve in curves)
        self.y = np.concatenate([y.value for y in self.sources])
        self.noise = np.empty((self.y.size, REPLICAS + 1), np.float32)  # Half the memory.
        for y, end in zip(self.sources, np.cumsum(lengths), strict=True):
            rows = slice(end - y.value.size, end)
            self.noise[rows] = np.nan_to_num(y.draws - y.draws[:, :1]) / self.errors[rows, None]
        self.whitening = self._whitening()

    def scaled(self, parameters: _Array) -> _Array:
        """Return the scaling variable, with sizes in units of the typical one."""
        return (self.x - parameters[0]) * np.exp(parameters[1] * self.logs)

    def _whitening(self) -> sparse.csr_array:
        """Return the matrix that turns misses into independent ones of unit variance."""
        matrix = sparse.diags_array(1 / self.errors)
        if not self.kind.any():
            return matrix.tocsr()
        matrix = matrix.tolil()
        # Observables that were measured on the same realizations are correlated.
        for rows in pd.Series(self.x).groupby([self.size, self.x]).indices.values():
            noise = self.noise[rows].astype(float)
            noise /= np.maximum(np.linalg.norm(noise, axis=1, keepdims=True), 1e-6)
            correlation = 0.995 * noise @ noise.T  # Invertible even if two observables are one.
            np.fill_diagonal(correlation, 1)
            inverse = np.linalg.inv(np.linalg.cholesky(correlation))
            matrix[np.ix_(rows, rows)] = inverse / self.errors[rows]
        return matrix.tocsr()


class MasterCurve:
    """A spline for each observable, through the points that the parameters bring together.

    Those are the points of the given ``sizes`` that lie within the ``window`` and within the range
    of another size, but for an ``outlier``. A correction adds a second spline, which fades with a
    power of the size.
    """

    def __init__(
        self,
        points: Points,
        parameters: _Array,
        sizes: Sequence[float] | None = None,
        window: float = np.inf,
        outlier: int | None = None,
    ) -> None:
        self.points, self.parameters = points, parameters
        self.sizes = np.unique(points.size if sizes is None else sizes)
        self.window, self.outlier = window, outlier
        self.free = np.zeros(parameters.size, bool)
        self.used = self.select()
        self._whitening = points.whitening[self.used][:, self.used]
        self._place_knots()

    def select(self) -> NDArray[np.bool_]:
        """Mark the points that count, at the present parameters."""
        points = self.points
        u = points.scaled(self.parameters)
        covering = np.zeros(u.size)
        for size in self.sizes:
            own = u[points.size == size]
            slack = np.ptp(own) / own.size / 4  # Grids that scale alike keep their end points.
            covering += (own.min() - slack <= u) & (u <= own.max() + slack)
        inside = np.abs(u) * points.typical ** self.parameters[1] <= self.window
        if self.outlier is not None:
            inside[self.outlier] = False
        return np.isin(points.size, self.sizes) & (covering > 1) & inside

    @property
    def correction(self) -> float | None:
        """The exponent of the correction, if there is one."""
        return float(self.parameters[-2]) or None

    @property
    def dof(self) -> int:
        """The number of points, less that of the coefficients and the free parameters."""
        return int(self.used.sum() - self._terms - self.free.sum())

    @property
    def chance(self) -> float:
        """The probability of so large a chi-square."""
        return chance(self.chi2, self.dof)

    def residuals(self, parameters: _Array) -> _Array:
        """Return the whitened misses about the best splines."""
        design = self._whitening @ self._design(parameters)
        data = self._whitening @ (self.points.y[self.used] - parameters[-1])
        return data - design @ solve(design, data)

    def fitted(self) -> _Array:
        """Return the fitted y, less the limit, at the points that count."""
        design = self._design(self.parameters)
        data = self._whitening @ (self.points.y[self.used] - self.parameters[-1])
        return design @ solve(self._whitening @ design, data)

    def pulls(self) -> _Array:
        """Return the miss of each point that counts, in units of its error."""
        misses = self.points.y[self.used] - self.parameters[-1] - self.fitted()
        return misses / self.points.errors[self.used]

    def misses_at_random(self) -> bool:
        """Tell whether the misses look like noise: alike throughout, and no arcs among them."""
        pulls = self.pulls()
        same_curve = np.diff(self.points.size[self.used]) == 0
        products = (pulls[1:] * pulls[:-1])[same_curve]
        arcs = products.sum() > 2 * np.linalg.norm(products)
        even = np.mean(np.abs(pulls)) > 0.74 * np.sqrt(np.mean(pulls**2))  # It is 0.80 for noise.
        return bool(even and not arcs)

    def optimize(self, free: NDArray[np.bool_]) -> None:
        """Move the free parameters to the least chi-square, with these points and knots."""
        self.free = free
        if self.dof < 1:
            raise NotEnoughData("A collapse needs more points where the sizes overlap.")
        directions = np.diag(self._scales())[:, free]
        start = self.parameters
        lowest = np.full(start.size, -30.0)
        lowest[-2] = max(-30, -start[-2] / 2 / self._scales()[-2])  # A correction must fade.

        def misses(steps: _Array) -> _Array:
            return self.residuals(start + directions @ steps)

        fit = least_squares(
            misses,
            np.zeros(free.sum()),
            # SciPy's own step is so small that a machine's rounding would show in the results.
            jac=lambda steps: approx_fprime(steps, misses, 1e-5),
            bounds=(lowest[free], 30),
            ftol=1e-6,
            max_nfev=25,
        )
        self.parameters = start + directions @ fit.x
        self.chi2 = 2 * float(fit.cost)

    def estimates(self, given: Sequence[Any]) -> list[Any]:
        """Return the ``given`` parameters, with the free ones replaced by their estimates."""
        # To first order, each replica of the data and of a fixed parameter moves the residuals.
        # The free parameters then move so as to undo that.
        scales = self._scales()
        slopes = np.transpose([self._slope(step) for step in np.diag(scales)])
        undo = np.linalg.pinv(slopes[:, self.free], 1e-9)
        design = self._whitening @ self._design(self.parameters)
        beyond_splines = undo.T - design @ solve(design, undo.T)
        influence = np.zeros((len(undo), self.used.size))
        influence[:, self.used] = (self._whitening.T @ beyond_splines).T
        response = np.einsum("ij,jk", influence * self.points.errors, self.points.noise)
        fixed = np.flatnonzero(~self.free).tolist()
        for i in fixed:
            draws = draws_of(given[i])
            if draws.ndim == 1:
                moves = np.nan_to_num(draws - draws[0]) / scales[i]
                response += np.outer(undo @ slopes[:, i], moves)
        rank = np.linalg.matrix_rank(slopes[:, self.free], rtol=1e-9)

        results = list(given)
        failure = "The curves do not collapse, or their errors are too small"
        if self.chance < LEVEL and self.misses_at_random():
            factor = np.sqrt(self.chi2 / self.dof)
            failure += f". It seems to be the errors, by a factor of {factor:.1f} throughout"
        for i, steps in zip(np.flatnonzero(self.free).tolist(), response, strict=True):
            result = Estimate.from_draws(self.parameters[i] - scales[i] * steps)
            result = result.resting_on(*self.points.sources, *(given[j] for j in fixed))
            if rank < self.free.sum():
                result = result.reject("The collapse does not depend on all of its parameters.")
            results[i] = tested(result, self.chi2, self.dof, failure)
        if self.free[-2]:
            omega = results[-2]
            reason = "The data do not fix the exponent of the correction."
            results[-2] = omega.reject_if(omega.value < CLEAR * omega.error, reason)
        return results

    def _slope(self, step: _Array) -> _Array:
        """Return the change of the residuals for one ``step`` of the parameters."""
        ahead = self.residuals(self.parameters + 1e-4 * step)
        return (ahead - self.residuals(self.parameters - 1e-4 * step)) / 2e-4

    def _scales(self) -> _Array:
        """Return a modest change of each parameter, which frees the fit from the units."""
        size = self.points.size[self.used]
        width = np.ptp(self.points.scaled(self.parameters)[self.used])
        width *= (size.max() / self.points.typical) ** -self.parameters[1]
        exponents = np.full(self.parameters.size - 2, 1 / np.ptp(np.log(self.sizes)))
        return np.array([width / 2, *exponents, np.ptp(self.points.y[self.used])]) / 10

    def _design(self, parameters: _Array) -> _Array:
        """Return the linear terms: the splines of each observable, and then their corrections."""
        kind, logs = self.points.kind[self.used], self.points.logs[self.used]
        u = self.points.scaled(parameters)[self.used]
        leading, corrections = [], []
        for i, knots in enumerate(self._knots):
            height = np.where(kind == i, np.exp(parameters[2 + i] * logs), 0)
            leading.append(height[:, None] * basis(u, knots))
            if self.correction is not None:  # It is small, so half the knots are enough.
                fading = height * np.exp(-parameters[-2] * logs)
                corrections.append(fading[:, None] * basis(u, [*knots[:-1:2], knots[-1]]))
        return np.hstack(leading + corrections)

    def _place_knots(self) -> None:
        """Split the intervals that fit worst, for as long as that is worth its coefficients."""
        u = self.points.scaled(self.parameters)[self.used]
        size = self.points.size[self.used]
        own = [self.points.kind[self.used] == i for i in range(self.parameters.size - 4)]
        if any(rows.sum() < 8 or np.unique(u[rows]).size < 4 for rows in own):
            raise NotEnoughData("A collapse needs at least 8 points where the sizes overlap.")
        self._knots = [np.array([u[rows].min(), u[rows].max()]) for rows in own]
        resolved = [resolution(u[rows], size[rows]) for rows in own]
        tried: list[tuple[float, float, int, list[_Array]]] = []
        for attempt in range(20):
            squares = self.residuals(self.parameters) ** 2
            terms = self._design(self.parameters).shape[1]
            if tried and terms > min(u.size / 2, 100 * len(own)):
                break
            # Against the scatter that is left, so that knots do not chase a poor collapse.
            scatter = max(squares.sum() / u.size, 1)
            score = squares.sum() / scatter + u.size * np.log(scatter) + 3 * terms
            tried.append((score, float(squares.sum()), terms, self._knots))
            best = min(range(attempt + 1), key=lambda i: tried[i][0])
            if attempt - best >= 3:
                break
            self._knots = [
                split(knots, u[rows], size[rows], squares[rows], most)
                for knots, rows, most in zip(self._knots, own, resolved, strict=True)
            ]
        _, self.chi2, self._terms, self._knots = tried[best]


def fit_master(
    points: Points, start: _Array, free: NDArray[np.bool_], **choices: Any
) -> MasterCurve:
    """Fit the free parameters. The points and the knots depend on them, so choose those again."""
    parameters = start
    for _ in range(4):
        master = MasterCurve(points, parameters, **choices)
        before = master.chi2
        master.optimize(free)
        parameters = master.parameters
        excess = master.chi2 - master.dof
        if before - master.chi2 < max(1, 0.02 * master.chi2, excess / 4):
            break
    return master
