"""Formats that declare their nodes: Matrix Market, Pajek, GML, GraphML and GEXF."""

import io
import re
import tempfile
import warnings
from pathlib import Path
from xml.parsers import expat

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.io

from ..substrates.network import Network
from .matrices import numbers_in
from .nodes import Integers, two_sided
from .options import Options, fault, quote
from .rows import Rows, matches


def _lines(content: bytes) -> Rows:
    lines = Rows.from_text(content)
    lines = lines[~matches(lines.data, r"^\s*[%#]")]
    if not len(lines):
        raise ValueError("the file has nothing but comments")
    return lines


def _node_numbers(
    cells: pa.Array, n_nodes: int, rows: Rows, owners: Integers | None = None
) -> Integers:
    """Ids that count from 1, as numbers from 0. ``owners`` has each cell's row, if not its own."""
    valid = pc.and_(pc.ascii_is_decimal(cells), pc.less(pc.binary_length(cells), 19))
    numbers = pc.if_else(valid, cells, "0").cast(pa.int64()).to_numpy() - 1
    bad = (numbers < 0) | (numbers >= n_nodes)
    bad = bad if owners is None else np.bincount(owners[bad], minlength=len(rows)) > 0
    rows.refuse(bad, f"needs node numbers from 1 to the declared {n_nodes:,}")
    return numbers


def read_matrix_market(content: bytes, options: Options) -> Network:
    """Read Matrix Market. SciPy refuses the banners that Network Repository writes."""
    options.notes.append("Matrix Market")
    rows, banner = _lines(content).split(" "), content[:1000].lstrip().partition(b"\n")[0].lower()
    if b"array" not in banner:
        return read_entries(rows, options, valued=b"pattern" not in banner)
    size = _size(rows, 2, options)
    if size[0] * (size[1] - 1) > 2 * len(rows):
        raise fault(rows.lines[0], "fewer entries follow than are declared")
    left, right = scipy.io.mmread(io.BytesIO(b"%%" + content.lstrip(b"% \n"))).nonzero()
    return _from_entries(left, right, size, options)


def read_entries(rows: Rows, options: Options, valued: bool) -> Network:
    """Read a line of rows, columns and entries, and then the place of each entry."""
    size, body = _size(rows, 3, options), rows[1:]
    if len(body) != size[2]:
        raise fault(
            rows.lines[0],
            f"{size[2]:,} entries are declared but {len(body):,} follow. To read them anyway, "
            f'pass format="edges" and skip={rows.lines[0]}',
        )
    left, right = (_node_numbers(body.column(i), size[i], body) for i in (0, 1))
    if len(body):
        body.refuse(body.widths != body.width, f"does not have {body.width} fields")
    if valued and len(body) and body.width > 2:
        parts = [matches(body.column(i), r"^[-+]?[0.]+([eE].*)?$") for i in range(2, body.width)]
        zero = np.all(parts, axis=0)
        options.count("entries equal to zero, dropped", zero.sum())
        left, right = left[~zero], right[~zero]
    return _from_entries(left, right, size, options)


def _size(rows: Rows, count: int, options: Options) -> list[int]:
    first = rows.head(1)[0]
    if len(first) != count or not all(cell.isdecimal() for cell in first):
        raise fault(rows.lines[0], f'{quote(first)} is no size line; try format="edges"')
    size = [int(cell) for cell in first]
    options.check_nodes(max(size[:2]), rows.lines[0])
    return size


def _from_entries(left: Integers, right: Integers, size: list[int], options: Options) -> Network:
    if size[0] != size[1] if options.bipartite is None else options.bipartite:
        return two_sided(left, right, (size[0], size[1]), options)
    n_nodes = max(size[:2])
    return Network(np.column_stack([left, right]), n_nodes, range(1, n_nodes + 1))


