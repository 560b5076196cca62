"""Degree distributions, as arrays whose entry k is the fraction of nodes with degree k."""

import re
from collections.abc import Iterable, Mapping, Sized
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln, xlogy

from .checks import real_number, whole_number

MAX_DEGREE = 10**7
Distribution: TypeAlias = ArrayLike | Mapping[Any, float]
"""The fractions from degree 0 on, or a dict or a Series of them whose keys are the degrees."""


def poisson(z: float) -> NDArray[np.float64]:
    """Degrees of an Erdős-Rényi network.

    Parameters
    ----------
    z
        The mean degree.

    Returns
    -------
    ndarray
        Entry k is the fraction of nodes with degree k. It ends where the tail is below 1e-20.

    Examples
    --------
    >>> poisson(2)[:3].round(4)
    array([0.1353, 0.2707, 0.2707])
    """
    z = real_number(z, "z", high=MAX_DEGREE)
    k = np.arange(int(z + 10 * z**0.5 + 20))
    p = np.exp(xlogy(k, z) - z - gammaln(k + 1))
    return p / p.sum()


def regular(degree: int) -> NDArray[np.float64]:
    """Degrees of a random regular network.

    Parameters
    ----------
    degree
        The number of neighbours of every node.

    Returns
    -------
    ndarray
        Entry k is the fraction of nodes with degree k.

    Examples
    --------
    >>> regular(3)
    array([0., 0., 0., 1.])
    """
    return np.append(np.zeros(whole_number(degree, "degree", high=MAX_DEGREE)), 1.0)


def scale_free(exponent: float, k_min: int, k_max: int) -> NDArray[np.float64]:
    r"""The power law :math:`p_k \propto k^{-\mathrm{exponent}}` from ``k_min`` to ``k_max``.

    Parameters
    ----------
    exponent
        How fast the fraction falls with the degree. It is not negative.
    k_min, k_max
        The smallest degree, from 1, and the largest.

    Returns
    -------
    ndarray
        Entry k is the fraction of nodes with degree k.

    Examples
    --------
    >>> scale_free(2, k_min=1, k_max=2)
    array([0. , 0.8, 0.2])
    """
    k_min = whole_number(k_min, "k_min", 1, MAX_DEGREE)
    k = np.arange(k_min, whole_number(k_max, "k_max", k_min, MAX_DEGREE) + 1)
    weights = (k / k_min) ** -real_number(exponent, "exponent")
    return np.append(np.zeros(k_min), weights / weights.sum())


def from_words(text: str | Distribution) -> NDArray[np.float64]:
    """The degrees that a few words name, as typed to the command or to papermill.

    Parameters
    ----------
    text
        ``"regular 6"``, ``"poisson 8"``, ``"scale_free 2.5 3 50"``, or the fractions
        themselves, from degree 0 as ``"0, 0.5, 0.5"`` or by degree as ``"3: 0.75, 5: 0.25"``.
        A power law runs from 3 to 50 unless its ends are given. An array, a dict or a Series
        of fractions needs no words.

    Returns
    -------
    ndarray
        Entry k is the fraction of nodes with degree k.

    Examples
    --------
    >>> from_words("regular 3")
    array([0., 0., 0., 1.])
    """
    if isinstance(text, Sized) and not isinstance(text, str):
        return checked(text)
    name, rest = re.split(r"(?=[\d.]|-\d|$)", str(text), maxsplit=1)
    name = re.sub("[^a-z]", "", name.lower())
    advice = (
        f"degrees must be words such as 'regular 6', 'poisson 8' or 'scale_free 2.5 3 50' (the "
        f"exponent, and the smallest and largest degree), fractions p_0, p_1, ..., or fractions by "
        f"degree such as '3: 0.75, 5: 0.25' (of a Series, give its to_dict()); not {text!r}"
    )
    try:
        numbers = [float(word) for word in re.findall(r"[^\s,;:(){}\[\]]+", rest)]
    except ValueError:
        raise ValueError(advice) from None
    match name, numbers:
        case "regular", [degree]:
            return regular(degree)  # type: ignore[arg-type]
        case "poisson", [z]:
            return poisson(z)
        case "scalefree", [exponent]:
            return scale_free(exponent, 3, 50)
        case "scalefree", [exponent, k_min, k_max]:
            return scale_free(exponent, k_min, k_max)  # type: ignore[arg-type]
        case "", [_, _, *_] if len(numbers) == 2 * rest.count(":"):
            return checked(_by_degree(zip(numbers[::2], numbers[1::2], strict=True)))
        case "", [_, _, *_] if ":" not in rest:
            return checked(numbers)
    raise ValueError(advice)


def _by_degree(pairs: Iterable[tuple[Any, Any]]) -> NDArray[np.float64]:
    """The array of fractions, from pairs of a degree and its fraction."""
    degrees, fractions = [], []
    for key, fraction in pairs:
        is_digits = isinstance(key, str) and key.isdecimal()  # papermill's keys are text.
        degree = whole_number(int(key) if is_digits else key, "a key of degrees", high=MAX_DEGREE)
        degrees.append(degree)
        fractions.append(real_number(fraction, f"the fraction of degree {degree}"))
    return np.bincount(np.array(degrees, int), fractions).astype(float)


def checked(degrees: Distribution) -> NDArray[np.float64]:
    """Return ``degrees`` as a normalized array, or say why it is no degree distribution."""
    p = _by_degree(degrees.items()) if hasattr(degrees, "items") else np.asarray(degrees)
    if p.ndim != 1 or p.dtype.kind not in "iuf":
        raise TypeError(
            "degrees must be a flat array of the fractions p_0, p_1, ..., such as poisson(z) "
            "or network.degree_distribution"
        )
    if len(p) == 0:
        raise ValueError("degrees must not be empty")
    if not np.all(p >= 0):
        raise ValueError("degrees must have no negative or missing entry")
    if abs(p.sum() - 1) > 1e-6:
        raise ValueError(
            f"degrees must sum to 1, not {p.sum():.7g}: entry k is the fraction of nodes that "
            "have degree k"
        )
    return p.astype(float) / p.sum(dtype=float)
