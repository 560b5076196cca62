"""Finite-size scaling analysis, for any model's Monte Carlo data.

An `Ensemble` turns realizations into `Curves`, one for each size; the curves give one number a size
(a peak, a fixed point, a value at the critical point); `power_law` turns those into an exponent.
Every step passes on an `Estimate` with its bootstrap replicas, so the last error includes all the
earlier ones, the uncertainty of a measured critical point among them.

`Curves.from_table` reads averages that are already computed, and `fit_collapse` finds the critical
point and the exponents from whole curves.
"""

from .collapse import Collapse
from .collapse_fit import CollapseFit, fit_collapse
from .curve import Curve
from .curves import Curves
from .ensemble import Ensemble
from .estimate import Estimate, NotEnoughData
from .fits import Line, PowerLaw, line, local_slopes, power_law
from .sample import Sample
from .systematics import Results, vary, with_systematic

__all__ = [
    "Collapse",
    "CollapseFit",
    "Curve",
    "Curves",
    "Ensemble",
    "Estimate",
    "Line",
    "NotEnoughData",
    "PowerLaw",
    "Results",
    "Sample",
    "fit_collapse",
    "line",
    "local_slopes",
    "power_law",
    "vary",
    "with_systematic",
]
