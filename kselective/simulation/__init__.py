"""Run a substrate's sampler: many times, on threads or a cluster and into a store, or once."""

from .fronts import plant_front
from .runs import Cost, estimate, simulate
from .store import StoreError, compact_store, read_store
from .tracing import Snapshot, Trace, snapshot, trace

__all__ = [
    "Cost",
    "Snapshot",
    "StoreError",
    "Trace",
    "compact_store",
    "estimate",
    "plant_front",
    "read_store",
    "simulate",
    "snapshot",
    "trace",
]
