"""A lattice from which a layer or a cube is taken once the attack has come to rest."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..checks import whole_number
from ..samplers import lattice
from ..samplers.records import Call, Rule
from .base import Substrate


@dataclass(frozen=True)
class Planted(Substrate):
    """A periodic slab of ``side`` by ``side`` by ``depth`` sites, with a planted layer or hole.

    The attack runs to its end, the planted sites are taken out, and the attack goes on. Its
    realizations have no G. They have ``n_swept``, the sites removed after the planting;
    ``ran_away``, whether the attack has then removed half of all sites; and ``unevenness``, the
    sum of the squared deviations of one front's height from its mean, over all columns.
    :func:`trace` follows the attack after the planting.

    Parameters
    ----------
    side, depth
        At least 3, and at most 2^32 sites in all.
    hole
        The side of a cube to take out at the origin. With 0 it is the layer z = 0.

    Examples
    --------
    >>> from kselective import simulate
    >>> simulate(Planted(8, 8, hole=2), K=5, q=0).n_swept.item() > 0
    True
    """

    side: int
    depth: int
    hole: int = 0

    counts: ClassVar = ("n_removed",)
    columns: ClassVar = {"n_swept": "int64", "ran_away": "bool", "unevenness": "int64"}

    def __post_init__(self) -> None:
        side = whole_number(self.side, "side", 3, 2**15)
        depth = whole_number(self.depth, "depth", 3, (2**32 - 2**10) // side**2)
        hole = whole_number(self.hole, "hole", 0, min(side, depth))
        n = side**2 * depth
        vars(self).update(side=side, depth=depth, hole=hole, n_nodes=n, n_edges=3 * n)

    @property
    def key(self) -> dict[str, Any]:
        return {"substrate": "planted", "sampler": "lattice", "side": self.side, "hole": self.hole}

    @property
    def degree_distribution(self) -> NDArray[np.float64]:
        return np.eye(7)[6]

    def memory(self, rule: Rule, q: float) -> float:
        return 4 * self.n_nodes

    def seconds(self, rule: Rule, q: float) -> float:
        return 1e-4 + 2e-8 * self.n_nodes

    def sample(self, q: float, call: Call) -> None:
        box = (self.hole,) * 3 if self.hole else (1, self.side, self.side)
        lattice.sample_planted(self.side, self.depth, box, q, call)
