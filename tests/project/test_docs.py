"""The book's prose pages: their examples give the output shown, and the API is complete."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import kselective as ks
from kselective import cli

PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in (Path(__file__).parents[2] / "book").glob("*.md")
}


def blocks(page, language):
    return "\n".join(re.findall(rf"(?s)```{language}\n(.*?)```", PAGES[page]))


def pages_with(language):
    return pytest.mark.parametrize("page", sorted(page for page in PAGES if blocks(page, language)))


@pages_with("pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(blocks(page, "pycon"), {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed


@pages_with("console")
def test_commands(page, capsys):
    for session in blocks(page, "console").split("$ kselective ")[1:]:
        command, _, shown = session.partition("\n")
        assert cli.main(shlex.split(command)) == 0
        assert capsys.readouterr().out.strip() == shown.strip()


def test_the_api_page_lists_every_public_name():
    listed = re.findall(r"(?m)^\.\. auto\w+:: (\S+?)(?:\(\))?$", PAGES["api.md"])
    parts = {part for name in listed for part in name.split(".")}
    assert {*ks.__all__, *ks.theory.__all__, *ks.scaling.__all__} <= parts
