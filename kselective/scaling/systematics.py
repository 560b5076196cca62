"""The error that the bootstrap cannot see: how far a result moves when the method changes."""

import copy
from collections.abc import Iterable

import numpy as np

from .estimate import Estimate


def shift(result: Estimate, variants: Iterable[Estimate]) -> float:
    """The largest distance from a result to its variants.

    One from a rejected fit is left out, because the data have ruled that method out. If the result
    is itself from a rejected fit, all of them count.
    """
    fair = [other for other in variants if result.rejected or not other.rejected]
    return max((abs(other.value - result.value) for other in fair), default=0.0)


def with_systematic(result: Estimate, *changes: Iterable[Estimate]) -> Estimate:
    """Give a result its ``systematic`` error, from what other fair methods make of the same data.

    Each of the ``changes`` has the variants of one choice, such as the smallest size kept. The
    largest shift counts for each choice, and the choices add in quadrature. A variant from a
    rejected fit is left out, unless the result is from one too.

    Examples
    --------
    >>> fewer_sizes, corrected = [Estimate(2.51, 0.03), Estimate(2.53, 0.05)], [Estimate(2.46, 0.1)]
    >>> with_systematic(Estimate(2.5, 0.02), fewer_sizes, corrected)
    2.50(2)(5)
    """
    result = copy.copy(result)
    result.systematic = float(np.linalg.norm([shift(result, variants) for variants in changes]))
    return result
