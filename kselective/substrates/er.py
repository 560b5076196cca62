"""Erdős–Rényi random graphs: as a histogram of degrees, or edge by edge."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import real_number, whole_number
from ..samplers import graph, leaps
from ..samplers.records import Call, Rule
from .base import Substrate

GRAPH_FREE_FROM = 1000
MOST_STUBS = 10**15  # Counts up to here are exact in floating point.


@dataclass(frozen=True)
class ErdosRenyi(Substrate):
    """Erdős–Rényi random graphs.

    Parameters
    ----------
    n
        The number of nodes.
    z
        The mean degree, before any edge is cut.
    explicit
        True builds the simple graph :math:`G(n, z/(n-1))` edge by edge. False follows only the
        degree histogram of the matching multigraph, which has O(1) loops and double edges; that
        is far faster, and reaches ``n = 1e14``. The default is True below 1000 nodes.

    Examples
    --------
    >>> ErdosRenyi(n=1e6, z=8)
    ErdosRenyi(n=1000000, z=8.0, explicit=False)
    """

    n: int
    z: float
    explicit: bool | None = None

    def __post_init__(self) -> None:
        if self.explicit not in (None, True, False):
            raise TypeError(f"explicit must be True, False or None, not {self.explicit!r}")
        n = whole_number(self.n, "n", 1, graph.MAX_NODES if self.explicit else MOST_STUBS // 10)
        z = real_number(self.z, "z", 0, n - 1)
        if n * z > MOST_STUBS:
            raise ValueError(f"n times z must be at most {MOST_STUBS:.0e}, not {n * z:.3g}")
        explicit = n < GRAPH_FREE_FROM if self.explicit is None else bool(self.explicit)
        vars(self).update(n=n, z=z, explicit=explicit)

    @property
    def n_nodes(self) -> int:  # type: ignore[override]
        return self.n

    @property
    def n_edges(self) -> int:  # type: ignore[override]
        return round(self.n * self.z / 2)

    @property
    def key(self) -> dict[str, Any]:
        sampler = "graph" if self.explicit else "histogram"
        return {"substrate": "er", "sampler": sampler, "z": self.z}

    @property
    def degree_distribution(self) -> NDArray[np.float64]:
        from ..degrees import poisson  # SciPy is slow to import.

        return poisson(self.z)

    @property
    def has_nodes(self) -> bool:
        return bool(self.explicit)

    def memory(self, rule: Rule, q: float) -> float:
        return self.n * (22 + 8 * self.z * (1 - q)) if self.explicit else 1e6 + 100 * self.z

    def seconds(self, rule: Rule, q: float) -> float:
        if self.explicit:
            return 3e-9 * self.memory(rule, q)
        from .cost import stepping_seconds  # SciPy is slow to import.

        leaping = 2e-5 * self.n ** (1 / 3) * max(1, self.z / 50)
        return leaping + stepping_seconds(self, rule, q)

    def sample(self, q: float, call: Call) -> None:
        sampler = graph.sample_random_graphs if self.explicit else leaps.sample_histograms
        sampler(self.n, self.z * (1 - q), call)

    def cut(self, q: float, stream: NDArray[np.uint64]) -> NDArray[np.int32]:
        return graph.random_edges(stream, self.n, self.z * (1 - q), np.zeros(1, np.uint8))


def for_command(N: int = 10**5, z: float = 8) -> tuple[str, Substrate]:
    """The title and the substrate of ``kselective sweep er``."""
    return "Erdos-Renyi", ErdosRenyi(N, z)
