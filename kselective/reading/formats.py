"""The table of formats: how each is recognized, and what reads it."""

import re
from pathlib import Path
from typing import Any

from ..substrates.network import Network
from . import binary, dialects, documents, neighbours, numbered
from .advice import read_with_advice
from .dialects import ARROW, TUPLE
from .options import Options
from .text import to_text

_TOP = r"\s*(?:[%#].*\s+)*+"  # Comments.
_GML = r'(?:(?:Creator|Version)\b[^[\n]*\s+|#.*\s+|(?!graph\b)\w+\s+(?:"[^"]*"|\S+)\s+)*+graph\s*\['
_DIMACS = r"\s*(?:[c%#].*\s+)*+p\s+[a-z]+\s+\d+\s+\d+\s*\n|\s*<NUMBER OF "
_LGL = r"\s*(?:(?:# \S+\n)+(?:[^#\s,;|]+(?: \d*\.\d+)?\n|[^#\d\s]\S* [-.\d]+\n)++){2}"
_PRINTED = rf"(?:[(\[](?:[^()\[\n]|{TUPLE})*,.*(?<!\) \()[)\]],?\s+){{2}}"

# In the order in which they are tried: the value of format=, with a dot if it is also a suffix;
# the title; the signature; and the reader. A reader returns the network, or else text for the
# rows below it. A format with no reader is refused.
_FORMATS: list[tuple[str, str, str, Any]] = [
    ("", "NumPy", r"\x93NUMPY|PK\x03\x04[\s\S]{26}\w+\.npy", binary.read_numpy),
    ("", "a MATLAB 7.3 file. Save it with -v7", r"MATLAB 7\.3", None),
    ("", "MATLAB", r"MATLAB 5\.0 MAT", binary.read_matlab),
    ("", "Parquet", r"PAR1\x15", binary.read_parquet),
    ("", "an office file. Save the edges as CSV", r"\xd0\xcf\x11\xe0|PK[\s\S]{28}mimetype", None),
    ("", "xlsx", r"PK\x03\x04", binary.read_workbook),
    ("", "a pickle, which could run code. Export an edge list", r"\x80[\x02-\x05]", None),
    ("", "", "", to_text),
    ("mtx", "Matrix Market", r"\s*%+ ?MatrixMarket", numbered.read_matrix_market),
    ("pajek", "Pajek", _TOP + r"\*(?:network|vertices)\b", numbered.read_pajek),
    ("gml", "GML", r"\s*" + _GML, documents.read_gml),
    ("graphml", "GraphML", r"\s*(?=<)[\s\S]*<(?:\w+:)?graphml\b", documents.read_xml),
    ("gexf", "GEXF", r"\s*(?=<)[\s\S]*<gexf\b", documents.read_xml),
    (
        "edges",
        "",
        _TOP + rf"(?:[(\[](?:[^()\[\n]|{TUPLE})*+[)\]],?\s*\n){{2}}",
        dialects.from_printed,
    ),
    ("json", "JSON", r"""\s*(?:\{\s*(?:["']|\d+:|\()|\[\s*[\[{(])""", documents.read_json),
    ("dimacs", "DIMACS", _DIMACS, numbered.read_dimacs),
    (
        ".metis",
        "METIS",
        _TOP + r"\d+[ \t]+\d+(?:[ \t]+[01]+(?:[ \t]+\d+)?)?\s*\n",
        neighbours.read_metis,
    ),
    (
        "dl",
        "UCINET DL",
        r"\s*dl[\s,;]+(?:n[rcm]?\s*=|n \d+\s[\s\S]*data:|format\b)",
        dialects.from_dl,
    ),
    (".lgl", "LGL", _LGL, dialects.from_lgl),
    (".sif", "SIF", "(?!)", dialects.from_sif),
    (
        "edges",
        "",
        _TOP + rf"(?:[^\t\n]*\n){{,3}}\((?=[^()\n]*,|\(){TUPLE[2:]}[ ,;|]",
        dialects.from_tuples,
    ),
    (
        "edges",
        "",
        _TOP + rf"(?:[^\t\n,]+?{ARROW}[^\t\n,]+(?:\n\s*|$)){{,20}}+(?:$|(?<=\n).*{ARROW})",
        dialects.from_arrows,
    ),
    ("tgf", "TGF. Export an edge list", r"\s*[01]\b.*\n(?:\d+\b.*\n)*+#\s*\n\d", None),
    (
        "multi",
        "a multiline adjacency list. Export an edge list",
        r"#.*\n# GMT .*\n.*\n(?:.* 0\n)*.* \d+\n.* \{",
        None,
    ),
    ("html", "a web page or unknown XML", r"\s*<(?:!doctype|html|\?xml|!--)", None),
    ("dot", "Graphviz. Export an edge list", r"\s*(?:strict )?(?:di)?graph\b[^\n{]*\s*\{\s", None),
    ("lfs", "a Git LFS pointer, not the file itself", r"version \S*git-lfs", None),
]
