"""The lattices by name, as the command, the notebooks and the store know them.

It imports no lattice until one is made, so that ``kselective --help`` can list them at once.
"""

from functools import partial
from typing import TYPE_CHECKING

from .. import substrates

if TYPE_CHECKING:
    from .periodic import Lattice

DIMENSIONS = {"square": 2, "triangular": 2, "cubic": 3, "4d": 4, "5d": 5}
"""Every lattice's name, with its dimension."""
HYPERCUBIC = {dimension: name for name, dimension in DIMENSIONS.items() if name != "triangular"}
"""The name of the hypercubic lattice in each dimension."""


def _make(name: str, side: int) -> "Lattice":
    if name == "triangular":
        return substrates.TriangularLattice(side)
    if name == "cubic":
        return substrates.CubicLattice(side)
    return substrates.HypercubicLattice(side, DIMENSIONS[name])


LATTICES = {name: partial(_make, name) for name in DIMENSIONS}
"""Each makes the lattice from its side."""


def side_for(sites: float, dimension: int) -> int:
    """The side of the lattice with about this many sites.

    >>> side_for(10**6, dimension=3), side_for(10**6, DIMENSIONS["4d"])
    (100, 32)
    """
    return round(sites ** (1 / dimension))
