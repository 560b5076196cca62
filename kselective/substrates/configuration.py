"""Random networks with any degrees: as a histogram of degrees, or edge by edge."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import whole_number
from ..degrees import Distribution, checked, from_words
from ..samplers import graph, leaps
from ..samplers.records import Call, Rule
from .base import Substrate
from .cost import stepping_seconds
from .er import GRAPH_FREE_FROM, MOST_STUBS

_NEGLIGIBLE = 1e-9  # A tail as thin as this, such as Poisson's, may reach beyond n.
_GO = np.zeros(1, np.uint8)  # A flag to stop that is never set.


class ConfigurationModel(Substrate):
    """Random networks with a given distribution of degrees.

    Each node draws its degree independently, and the stubs are paired at random. Loops and double
    edges stay, and an odd stub is dropped.

    Parameters
    ----------
    n
        The number of nodes.
    degrees
        The fraction of nodes with each degree 0, 1, ..., before any edge is cut. It comes from
        ``theory.regular``, ``theory.scale_free`` or a network's ``degree_distribution``, say.
        A dict or a Series is read by its keys.
    explicit
        True builds each network edge by edge. False follows only its degree histogram, which has
        the same law, is far faster, and reaches ``n = 1e12`` wherever a giant component is left.
        The default is True below 1000 nodes.

    Examples
    --------
    >>> from kselective.theory import regular
    >>> ConfigurationModel(n=1e12, degrees=regular(6)).n_edges
    3000000000000
    """

    def __init__(self, n: int, degrees: Distribution, explicit: bool | None = None) -> None:
        if explicit not in (None, True, False):
            raise TypeError(f"explicit must be True, False or None, not {explicit!r}")
        self.n = whole_number(n, "n", 1, graph.MAX_NODES if explicit else MOST_STUBS // 10)
        self.explicit = self.n < GRAPH_FREE_FROM if explicit is None else bool(explicit)
        p = np.trim_zeros(checked(degrees), "b")
        if p[self.n :].sum() > _NEGLIGIBLE:
            raise ValueError(
                f"degrees go up to {len(p) - 1:,}, but one of n = {self.n:,} nodes can have at "
                f"most {self.n - 1:,} neighbours"
            )
        # Machines differ in the last digits of a formula, and a seed must give the same on all.
        mantissa, exponent = np.frexp(p[: self.n])
        self.degrees = np.ldexp(np.round(mantissa * 2**32), exponent - 32)
        self.degrees.flags.writeable = False
        stubs = self.n * float(np.arange(len(self.degrees)) @ p[: self.n])
        if stubs > MOST_STUBS:
            raise ValueError(
                f"n times the mean degree must be at most {MOST_STUBS:.0e}, not {stubs:.3g}"
            )
        self.fingerprint = hashlib.sha256(self.degrees.astype("<f8").tobytes()).hexdigest()
        self.n_nodes = self.n
        self.n_edges = round(stubs / 2)

    def __repr__(self) -> str:
        degrees = f"<up to {len(self.degrees) - 1}, #{self.fingerprint[:8]}>"
        return f"ConfigurationModel(n={self.n}, degrees={degrees}, explicit={self.explicit})"

    @property
    def key(self) -> dict[str, Any]:
        sampler = "graph" if self.explicit else "histogram"
        return {"substrate": "configuration", "sampler": sampler, "fingerprint": self.fingerprint}

    @property
    def degree_distribution(self) -> NDArray[np.float64]:
        return self.degrees / self.degrees.sum()

    @property
    def has_nodes(self) -> bool:
        return self.explicit

    def memory(self, rule: Rule, q: float) -> float:
        if self.explicit:
            return 30 * self.n + 24 * self.n_edges
        return 1e6 + 100 * len(self.degrees)

    def seconds(self, rule: Rule, q: float) -> float:
        if self.explicit:
            return 3e-9 * self.memory(rule, q)
        leaping = 1e-5 * self.n**0.25 * (1 + len(self.degrees) / 50)
        return leaping + stepping_seconds(self, rule, q)

    def sample(self, q: float, call: Call) -> None:
        sampler = graph.sample_configurations if self.explicit else leaps.sample_configurations
        sampler(self.n, self._tails(), q, call)

    def cut(self, q: float, stream: NDArray[np.uint64]) -> NDArray[np.int32]:
        return graph.paired_edges(stream, self.n, self._tails(), q, _GO)

    def _tails(self) -> NDArray[np.float64]:
        """Entry k is the weight of the degrees from k up, and a zero follows the last."""
        return np.append(np.cumsum(self.degrees[::-1])[::-1], 0)


def for_command(N: int = 10**5, degrees: str | None = None) -> tuple[str, Substrate]:
    """The title and the substrate of ``kselective sweep configuration``."""
    if degrees is None:
        raise ValueError('configuration needs its degrees, as in --degrees "regular 6"')
    return "Configuration model", ConfigurationModel(N, from_words(degrees))
