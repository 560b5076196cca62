"""Run a substrate's sampler: many times, on threads or a cluster and into a store, or once."""

from .runs import Cost, estimate, simulate
from .store import StoreError, compact_store, read_store
from .tracing import Trace, trace

__all__ = [
    "Cost",
    "StoreError",
    "Trace",
    "compact_store",
    "estimate",
    "read_store",
    "simulate",
    "trace",
]
