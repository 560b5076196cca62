"""What goes into every sampler, and what comes out."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .jit import inline

Flag: TypeAlias = NDArray[np.uint8]
"""One byte. Once it is set, a kernel returns early and its output is void."""

Table: TypeAlias = NDArray[np.int64]

COUNTS = ("n_largest", "n_removed", "n_isolated")
"""The first columns of a sampler's output, which has a row for each realization."""


class Rule(NamedTuple):
    """Remove the degrees ``low..high`` (none if ``low > high``), in rounds if ``parallel``."""

    low: int
    high: int
    parallel: bool


class Log(NamedTuple):
    """Room for the details of a traced realization. An empty array records nothing."""

    stride: int  # This many removals share a row of the history.
    history: Table  # Rows (removed, candidates).
    order: Table  # The removed nodes, first to last.


NO_LOG = Log(1, np.empty((0, 2), np.int64), np.empty(0, np.int64))


class Call(NamedTuple):
    """The last argument of every sampler. The key and a sample index start a random stream."""

    rule: Rule
    key: NDArray[np.uint64]
    samples: Table
    out: Table
    log: Log
    stop: Flag


@inline
def note_progress(log: Log, removed: int, candidates: int) -> None:
    """Record a point of the curve p_K(t), if the realization is being traced."""
    if len(log.history):
        row = (removed + log.stride - 1) // log.stride
        log.history[row, 0], log.history[row, 1] = removed, candidates
