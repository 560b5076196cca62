"""What the notebooks share, tried on a small notebook under the plain papermill command."""

import subprocess
import sys

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import kselective as ks
from kselective.book import kernel, notebook, text

PARAMETERS = 'preset = "quick"\nseed = 0\nstore = None\nscheduler = None\nK = 4\nsizes = None'
SETUP = """import kselective as ks
from kselective.book import notebook, text
run = notebook.setup(globals(), stop_on=(ZeroDivisionError,), names="K sizes")"""


@pytest.fixture
def papermill(tmp_path):
    """Run the given cells, and return the finished process and each cell's text."""

    def run(cells, *arguments):
        parameters = new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]})
        source = new_notebook(cells=[parameters, *map(new_code_cell, [SETUP, *cells])])
        nbformat.write(source, tmp_path / "in.ipynb")
        command = ["papermill", "in.ipynb", "out.ipynb", "-k", "python3", "-l", "python"]
        process = subprocess.run(
            [sys.executable, "-m", *command, *arguments],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        done = nbformat.read(tmp_path / "out.ipynb", 4).cells[-len(cells) :]
        return process, [str(cell.outputs) for cell in done]

    return run


def test_typed_parameters_arrive_and_the_cost_reaches_the_terminal(papermill, tmp_path):
    cells = [
        "print(K, sizes, run.seed, run.matches(K=4))",
        "run.simulate(ks.CubicLattice(4), K, 0, 7)",
    ]
    typed = ["-p", "K", "5,16", "-p", "sizes", "[1e4, 1e5]", "-p", "seed", "1e3"]
    process, shown = papermill(cells, *typed, "-p", "store", "here", "-p", "preset", "paper")
    assert "(5, 16) [10000, 100000] 1000 False" in shown[0]
    # Under pytest, as on Windows, a kernel does not copy its process's stderr to the page.
    assert process.stderr.count("Simulating 7 real") == shown[1].count("Simulating 7 real") == 1
    assert list((tmp_path / "here").rglob("*.parquet"))


def test_a_misspelled_parameter_stops_the_run(papermill):
    process, shown = papermill(["print('reached')"], "-p", "size", "1e4")
    assert process.returncode != 0
    assert "There is no parameter 'size'. Did you mean 'sizes'?" in process.stderr
    assert shown == ["[]"]


def test_stopping_is_no_error_and_can_be_undone(papermill, monkeypatch):
    monkeypatch.delenv("PYTEST_CURRENT_TEST")  # The kernel then copies stderr, except on Windows.
    stops = {"run.stop('No such point.')": "No such point.", "1 / 0": "by zero"}
    after = ["raise SystemError", PARAMETERS, "print(6 * 7)"]
    process, shown = papermill([cell for stop in stops for cell in (stop, *after)])
    assert process.returncode == 0
    assert process.stderr.count("stops: No such") == "".join(shown).count("stops: No such") == 1
    for reason, start in zip(stops.values(), (0, 4), strict=True):
        assert reason in shown[start] and "traceback" not in shown[start]
        assert "Skipped" in shown[start + 1]
        assert "42" in shown[start + 3]


def test_which_stores_each_preset_uses(tmp_path, monkeypatch):
    monkeypatch.delenv("KSELECTIVE_STORE", raising=False)

    def stores(preset, store=None):
        return notebook.Run(preset, 0, store, None, {}).stores

    cache, stored = stores("book")
    assert cache.parent.name == ".cache" and stored == cache.parents[1] / "data" / "realizations"
    assert stores("paper") == [cache, stored]
    assert stores("quick") == [cache]
    assert stores("book", str(tmp_path)) == [tmp_path, stored]
    assert stores("book", str(stored)) == [stored]


def test_a_run_simulates_with_its_seed(tmp_path):
    lattice = ks.CubicLattice(6)
    ours = notebook.Run("quick", 5, str(tmp_path), None, {}).simulate(lattice, 4, 0.4, 9)
    pd.testing.assert_frame_equal(ours, ks.simulate(lattice, 4, 0.4, samples=9, seed=5))


def test_table(monkeypatch):
    said = []
    monkeypatch.setattr(text, "say", said.append)
    notebook.table([{"n": 1000, "G": 1 / 3, "x": None}, {"n": 5, "G": 0.5, "x": "a"}], {"n": ","})
    assert said == ["| n | G | x |\n| --- | --- | --- |\n| 1,000 | 0.3333 |  |\n| 5 | 0.5 | a |"]


def test_the_paths_that_papermill_injects_are_no_stray_parameters():
    injected = '# Parameters\nk = 3\nPAPERMILL_INPUT_PATH = "a"\nPAPERMILL_OUTPUT_PATH = "b"\n'
    assert kernel.strays({"In": ["", "K = 4", injected, "setup()"]}) == ["k"]
