"""What 09229ca offered still works. The files beside this one stand for its users' own."""

import ast
import json
import os
import pkgutil
import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import nbformat
import papermill
import pytest

import kselective as ks

HERE = Path(__file__).parent
PROMISED = json.loads((HERE / "promises.json").read_text())
NOTEBOOKS = sorted((HERE / "notebooks").glob("*.ipynb"))
IN_CI = ("fig5_er_hybrid", "fig8_cubic_discontinuous", "beyond_remarks")
today = SimpleNamespace(**runpy.run_path(str(HERE / "promises.py")))


def test_every_documented_name_takes_the_same_arguments():
    for name, before in PROMISED["names"].items():
        now = today.signature(pkgutil.resolve_name(name))
        if before is not None:
            positional = [p for p in before if p[1] != "KEYWORD_ONLY"]
            assert now[: len(positional)] == positional, name
            assert all(p in now for p in before), name
            assert all(p[2] is not None for p in now if p not in before), name


@pytest.mark.parametrize("command", PROMISED["flags"])
def test_every_flag_is_still_there(command):
    assert set(PROMISED["flags"][command]) <= set(today.flags(command))


def test_a_seed_gives_the_same_realization():
    assert today.realizations() == PROMISED["realizations"]


def test_format_1_opens_whole_answers_and_grows(tmp_path):
    folder = shutil.copytree(HERE / "store_format_1", tmp_path / "store")
    rows = ks.read_store(folder)
    assert " ".join(rows) == (
        "substrate n_nodes z fingerprint K_low K_high rule seed sampler sampler_version "
        "format_version q sample n_largest n_removed spans G removed"
    )
    assert rows.groupby("sampler").size().to_dict() == {"graph": 8, "histogram": 4, "lattice": 4}
    assert rows.spans.isna().tolist() == (rows.substrate != "cubic").tolist()
    random = ks.ErdosRenyi(10**9, 8), ks.ErdosRenyi(99, 8)
    for substrate in ks.CubicLattice(12), *random, ks.Network([(0, 1)], 3):
        assert ks.estimate(substrate, 4, 0.3, 4, store=folder).missing == 0
        grown = ks.simulate(substrate, 4, 0.3, 6, store=folder)
        assert grown.equals(ks.simulate(substrate, 4, 0.3, 6))
        assert rows[rows.n_nodes == substrate.n_nodes].G.tolist() == grown.G.tolist()[:4]
    ks.compact_store(folder)
    assert len(ks.read_store(folder)) == 24


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_all_that_a_notebook_imports_is_there(path):
    cells = nbformat.read(path, 4).cells
    nodes = list(ast.walk(ast.parse("\n".join(c.source for c in cells if c.cell_type == "code"))))
    imported = {}
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            exec(ast.unparse(node), imported)
    assert "notebook" in imported
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in imported:
            module = imported[node.value.id]
            if getattr(module, "__name__", "").startswith("kselective"):
                assert hasattr(module, node.attr), ast.unparse(node)


@pytest.mark.parametrize(
    "path",
    [path for path in NOTEBOOKS if path.stem in IN_CI or os.environ.get("KSELECTIVE_THOROUGH")],
    ids=lambda path: path.stem,
)
def test_a_notebook_runs_unchanged(path, tmp_path):
    given = {"store": str(tmp_path)}
    if path.stem == "scorecard":
        given["csv_path"] = str(tmp_path / "scorecard.csv")
    done = papermill.execute_notebook(path, None, given, progress_bar=False, cwd=tmp_path)
    shown = str([cell.get("outputs") for cell in done.cells])
    assert "text/markdown" in shown and "This notebook stops here" not in shown
