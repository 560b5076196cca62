"""When a number is in doubt: every threshold, and the two rules.

A number is in doubt exactly if its `Estimate.rejected` is true. Records, tables and figures only
show that. `tested` says what a failed fit does to a result, and `checked` what an untried choice
does.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import chdtrc

if TYPE_CHECKING:
    from .estimate import Estimate

# Levels: how rarely a chi-square may come by chance.
LEVEL = 0.01  # A fit is rejected. So one sound fit in a hundred is.
CURVE_LEVEL = LEVEL / 10  # A single curve's fit is, as a result often rests on ten curves.
SEARCH_LEVEL = 5 * LEVEL  # A search stops. It goes on past a fit that is only just not rejected.
FLAT_LEVEL = LEVEL / 10  # Curves are not flat. Noise must very seldom pass for a transition.
CHAIN_LEVEL = 1e-6  # Rows are correlated. The test is made at every point of every table.

# Distances, in errors.
CLEAR = 3  # An exponent is not zero.
ROOT_RISE = 2.5  # A curve rises through its root, and is not just noise round zero.
PEAK_FALL = 2  # A curve falls on either side of its peak.
NOISE = 2  # A shift counts, of a variant that `fit_collapse` has chosen by itself.
OUTLIER = 4  # A point is wrong. Chance does that to one point in 16,000.

# Amounts of data.
FEWEST = 8  # Realizations. With fewer the bootstrap means nothing.
FEWEST_FREEDOM = 10  # Degrees of freedom that a search must leave. Any model passes with fewer.
CHAIN_TIMES = 50  # Correlation times in a Markov chain, for its own estimate of that time to hold.
FAILED_REPLICAS = 0.1  # The share that may give no number, without much narrowing the error.

# The most, as a share, by which a correction that the data do not show is taken to move 1 / nu.
# Close sizes would allow any amount, but a term that moved it further would be no correction.
UNSEEN = 0.25
# The factor by which a correction may raise 1 / nu. Beyond it, each size gets a curve of its own.
RUNAWAY = 2


def chance(chi2: float, dof: int) -> float:
    """Return the probability of so large a chi-square, or 1 if there is nothing to test."""
    return float(np.nan_to_num(chdtrc(dof, max(chi2, 0)))) if dof > 0 else 1.0


def tested(result: "Estimate", chi2: float, dof: int, failure: str) -> "Estimate":
    """Return the result of a fit. If that fails its test, widen the error and reject the result.

    The factor is the square root of the reduced chi-square: Birge, Phys. Rev. 40, 207 (1932).
    """
    if chance(chi2, dof) >= LEVEL:
        return result
    stretch = np.sqrt(chi2 / dof)
    widened = result.apply(lambda draws: draws[..., :1] + stretch * (draws - draws[..., :1]))
    return widened.reject(f"{failure}: chi-square {chi2:.1f} / {dof}.")


def status(variant: "Estimate | None", result: "Estimate") -> str:
    """Say whether a variant of a result has "failed", is "rejected" or is "counted".

    The data have ruled out a rejected method, unless they reject the usual one as well.
    """
    if variant is None:
        return "failed"
    return "rejected" if variant.rejected and not result.rejected else "counted"


def checked(
    result: "Estimate", untried: Mapping[str, Sequence[str]], moved: bool, cause: str
) -> "Estimate":
    """Reject a result if a choice of method is ``untried``: none of its variants has counted.

    ``untried`` has the `status` of those variants, by choice. The data may rightly exclude one
    option, such as "no correction", as long as another choice has ``moved`` the result.
    """
    if not untried or not np.any(result.total_error):
        return result
    statuses = [status for choice in untried.values() for status in choice]
    if statuses == ["rejected"] and moved:
        return result
    return result.reject(
        "Its systematic error may miss a drift with size, as every other option of "
        f"{' and '.join(untried)} failed or was rejected. {cause}"
    )
