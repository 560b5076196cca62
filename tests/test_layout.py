"""The design that book/layout.md draws."""

import ast
import importlib.util
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest

import kselective as ks
from kselective.substrates.base import Substrate

PACKAGE = Path(ks.__file__).parent
FOLDERS = ["samplers", "substrates", "simulation", "theory", "scaling", "reading", "book", "cli"]


def imported(path):
    package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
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
