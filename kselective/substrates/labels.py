"""Find the labels at the ends of the edges, in whatever Python object holds them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from numbers import Integral, Number
from typing import Any

import numpy as np
import pandas as pd

_END_NAMES = (("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("node1", "node2"))


def ends_and_nodes(edges: Any) -> tuple["pd.Series[Any]", list[Any]]:
    """Two labels for each edge, and the nodes that are listed apart from the edges."""
    if isinstance(edges, Mapping) and not isinstance(edges, Set):  # graph.edges is both.
        return _from_mapping(edges)
    if isinstance(edges, pd.DataFrame):
        if edges.shape[1] > 2:
            edges = edges[_end_keys(edges.columns) or edges.columns]
        if edges.dtypes.nunique() > 1:  # NumPy would make floats of int64 beside uint64.
            edges = edges.astype(object)
    elif not isinstance(edges, np.ndarray):
        return pd.Series(list(_from_records(edges)), dtype=object), []
    if edges.ndim != 2 or edges.shape[1] != 2:
        raise ValueError(
            f"edges must have two columns, or two named source and target, not the shape "
            f"{edges.shape}. Give an adjacency matrix as a scipy.sparse.csr_array"
        )
    return pd.Series(np.asarray(edges).ravel()), []


def _end_keys(keys: Iterable[Any]) -> list[Any]:
    """The two keys named like *source* and *target*, or none."""
    plain = {re.sub(r"[\W_]", "", str(key).lower()): key for key in keys}
    return next(([plain[u], plain[v]] for u, v in _END_NAMES if u in plain and v in plain), [])


def _from_mapping(edges: Mapping[Any, Any]) -> tuple["pd.Series[Any]", list[Any]]:
    """A dict may give each node its neighbours, each edge its data, or each column its values."""
    lists = {k: v for k, v in edges.items() if isinstance(v, Collection) and not isinstance(v, str)}
    ends = [end for node, others in lists.items() for other in others for end in (node, other)]
    if isinstance(edges, dict) and not any(other in edges for other in ends[1::2]):
        if all(isinstance(key, tuple) for key in edges) and tuple not in map(type, ends[1::2]):
            return ends_and_nodes(list(edges))
        if _end_keys(lists):
            return ends_and_nodes(pd.DataFrame(lists))
        if len(lists) == 2 and len({*map(len, lists.values())}) == 1 and len(ends) > 4:
            raise ValueError("edges may be two columns or two nodes; give pairs of nodes")
    if len(lists) < len(edges):
        raise ValueError("edges must give each node a list of neighbours; or pass its items()")
    return pd.Series(ends, dtype=object), list(edges)


def _from_records(edges: Iterable[Any]) -> Iterator[Any]:
    """The ends of pairs, of dicts, and of tuples that go on with a key, a weight or data."""
    from_networkx = type(edges).__module__.startswith("networkx")
    repeats: Counter[Any] = Counter()
    for edge in edges:
        if isinstance(edge, Mapping):
            edge = [edge[key] for key in _end_keys(edge)] or str(edge)
        elif isinstance(edge, tuple | list) and len(edge) in (3, 4):
            # A third item of the same kind as the ends may be a node, unless it counts repeats.
            u, v, third, *_ = edge
            is_key = isinstance(third, int) and third == repeats[u, v]
            if is_key:
                repeats[u, v] += 1
            if from_networkx or is_key or _kind(edge[-1]) not in (_kind(u), _kind(v)):
                edge = (u, v)
        if isinstance(edge, str) or not hasattr(edge, "__len__") or len(edge) != 2:
            raise ValueError(f"edges must be pairs of nodes, but one is {edge!r:.80}")
        yield from edge


def _kind(item: Any) -> type:
    return next((kind for kind in (Integral, Number, str) if isinstance(item, kind)), type(item))
