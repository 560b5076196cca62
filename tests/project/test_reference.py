"""Each name in book/api.md says what it takes and what it gives."""

import dataclasses
import inspect
import pkgutil
import re
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "book" / "api.md").read_text(encoding="utf-8")


def listed():
    """Each name on the page, with the methods that the page shows of a class."""
    module = None
    directive = r"(?m)^\.\. auto(\w+):: ([\w.]+)(\(\))?((?:\n +:.*)*)"
    for kind, name, no_signature, options in re.findall(directive, PAGE):
        if kind == "module":
            module = name
        if kind in ("module", "exception"):
            continue
        name = name if name.startswith("kselective") else f"{module}.{name}"
        if not no_signature:  # Such a class is only returned, and never called.
            yield name
        thing = pkgutil.resolve_name(name)
        excluded = re.findall(r"\w+", options.partition(":exclude-members:")[2])
        for member in vars(thing) if ":members:" in options else ():
            shown = not member.startswith("_") and member not in excluded
            if shown and callable(getattr(thing, member, None)):
                yield f"{name}.{member}"


def entries(thing, title):
    """The heading of each entry in a section of a docstring that has a description below it."""
    section = re.search(
        rf"(?ms)^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-+$|\Z)", inspect.getdoc(thing) or ""
    )
    return re.findall(r"(?m)^(\S.*)\n +\S", section[1]) if section else []


def names_in(thing, title):
    headings = [heading.partition(" : ")[0] for heading in entries(thing, title)]
    return [name.lstrip("\\*") for heading in headings for name in heading.split(", ")]


@pytest.mark.parametrize("name", list(listed()))
def test_parameters_and_returns_are_described(name):
    thing = pkgutil.resolve_name(name)
    signature = inspect.signature(thing)
    arguments = [argument for argument in signature.parameters if argument != "self"]
    described = names_in(thing, "Parameters")
    if inspect.isclass(thing):
        is_record = dataclasses.is_dataclass(thing) or issubclass(thing, tuple)
        if is_record and not described:
            described = [field for field in names_in(thing, "Attributes") if field in arguments]
    elif signature.return_annotation not in (None, "None"):
        assert entries(thing, "Returns"), "it has no Returns"
    assert sorted(described) == sorted(arguments)


def test_the_built_page_takes_no_description_for_a_type(page, book_url):
    """Napoleon reads whatever stands before a colon in an attribute's first line as its type."""
    page.goto(f"{book_url}/book/api.html")
    types = page.locator("dt:text-is('Type:') + dd, dt:text-is('Type') + dd").all_inner_texts()
    assert [text for text in types if re.search(r"[a-z] [a-z]", text)] == []
    assert "q_valley (float) – Where the rise starts" in page.inner_text(".bd-article")
