"""List the book's sections in plain text, for book/_static/search.js to search and to quote.

Sphinx's own index knows only which words are on which page, and has no text to quote from disk.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from docutils import nodes
from docutils.utils.math import tex2unichar as tex
from sphinx import addnodes
from sphinx.application import Sphinx

SYMBOLS = (
    tex.mathalpha | tex.mathbin | tex.mathrel | tex.mathord | tex.mathopen | tex.mathclose
) | {"sum": "Σ", "int": "∫", "sqrt": "√", "dots": "…", "quad": " ", "qquad": " "}
FUNCTIONS = ("exp", "ln", "log", "max", "min")
ACCENTS = {"bar": "\N{COMBINING MACRON}", "tilde": "\N{COMBINING TILDE}"}


def plain(formula: str) -> str:
    r"""A formula as one would type it: ``N^{1/\bar\nu}`` becomes N^(1/ν̄)."""

    def symbol(command: re.Match) -> str:
        return command[1] if command[1] in FUNCTIONS else SYMBOLS.get(command[1], "")

    text = re.sub(r"\\(bar|tilde) *(\\[A-Za-z]+|\w|{.*?})", lambda m: m[2] + ACCENTS[m[1]], formula)
    text = re.sub(r"\\[dt]?frac(\d)(\d)", r"\1/\2", text)
    text = re.sub(r"\\[dt]?frac{((?:[^{}]|{[^{}]*})*)}{((?:[^{}]|{[^{}]*})*)}", r"(\1)/(\2)", text)
    text = re.sub(r"(\^|\\sqrt){([^{}]{2,})}", r"\1(\2)", text)
    text = re.sub(r"\\([A-Za-z]+)", symbol, text)
    return re.sub(r"\\[,;!]|[\\{}]|(?<=⟨) ", "", text)


def is_left_out(node: nodes.Element) -> bool:
    """Whether it is markup, folded code, a figure's digest, or a passage of its own."""
    if isinstance(node, nodes.literal_block):
        return "text_plain" in node["classes"] or is_folded(node)
    markup = (nodes.raw, nodes.comment, nodes.title, addnodes.desc_signature)
    return isinstance(node, (*markup, nodes.section, addnodes.desc))


def is_folded(node: nodes.Element) -> bool:
    while node.parent is not None and node.get("nb_element") != "cell_code":
        node = node.parent
    return "tag_hide-input" in node["classes"] or "tag_hide-cell" in node["classes"]


def words(parent: nodes.Element) -> Iterator[str]:
    for node in parent.children:
        if isinstance(node, nodes.Text):
            yield node.astext()
        elif isinstance(node, nodes.math):
            yield plain(node.astext())
        elif isinstance(node, nodes.math_block):
            yield "… "
        elif is_left_out(node):
            continue
        elif node.get("language") == "ipython3":  # Its labels have formulas.
            yield re.sub(r"\$(.+?)\$", lambda label: plain(label[1]), node.astext()) + " "
        else:
            yield from words(node)
            yield "" if isinstance(node, nodes.Inline) else " "


def text_of(node: nodes.Element) -> str:
    return " ".join("".join(words(node)).split())


def passages(name: str, page: nodes.document) -> Iterator[dict[str, str]]:
    """Each section, and each entry of the API reference."""
    chapter = text_of(page.next_node(nodes.title))
    for node in page.findall(lambda node: isinstance(node, (nodes.section, addnodes.desc))):
        if isinstance(node, nodes.section):
            anchors, heading = node["ids"], text_of(node[0])
        else:
            anchors, heading = node[0]["ids"], node[0].get("fullname", "")
        link = f"{name}.html#{anchors[0] if anchors else ''}"
        paragraphs = [child for child in node.children if isinstance(child, nodes.paragraph)]
        terms = [text_of(term) for one in paragraphs for term in one.findall(nodes.emphasis)]
        yield {
            "link": link,
            "chapter": chapter,
            "heading": heading,
            "terms": " ".join(terms),  # A word is in italics where it is defined.
            "text": text_of(node),
        }


def note_page(
    app: Sphinx, name: str, template: str, context: dict, page: nodes.document | None
) -> None:
    """Keep a page's passages in a file, since a later build may not write the page again."""
    if name == "search":
        app.add_js_file("passages.js", loading_method="defer")
        app.add_js_file("search.js", loading_method="defer")
    elif page is not None:
        file = Path(app.doctreedir) / f"{name}.passages"
        file.write_text(json.dumps(list(passages(name, page))), encoding="utf-8")


def write_passages(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        files = [Path(app.doctreedir) / f"{name}.passages" for name in sorted(app.env.found_docs)]
        pages = ",\n".join(file.read_text(encoding="utf-8") for file in files)
        script = Path(app.outdir) / "_static" / "passages.js"
        script.write_text(f"const PASSAGES = [{pages}].flat();\n", encoding="utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", note_page)
    app.connect("build-finished", write_passages)
    return {"parallel_read_safe": True}
