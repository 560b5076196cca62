"""Formats that nest their nodes and edges in a document: GML, GraphML, GEXF and JSON."""

import ast
import json
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any
from xml.parsers import expat

from ..substrates.network import Network
from .options import Fault, Options


def read_gml(content: bytes, options: Options) -> Network:
    """Read GML with igraph, which keeps going where an edge is repeated."""
    import igraph  # Slow to import, and needed for this format alone.

    if len(graphs := list(re.finditer(rb"(?m)^graph\s*\[", content))) > 1:
        raise Fault(content.count(b"\n", 0, graphs[1].end()) + 1, "a second graph; split the file")
    ids: dict[bytes, int] = {}

    def number(found: re.Match[bytes]) -> bytes:
        key, name = found.groups(b"")
        return b"%b %d" % (key, ids.setdefault(name.strip(b'"'), len(ids))) if key else found[0]

    if re.search(rb'\b(?:id|source)\s+"', content):  # igraph takes only integers as ids.
        content = re.sub(rb'\b(id|source|target)\s+("[^"]*"|[-\w.]+)|"[^"]*"', number, content)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        (file := Path(folder, "network.gml")).write_bytes(content)
        graph = igraph.Graph.Read_GML(str(file))  # It warns of attributes, which are not used.
    keys = [key for key in ("label", "name", "id") if key in graph.vs.attributes()]
    return Network(graph.get_edgelist(), graph.vcount(), graph.vs[keys[0]] if keys else None)


def read_xml(content: bytes, options: Options) -> Network:
    """Read GraphML or GEXF as a stream. Nested graphs, which igraph skips, are flattened."""
    parser, n_graphs, inside, pairs = expat.ParserCreate("utf-8"), 0, [""], []
    numbers: dict[str, int] = {}

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal n_graphs
        tag = "data" if inside[-1] == "data" else tag.rpartition(":")[2]  # Data may be any XML.
        n_graphs += tag == "graph" and tag not in inside
        inside.append(tag)
        if tag == "hyperedge" or n_graphs > 1:
            raise ValueError("a second graph; split the file" if n_graphs > 1 else "a hyperedge")
        if tag == "node":
            numbers.setdefault(attributes["id"], len(numbers))
        elif tag == "edge":
            ends = attributes["source"], attributes["target"]
            pairs.append([numbers.setdefault(end, len(numbers)) for end in ends])

    if b"<!ENTITY" in content:
        raise ValueError("XML entities are refused, as they can expand without end")
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: inside.pop()
    try:
        parser.Parse(content, True)
    except (expat.ExpatError, KeyError, ValueError) as error:
        causes = {KeyError: f"no attribute {error}", expat.ExpatError: "broken or cut short"}
        raise Fault(parser.CurrentLineNumber, causes.get(type(error), str(error))) from None
    return Network(pairs, len(numbers), list(numbers))


def read_json(content: bytes, options: Options) -> Network:
    """Read node-link JSON, or a list or dict that ``from_edges`` takes, as JSON or as printed."""
    text = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", content.decode().strip())
    data = ast.literal_eval(text) if re.match(r"[^\"]*[(']|\{\s*\d", text) else json.loads(text)
    if isinstance(data, list):
        return Network.from_edges([_labels(edge) for edge in data])
    if not (key := {"links", "edges"} & {*data}):
        if not all(isinstance(value, list) for value in data.values()) or "nodes" in data:
            raise ValueError('this JSON has no "links" or "edges", and no lists of neighbours')
        return Network.from_edges({_label(k): [*map(_label, v)] for k, v in data.items()})
    nodes = [*data.get("nodes", [])]
    for i, node in enumerate(nodes):
        named = (node[key] for key in ("id", "key", "name") if key in node)
        nodes[i] = _label(next(named, i) if isinstance(node, dict) else node)
    network = Network.from_edges([_labels(edge) for edge in data[key.pop()]], nodes)
    if nodes and network.n_nodes > len({*nodes}):  # D3 refers to a node by its place in the list.
        ends = [network.names[end] for end in network.edges.ravel()]
        return Network(list(zip(ends[::2], ends[1::2], strict=True)), len(nodes), nodes)
    return network


def _label(item: Any) -> Any:
    """JSON makes a list of a tuple, and text of a number that is a key."""
    if isinstance(item, list):
        return tuple(map(_label, item))
    return int(item) if isinstance(item, str) and re.fullmatch(r"0|-?[1-9]\d*", item) else item


def _labels(edge: Any) -> Any:
    return {k: _label(v) for k, v in edge.items()} if isinstance(edge, dict) else _label(edge)
