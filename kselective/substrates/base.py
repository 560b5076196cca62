"""What a substrate must say about itself, for ``simulate`` to run, cost and store it."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..samplers.records import Call, Rule


class Substrate(ABC):
    """A network, or a recipe that draws one for every realization."""

    version: ClassVar[int] = 1
    """Must rise with any change to the realization that a seed gives, so that rows from two random
    streams never share a table."""
    counts: ClassVar[tuple[str, ...]] = ("n_largest", "n_removed")
    """Those of the usual ``COUNTS`` that the sampler fills in and a table keeps."""
    columns: ClassVar[dict[str, str]] = {}
    """Names and types of whatever the sampler counts after the usual ``COUNTS``."""

    n_nodes: int
    n_edges: int
    """Before the cut; the mean, if it varies."""

    @property
    @abstractmethod
    def key(self) -> dict[str, Any]:
        """The ``substrate`` and ``sampler`` by name, and all but the size that sets it apart.

        It seeds the random streams and names the realizations in a store.
        """

    @property
    @abstractmethod
    def degree_distribution(self) -> NDArray[np.float64]:
        """The fraction of nodes with each degree before the cut."""

    @abstractmethod
    def memory(self, rule: Rule, q: float) -> float:
        """Bytes that one worker needs."""

    @abstractmethod
    def seconds(self, rule: Rule, q: float) -> float:
        """Time for one realization on one core, to within a factor of a few."""

    @abstractmethod
    def sample(self, q: float, call: Call) -> None:
        """Fill a row of ``call.out`` for each of ``call.samples``."""

    @property
    def has_nodes(self) -> bool:
        """Whether the sampler tells nodes apart, and so can list them."""
        return True

    def cut(self, q: float, stream: NDArray[np.uint64]) -> NDArray[np.int32]:
        """The edges that the sampler starts from, given a realization's fresh random stream."""
        raise NotImplementedError(f"{self} cannot list its edges")

    def prepare(self) -> None:  # noqa: B027
        """Load or build whatever the workers will share."""
