"""A lattice whose realizations also count their holes."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ..samplers.records import Call, Rule, Table
from .base import Substrate
from .periodic import Lattice

VOLUMES = 2 ** np.arange(24)


@dataclass(frozen=True)
class Holes(Substrate):
    """A ``lattice``, with its *holes*: clusters of removed sites that are neighbours along an axis.

    The columns ``holes_1``, ``holes_2``, ``holes_4``, ... count those with at least so many sites.
    A lattice that has lost half of its sites counts as having none.
    """

    lattice: Lattice

    columns: ClassVar = Lattice.columns | {f"holes_{volume}": "int64" for volume in VOLUMES}

    def __post_init__(self) -> None:
        vars(self).update(n_nodes=self.lattice.n_nodes, n_edges=self.lattice.n_edges)

    @property
    def key(self) -> dict[str, Any]:
        return self.lattice.key | {"substrate": f"{self.lattice.key['substrate']}_holes"}

    @property
    def degree_distribution(self) -> NDArray[np.float64]:
        return self.lattice.degree_distribution

    def memory(self, rule: Rule, q: float) -> float:
        return self.lattice.memory(rule, q) + 20 * self.n_nodes

    def seconds(self, rule: Rule, q: float) -> float:
        return self.lattice.seconds(rule, q) + 1e-3 + 1e-8 * self.n_nodes

    def sample(self, q: float, call: Call) -> None:
        log = call.log
        if not len(log.order):
            log = log._replace(order=np.empty(self.n_nodes, np.int64))
        for row, sample in zip(call.out, call.samples, strict=True):
            self.lattice.sample(q, call._replace(samples=sample[None], out=row[None], log=log))
            if 0 < row[1] < self.n_nodes / 2:
                volumes = self._volumes(log.order[: row[1]])
                row[-len(VOLUMES) :] = len(volumes) - np.searchsorted(volumes, VOLUMES)

    def _volumes(self, removed: Table) -> Table:
        """The number of sites in each hole, rising."""
        side = self.lattice.side
        gone = np.zeros(self.lattice.dimension * [side], bool)
        gone.flat[removed] = True
        sites = np.flatnonzero(gone)
        number = np.empty(self.n_nodes, np.int32)
        number[sites] = np.arange(len(sites))
        pairs = []
        for axis in range(gone.ndim):
            here = np.flatnonzero(gone & np.roll(gone, -1, axis))
            step = gone.strides[axis]
            wraps = here // step % side == side - 1
            pairs.append([number[here], number[here + step - wraps * step * side]])
        ends = np.hstack(pairs)
        graph = scipy.sparse.coo_array((np.ones(ends.shape[1]), ends), shape=2 * [len(sites)])
        hole_of_site = scipy.sparse.csgraph.connected_components(graph, directed=False)[1]
        return np.sort(np.bincount(hole_of_site))
