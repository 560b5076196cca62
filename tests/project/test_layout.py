"""The design that book/layout.md draws."""

import ast
import importlib.util
import re
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest
from running import NOTEBOOKS, ROOT, code_cells

import kselective as ks
from kselective.moved import PATHS
from kselective.substrates.base import Substrate

PACKAGE = Path(ks.__file__).parent
FOLDERS = ["samplers", "substrates", "simulation", "theory", "scaling", "reading", "cli", "book"]


def imported(path, source=None):
    package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
    for node in ast.walk(ast.parse(source or path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}." for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (f"{alias.name}." for alias in node.names)


@pytest.mark.parametrize("folder", FOLDERS)
def test_imports_point_only_upwards(folder):
    below = tuple(f"kselective.{name}." for name in FOLDERS[FOLDERS.index(folder) + 1 :])
    names = [(path, name) for path in (PACKAGE / folder).rglob("*.py") for name in imported(path)]
    assert names and not [(path.name, name) for path, name in names if name.startswith(below)]


def test_nothing_current_uses_what_only_old_programs_need():
    old = [f"kselective.{path}." for path, home in PATHS.items() if home.startswith("legacy")]
    old = ("kselective.legacy.", *old)
    modules = [path for path in PACKAGE.rglob("*.py") if "legacy" not in path.parts]
    scripts = [
        path for name in ("book", "data", "benchmarks") for path in ROOT.glob(f"{name}/*.py")
    ]
    names = [name for path in modules + scripts for name in imported(path)]
    for path in NOTEBOOKS:
        names += imported(path, "\n".join(cell.source for cell in code_cells(path)))
    assert "kselective.book.plans." in names and not [n for n in names if n.startswith(old)]


def test_the_api_page_lists_all_that_the_notebooks_use():
    page = (ROOT / "book" / "api.md").read_text(encoding="utf-8")
    code = "\n".join(cell.source for path in NOTEBOOKS for cell in code_cells(path))
    modules = "notebook|run|plans|plan|records|figures|tables|verdicts|plots|pictures|report|sweeps"
    used = set(re.findall(rf"(?<![\w.])(?:{modules})\.(\w+)", code)) - {"items", "values"}
    assert len(used) > 40 and not [name for name in used if f"`{name}`" not in page]


class Dust(Substrate):
    """Lone nodes, and a column that no part of the library has heard of."""

    columns: ClassVar = {"square": "int64"}
    n_nodes, n_edges = 4, 0
    key = property(lambda self: {"substrate": "dust", "sampler": "none"})
    degree_distribution = np.ones(1)

    def memory(self, rule, q):
        return 1

    def seconds(self, rule, q):
        return 1e-6

    def sample(self, q, call):
        call.out[:, 0], call.out[:, -1] = 1, call.samples**2


def test_a_new_substrate_is_run_and_stored_with_its_own_column(tmp_path):
    runs = ks.simulate(Dust(), K=1, samples=3, store=tmp_path)
    assert runs.G.tolist() == [0.25] * 3 and runs.square.tolist() == [0, 1, 4]
    assert ks.estimate(Dust(), K=1, samples=3, store=tmp_path).missing == 0
    assert ks.simulate(Dust(), K=1, samples=3, store=tmp_path).equals(runs)
    assert ks.read_store(tmp_path).square.tolist() == [0, 1, 4]
