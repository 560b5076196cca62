"""Argument checks shared by the public functions. Every error names the argument."""

from collections.abc import Set
from numbers import Integral, Real
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Degrees: TypeAlias = int | tuple[int, int] | None
"""What is removed: one degree, an inclusive ``(low, high)`` range, or nothing."""


def whole_number(value: object, name: str, low: int = 0, high: int | None = None) -> int:
    """Return ``value`` as an int in ``[low, high]``. A whole float such as ``1e6`` counts."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not isinstance(value, Integral) and not float(value).is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}")
    number = int(value)  # type: ignore[call-overload]
    if number < low:
        raise ValueError(f"{name} must be at least {low:,}, not {value}")
    if high is not None and number > high:
        raise ValueError(f"{name} must be at most {high:,}, not {value}")
    return number


def real_number(value: object, name: str, low: float = 0, high: float = np.inf) -> float:
    """Return ``value`` as a finite float in ``[low, high]``."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    number = float(value) + 0.0  # Adding zero turns -0.0 into 0.0.
    if not (np.isfinite(number) and low <= number <= high):
        allowed = f"between {low:g} and {high:g}" if high < np.inf else f"finite and >= {low:g}"
        raise ValueError(f"{name} must be {allowed}, not {value}")
    return number


def degree_range(K: object) -> tuple[int, int] | None:
    """Return ``K`` as an inclusive ``(low, high)``, or None for bond percolation."""
    if K is None:
        return None
    ends = list(K) if isinstance(K, tuple | list) or np.ndim(K) == 1 else [K, K]  # type: ignore
    if len(ends) != 2 or isinstance(K, range | Set):
        raise ValueError(
            f"K must be a degree, a (low, high) pair or None, not {K!r}. Sets of degrees are not "
            "supported: the pair (2, 5) means all the degrees 2 to 5."
        )
    low, high = (whole_number(end, "K", high=2**31 - 2) for end in ends)
    if low > high:
        raise ValueError(f"K must be (low, high) with low <= high, not {K!r}")
    return low, high


def in_words(K: Degrees) -> str:
    """Say what is removed, so that nobody reads a range as two degrees.

    >>> in_words(4), in_words((2, 5)), in_words(None)
    ('degree 4', 'degrees 2 to 5', 'no degree')
    """
    ends = degree_range(K)
    if ends is None:
        return "no degree"
    low, high = ends
    return f"degree {low}" if low == high else f"degrees {low} to {high}"


def probabilities(values: ArrayLike, name: str = "q") -> NDArray[np.float64]:
    """Return one probability, or several, as a one-dimensional array."""
    items = np.atleast_1d(np.asarray(values, dtype=object))
    if items.ndim != 1 or items.size == 0:
        raise ValueError(f"{name} must be a number or a flat, non-empty list of numbers")
    return np.array([real_number(item, name, 0, 1) for item in items])
