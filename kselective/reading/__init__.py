"""Read a network from a file in whatever form it came.

The bytes are unpacked and decoded (``text``) and split into fields (``rows``). A format that
announces itself has its own reader (``formats``); anything else is a table, which is either a
matrix (``matrices``) or an edge list (``edges``) below a title and a header (``headers``).
"""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from ..checks import whole_number
from ..substrates.network import Network
from . import edges, formats, text
from .options import Options

_READERS = {
    "edges": edges.read_table,
    "matrix": edges.read_table,
    "adjlist": edges.read_adjacency_list,
    "mtx": formats.read_matrix_market,
    "pajek": formats.read_pajek,
    "gml": formats.read_gml,
    "graphml": formats.read_xml,
    "gexf": formats.read_xml,
}
_OPENINGS = {
    "mtx": r"%+ ?MatrixMarket",
    "pajek": r"(?:[%#].*\s+)*+\*(?:network|vertices)\b",
    "gml": r"(?:(?:#|Creator\b|Version\b).*\s+)*+graph\s*\[",
    "graphml": r"(?=<)[\s\S]*<(?:\w+:)?graphml\b",
    "gexf": r"(?=<)[\s\S]*<gexf\b",
    "a web page or unknown XML": r"<(?:!doctype|html|\?xml|!--)",
    "JSON": r'\{\s*"|\[\s*[\[{]',
    "a Graphviz file": r"(?:strict )?(?:di)?graph\b[^\n{]*\s*\{\s",
    "a UCINET DL file": r"dl[\s,]+n\s*=",
    "a Git LFS pointer": r"version \S*git-lfs",
}


def read_network(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    columns: Sequence[int | str] | None = None,
    header: bool | None = None,
    separator: str | None = None,
    comments: str | None = None,
    skip: int = 0,
    bipartite: bool | None = None,
    encoding: str | None = None,
    member: str | None = None,
    max_nodes: int = 10**8,
    max_lines: int = 5 * 10**7,
    max_bytes: int = 10**9,
) -> Network:
    """Read an edge list, a matrix or a graph file as a simple undirected graph.

    The form is worked out from the content. The options are for a file that can be read in two
    ways, and the error then names the one to give. Directions and weights are ignored. The
    ``notes`` of the result say how the file was read, and what was dropped or merged.

    Parameters
    ----------
    path
        The file, which may be packed with gzip, bzip2, xz, zip or tar.
    format
        ``"edges"``, ``"matrix"``, ``"adjlist"``, ``"mtx"``, ``"pajek"``, ``"gml"``,
        ``"graphml"`` or ``"gexf"``.
    columns
        The two columns that hold the ends of an edge, by name or counted from 1. They are then
        taken as they are, however odd the rows look.
    header
        Whether the first row is a header or a size line, rather than data.
    separator
        The character between fields; ``" "`` is any run of spaces and tabs.
    comments
        The characters that start a comment line; ``""`` for none.
    skip
        How many lines to ignore at the top.
    bipartite
        Whether the two ends of an edge are numbered separately, as users and films might be.
    encoding
        The code page, such as ``"cp1251"``.
    member
        Which file of an archive to read.
    max_nodes, max_lines, max_bytes
        Larger input is refused. Bytes are counted after unpacking.

    Raises
    ------
    ValueError
        If the file is broken, ambiguous or too large, with the line and the cause.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "friends.csv")
    ...     _ = file.write_text("year;to;from\\n2001;Ada;Bo\\n2004;Bo;Cy\\n2009;Bo;Ada\\n")
    ...     network = read_network(file)
    >>> network
    Network(3 nodes, 2 edges)
    >>> print(*network.notes, sep="\\n")
    line 1 is a header
    edge list separated by ';', with the ends in columns 3 and 2 of 3
    repeated or reversed edges merged: 1
    """
    if format not in (None, *_READERS):
        raise ValueError(f"format must be one of {', '.join(_READERS)}, not {format!r}")
    if columns is not None and (
        isinstance(columns, str) or not len(columns) == len({*columns}) == 2
    ):
        raise ValueError(f"columns must be two different names or numbers, not {columns!r}")
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise ValueError(f"separator must be one character, not {separator!r}")
    if header not in (None, True, False) or type(header) is int:
        raise ValueError(f"header must be True, False or None, not {header!r}")
    options = Options(
        format, columns, header, separator, comments, bipartite, encoding, member,
        skip=whole_number(skip, "skip"),
        max_nodes=whole_number(max_nodes, "max_nodes", 1),
        max_lines=whole_number(max_lines, "max_lines", 1),
        max_bytes=whole_number(max_bytes, "max_bytes", 1),
    )  # fmt: skip
    try:
        name, content = text.load(Path(path).expanduser(), options)
        network = _READERS[format or _recognize(name, content)](content, options)
        options.check_nodes(network.n_nodes)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    options.count("self-loops dropped", network.dropped_loops)
    options.count("repeated or reversed edges merged", network.merged_edges)
    network.notes = options.notes
    return network


def _recognize(name: str, content: bytes) -> str:
    opening = content[:100_000].decode(errors="ignore").lstrip()
    for form, pattern in _OPENINGS.items():
        if re.match(pattern, opening, re.IGNORECASE):
            if form not in _READERS:
                raise ValueError(
                    f'this is {form}. Export an edge list; if it is one, pass format="edges"'
                )
            return form
    return "adjlist" if ".adjlist" in name.lower() else "edges"
