"""A lattice from which a layer or a cube is taken once the attack has come to rest."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..checks import whole_number
from ..samplers import bonds, lattice
from ..samplers.records import Call, Rule
from .base import Substrate
from .periodic import MOST_SITES

_FRINGE_SHARE = 0.3  # Of the sites near a tilted layer, these go with it.


@dataclass(frozen=True)
class Planted(Substrate):
    """A periodic slab of ``depth`` layers, each ``side`` wide, with a planted layer or hole.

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
        The side of a cube to take out at the origin. With 0 it is the first layer.
    dimension
        That of the hypercubic lattice, from 2 to 5.
    tilt
        Along how many axes the layer climbs, by one site a step: on the cubic lattice 1 gives a
        {110} plane and 2 a {111} plane. It needs ``depth == side``, to close on itself, and its
        ``unevenness`` means nothing. A smooth tilted face would drop its sites past K at once, and
        grow a skin. So three tenths of the two layers on each side go too, or of four layers above
        three dimensions. They are the same sites in every realization.

    Examples
    --------
    >>> from kselective import simulate
    >>> simulate(Planted(8, 8, hole=2), K=5, q=0).n_swept.item() > 0
    True
    """

    side: int
    depth: int
    hole: int = 0
    dimension: int = 3
    tilt: int = field(default=0, kw_only=True)

    counts: ClassVar = ("n_removed",)
    columns: ClassVar = {"n_swept": "int64", "ran_away": "bool", "unevenness": "int64"}

    def __post_init__(self) -> None:
        dimension = whole_number(self.dimension, "dimension", 2, 5)
        widest = min(2**15, int((MOST_SITES / 3) ** (1 / (dimension - 1))))
        side = whole_number(self.side, "side", 3, widest)
        area = side ** (dimension - 1)
        depth = whole_number(self.depth, "depth", 3, MOST_SITES // area)
        hole = whole_number(self.hole, "hole", 0, min(side, depth))
        tilt = whole_number(self.tilt, "tilt", 0, dimension - 1)
        if tilt and (hole or depth != side):
            raise ValueError("a tilted layer needs a depth equal to the side, and no hole")
        vars(self).update(side=side, depth=depth, hole=hole, dimension=dimension, tilt=tilt)
        vars(self).update(n_nodes=area * depth, n_edges=dimension * area * depth)

    @property
    def key(self) -> dict[str, Any]:
        name = "planted" if self.dimension == 3 else f"planted{self.dimension}d"
        if self.tilt:
            name += f"_tilt{self.tilt}"
        return {"substrate": name, "sampler": "lattice", "side": self.side, "hole": self.hole}

    @property
    def degree_distribution(self) -> NDArray[np.float64]:
        return np.eye(2 * self.dimension + 1)[-1]

    def memory(self, rule: Rule, q: float) -> float:
        return (4 if self.dimension <= 3 else 6) * self.n_nodes

    def seconds(self, rule: Rule, q: float) -> float:
        return 1e-4 + 2e-8 * self.n_nodes

    def sites(self) -> NDArray[np.int64]:
        """Return the planted sites, numbered as in :class:`Trace`."""
        strides = self.side ** np.arange(self.dimension)
        if self.hole:
            return strides @ np.indices(self.dimension * [self.hole]).reshape(self.dimension, -1)
        area = strides[-1]
        columns = np.arange(area)
        if not self.tilt:
            return columns
        heights = sum(columns // stride % self.side for stride in strides[: self.tilt])
        fringe = 2 if self.dimension <= 3 else 4  # In four dimensions, two still grow a skin.
        offsets = np.arange(-fringe, fringe + 1)[:, None]
        layers = (heights + offsets) % self.side * area + columns
        dice = np.random.RandomState(0).random(layers.shape)  # NumPy never changes this stream.
        return layers[(offsets == 0) | (dice < _FRINGE_SHARE)]

    def sample(self, q: float, call: Call) -> None:
        grid = bonds.new_grid(self.side, self.depth, self.dimension)
        lattice.sample_planted(grid, self.sites(), q, call)
