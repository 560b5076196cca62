"""The periodic cubic lattice."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..checks import whole_number
from ..samplers import bonds, lattice
from ..samplers.records import Call, Rule
from .base import Substrate


@dataclass(frozen=True)
class CubicLattice(Substrate):
    """The simple cubic lattice with periodic boundaries.

    Parameters
    ----------
    side
        The number of sites along an edge, from 3 to 1625.

    Examples
    --------
    >>> CubicLattice(side=100).n_nodes
    1000000
    """

    side: int

    columns: ClassVar = {"spans": "bool"}

    def __post_init__(self) -> None:
        vars(self).update(side=whole_number(self.side, "side", 3, 1625))  # Sites fit in 32 bits.

    @property
    def n_nodes(self) -> int:  # type: ignore[override]
        return self.side**3

    @property
    def n_edges(self) -> int:  # type: ignore[override]
        return 3 * self.side**3

    @property
    def key(self) -> dict[str, Any]:
        return {"substrate": "cubic", "sampler": "lattice"}

    @property
    def degree_distribution(self) -> NDArray[np.float64]:
        return np.eye(7)[6]

    def memory(self, rule: Rule, q: float) -> float:
        # A cascade can queue about a sixth of the sites, however few it starts from.
        return self.n_nodes * (1 + 5 * max(_candidates(rule, q), 0.16))

    def seconds(self, rule: Rule, q: float) -> float:
        per_site = 3e-9 + 6e-8 * _candidates(rule, q)
        return self.n_nodes * per_site * (2 if self.n_nodes > 3e7 else 1)

    def sample(self, q: float, call: Call) -> None:
        lattice.sample_lattices(self.side, q, call)

    def cut(self, q: float, stream: NDArray[np.uint64]) -> NDArray[np.int32]:
        sites = np.empty(bonds.padded(self.n_nodes), np.uint8)
        bonds.draw_bonds(stream, sites, self.side, q, np.zeros(1, np.uint8))
        here = np.arange(self.n_nodes, dtype=np.int32).reshape(3 * [self.side])
        pairs = (np.c_[here.ravel(), np.roll(here, -1, 2 - bit).ravel()] for bit in range(3))
        return np.vstack([p[sites[: len(p)] >> bit & 1 == 1] for bit, p in enumerate(pairs)])


def _candidates(rule: Rule, q: float) -> float:
    """The share of sites that are targets right after the cut."""
    degrees = range(rule.low, min(rule.high, 6) + 1)
    return sum(math.comb(6, k) * (1 - q) ** k * q ** (6 - k) for k in degrees)


def for_command(L: int = 30) -> tuple[str, Substrate]:
    """The title and the substrate of ``kselective sweep cubic``."""
    return "Cubic lattice", CubicLattice(L)
