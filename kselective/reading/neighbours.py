"""Rows that each list the neighbours of one node: adjacency lists, neighbour tables and METIS."""

import re

import numpy as np
import pyarrow.compute as pc

from ..substrates.network import Network
from .matrices import numbers_in
from .nodes import number_labels, with_declared
from .options import Fault, Options
from .rows import Rows, is_number, matches


def read_neighbours(rows: Rows, options: Options) -> Network | None:
    """The network, or None unless the format is given or the rows answer one another."""
    forced, top = options.format == "adjlist", rows.head()
    if not forced and (options.format or options.columns or options.bipartite or len(rows) < 4):
        return None
    titled = not forced and is_number(top[-1][0]) and not any(map(is_number, top[0]))
    rows = rows[int(titled if options.header is None else options.header) :]
    heads, bare = rows[:20_000].column(0), rows.widths.min() == 1
    if forced or (len(heads.unique()) == len(heads) and (bare or rows.width > 2)):
        rows.refuse(matches(rows.column(0), "^$") & forced, "does not start with a node")
        labels = pc.utf8_rtrim(rows.data.flatten(), ":")
        filled = ~matches(labels, "^$" if matches(heads, "^-").any() else "^(-1)?$")  # Padding.
        numbers, names = number_labels(labels.filter(filled), rows.lines[rows.owners[filled]])
        first = np.diff(rows.owners[filled], prepend=-1) > 0
        pairs = np.column_stack([numbers[first][np.cumsum(first) - 1], numbers])[~first]
        closed, network = len(names) == len(rows), Network(pairs, len(names), names)
        if forced or (closed and len(pairs) and (bare or _is_mutual(network))):
            options.notes.append("adjacency list")
            return with_declared(pairs, names, options)
        if (
            closed
            and rows.width > 3
            and len({*numbers[~first][-len(pairs) // 2 :]}) > len(rows) / 2
        ):
            cause = "starts rows that may each be a node and its neighbours"
            options.doubts.append(Fault(rows.lines[0], cause, {"format": "adjlist"}))
    return None


def read_metis(content: bytes, options: Options) -> Network | bytes:
    """Below the numbers of nodes and edges, line i lists the neighbours of node i."""
    text = (re.sub(rb"(?m)^%.*\n", b"", content) if b"%" in content else content).lstrip()
    n, m, code, n_weights = [*map(int, text[:100].partition(b"\n")[0].split()), 0, 0][:4]
    named = options.format or re.search(r"(?i)\.(graph|metis)\b", str(options.path))
    if not named and not text.rstrip().count(b"\n") <= n <= text.count(b"\n"):
        return content
    rows = Rows.from_text(text)[1:].split(" ")
    # The digits of the code announce a size and weights for each node, and a weight for each edge.
    places = np.arange(len(rows.owners)) - rows.data.offsets.to_numpy()[rows.owners]
    places -= code // 100 + code // 10 % 2 * max(n_weights, 1)
    pairs = np.column_stack([rows.lines[rows.owners] - 2, numbers_in(rows.data.flatten()) - 1])
    pairs = pairs[(places >= 0) & (places % (1 + code % 2) == 0)]
    if len(pairs) in (m, 2 * m) and m and ((pairs >= 0) & (pairs < n)).all():
        network = Network(pairs.astype(np.int64), options.check("nodes", n), range(1, n + 1))
        if _is_mutual(network):
            return network
    if options.format or (named and len({*rows.widths} - {2}) > (len(rows) > n)):
        raise ValueError(f"this METIS file does not list {m:,} edges, each from both its ends")
    return content


def _is_mutual(network: Network) -> bool:
    return network.merged_edges == network.n_edges and not network.dropped_loops