def read_pajek(content: bytes, options: Options) -> Network:
    """Read every section of edges in a Pajek file, or in a project that holds one network."""
    options.notes.append("Pajek")
    lines = _lines(content)
    starts = np.flatnonzero(matches(lines.data, r"^\s*\*"))
    n_nodes, n_first, labels, pairs, in_network = 0, 0, {}, [np.empty((0, 2), np.int64)], True
    for start, stop in zip(starts, [*starts[1:], len(lines)], strict=False):
        line, (keyword, *rest) = lines.lines[start], lines.data[start].as_py().lower().split()
        if keyword in ("*network", "*partition", "*vector", "*permutation", "*cluster"):
            in_network = keyword == "*network"
            continue
        if not in_network:
            continue
        rows = lines[start + 1 : stop].split(" ")
        counts = [int(word) for word in rest[:2] if word.isdecimal()]
        if keyword == "*vertices" and counts and not n_nodes:
            n_nodes, n_first = options.check_nodes(counts[0], line), sum(counts[1:])
            numbers = _node_numbers(rows.column(0), n_nodes, rows)
            labels = dict(zip(numbers.tolist(), rows.column(1).to_pylist(), strict=True))
        elif keyword == "*vertices" or not n_nodes:
            raise fault(line, "a file must have one *Vertices with a count, before the edges")
        elif keyword in ("*edges", "*arcs"):
            if counts and rest[0].isdecimal() and len(rows) < counts[0]:
                raise fault(line, f"{counts[0]:,} edges are declared but {len(rows):,} follow")
            pairs.append(
                np.column_stack([_node_numbers(rows.column(i), n_nodes, rows) for i in (0, 1)])
            )
        elif keyword in ("*edgeslist", "*arcslist"):
            owners = np.repeat(np.arange(len(rows)), rows.widths)
            numbers = _node_numbers(pc.utf8_ltrim(rows.data.flatten(), "-"), n_nodes, rows, owners)
            first = np.diff(owners, prepend=-1) > 0
            pairs.append(np.column_stack([numbers[first][owners], numbers])[~first])
        elif keyword == "*matrix":
            values, shape = numbers_in(rows), (n_first or n_nodes, n_nodes - n_first)
            if len(values) != shape[0] * shape[1] or np.isnan(values).any():
                raise fault(line, f"the matrix must have {shape[0]} by {shape[1]} numbers")
            pairs.append(np.argwhere(values.reshape(shape)) + np.array([0, n_first]))
        else:
            raise fault(line, f"{quote(keyword)} is not a known section")
    if len(pairs) == 1:
        raise fault(lines.lines[-1], "the file ends with no *Edges or *Arcs section")
    names = [labels.get(i) or i + 1 for i in range(n_nodes)] if labels else range(1, n_nodes + 1)
    return Network(np.concatenate(pairs), n_nodes, names)


def read_gml(content: bytes, options: Options) -> Network:
    """Read GML with igraph, which keeps going where an edge is repeated."""
    import igraph  # Slow to import, and needed for this format alone.

    options.notes.append("GML")
    if len(graphs := list(re.finditer(rb"(?m)^graph\s*\[", content))) > 1:
        raise fault(
            content.count(b"\n", 0, graphs[1].start()) + 1, "a second graph; split the file"
        )
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are about attributes, which are not used.
        (file := Path(folder, "network.gml")).write_bytes(content)
        try:
            graph = igraph.Graph.Read_GML(str(file))
        except igraph.InternalError as error:
            raise ValueError(re.sub(r"^Error at \S+ ", "", str(error))) from None
    keys = [key for key in ("label", "name", "id") if key in graph.vs.attributes()]
    if not graph.vcount():
        raise ValueError("the graph has no nodes")
    return Network(graph.get_edgelist(), graph.vcount(), graph.vs[keys[0]] if keys else None)


def read_xml(content: bytes, options: Options) -> Network:
    """Read GraphML or GEXF as a stream. Nested graphs, as yEd draws groups, are flattened."""
    parser = expat.ParserCreate("utf-8")
    numbers: dict[str, int] = {}
    ends: list[int] = []
    top_graphs: list[int] = []
    open_graphs = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal open_graphs
        tag = tag.rpartition(":")[2]
        if tag == "edge":
            for key in ("source", "target"):
                ends.append(numbers.setdefault(attributes[key], len(numbers)))
        elif tag == "node":
            numbers.setdefault(attributes["id"], len(numbers))
        elif tag == "hyperedge":
            refuse("a hyperedge has no place in a simple graph")
        elif tag == "graph":
            if top_graphs and not open_graphs:
                refuse("a second graph; split the file")
            top_graphs.append(parser.CurrentLineNumber)
            open_graphs += 1

    def end(tag: str) -> None:
        nonlocal open_graphs
        open_graphs -= tag == "graph" or tag.endswith(":graph")

    def refuse(cause: str) -> None:
        raise fault(parser.CurrentLineNumber, cause)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = lambda *_: refuse("XML entities, which can expand without end")
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        raise fault(
            error.lineno, f"broken or cut short ({expat.ErrorString(error.code)})"
        ) from None
    except KeyError as error:
        refuse(f"the attribute {error} is missing")
    if not numbers:
        raise ValueError("the graph has no nodes")
    options.notes.append("GEXF" if b"<gexf" in content[:100_000] else "GraphML")
    return Network(np.array(ends, np.int64).reshape(-1, 2), len(numbers), list(numbers))
