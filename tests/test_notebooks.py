"""Every notebook three ways: against its saved outputs, from nothing, and with other physics."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import papermill
import pytest

from kselective.book import verdicts

TESTS = Path(__file__).parent
NOTEBOOKS = sorted((TESTS.parent / "notebooks").glob("*.ipynb"))
every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    """An empty folder in the place of the cache, and a working directory outside the project."""
    monkeypatch.setenv("KSELECTIVE_STORE", str(tmp_path / "store"))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "store"


def check_saved_outputs(path):
    """Run nbval, which by itself would pass any cell that was saved without having run."""
    unrun = [cell for cell in code_cells(path) if cell.execution_count is None]
    assert not unrun, f"{path.name} was saved without outputs: run `make notebooks`"
    command = [sys.executable, "-m", "pytest", "-p", "conftest", "-p", "no:cacheprovider", "-qx"]
    nbval = subprocess.run([*command, "--nbval", path], cwd=TESTS, capture_output=True, text=True)
    assert nbval.returncode == 0, nbval.stdout + nbval.stderr


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def outputs(path, form):
    shown = [output.get("data", {}) for cell in code_cells(path) for output in cell.outputs]
    return [data[form] for data in shown if form in data]


def defaults(path):
    return {name: p["default"] for name, p in papermill.inspect_notebook(str(path)).items()}


def rerun(path, **parameters):
    papermill.execute_notebook(path, "out.ipynb", parameters, progress_bar=False)
    text = "\n".join(outputs("out.ipynb", "text/markdown"))
    assert not re.search(r"\bnan\b", text, re.IGNORECASE), text
    return text


@every_notebook
def test_saved_outputs_are_reproduced_from_the_stored_realizations(path, store):
    check_saved_outputs(path)
    assert not list(store.rglob("*.parquet")), "the book preset had to simulate"


@every_notebook
def test_quick_preset(path, store):
    text = rerun(path, preset="quick", store=str(store))
    assert "stops here" not in text
    assert len(outputs("out.ipynb", "image/png")) == len(outputs(path, "image/png"))


@pytest.mark.parametrize(
    "path", [p for p in NOTEBOOKS if {"K", "z"} & set(defaults(p))], ids=lambda path: path.stem
)
def test_other_physics(path):
    usual = defaults(path)
    other = {"K": "4" if usual.get("K") == "3" else "3", "z": "6"}
    text = rerun(path, preset="quick", **{name: other[name] for name in other if name in usual})
    assert text or outputs("out.ipynb", "image/png")
    assert not re.search(r"\| \**(agrees|differs)\** \|", text), (
        "a verdict on physics not the paper's"
    )


@every_notebook
def test_conventions(path):
    notebook, valid = nbformat.read(path, 4), set(defaults(path))
    assert {"preset", "seed", "store", "scheduler"} <= valid
    assert defaults(path)["preset"] == '"book"'
    assert notebook.metadata.kernelspec.name == "python3"
    assert "notebook.setup(globals()" in "".join(cell.source for cell in code_cells(path)[:2])
    prose = "\n".join(cell.source for cell in notebook.cells).replace("\\\n", "")
    commands = re.findall(rf"papermill notebooks/{path.name} .*", prose)
    assert commands, "the page must give its rerun command"
    assert set(re.findall(r" -p (\S+)", " ".join(commands))) <= valid
    digests = [text for text in outputs(path, "text/plain") if "\naxes 0 " in text]
    assert len(digests) == len(outputs(path, "image/png")), "use plots.show for every figure"


def changed_copy(name, change):
    notebook = nbformat.read(TESTS.parent / "notebooks" / name, 4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            change(cell)
    nbformat.write(notebook, name)
    return Path(name).resolve()


def test_a_curve_scaled_by_five_percent_fails():
    def scale(cell):
        curve = "fig.axes[0].lines[0]"
        larger = f"{curve}.set_ydata(1.05 * {curve}.get_ydata())"
        cell.source = cell.source.replace("plots.show(", f"{larger}\nplots.show(", 1)

    with pytest.raises(AssertionError, match=r"(?s)Cell outputs differ.*mismatch 'text/plain'"):
        check_saved_outputs(changed_copy("fig2_valley_and_hill.ipynb", scale))


@pytest.mark.parametrize(
    ("cleared", "message"),
    [({"execution_count": None}, "saved without outputs"), ({}, "Unexpected output fields")],
)
def test_a_notebook_without_outputs_fails(cleared, message):
    path = changed_copy("fig1_model.ipynb", lambda cell: cell.update(outputs=[], **cleared))
    with pytest.raises(AssertionError, match=message):
        check_saved_outputs(path)


def test_another_K_is_measured_at_its_own_transition():
    text = rerun(TESTS.parent / "notebooks" / "fig5_er_hybrid.ipynb", preset="quick", K=4)
    assert f"$z_c = {8 * (1 - 0.236262511106):.8f}" in text
    nu = float(re.search(r"\| \$\\bar\\nu\$ \| ([\d.]+)", text)[1])
    assert nu == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("fig4_er_continuous", {"sizes": "[1e4, 2e4]"}, "Too few sizes"),
        ("fig7_cubic_continuous", {"samples": "2"}, "Too few samples"),
    ],
)
def test_too_little_data_is_said_plainly(name, parameters, message):
    text = rerun(TESTS.parent / "notebooks" / f"{name}.ipynb", preset="quick", **parameters)
    assert f"stops here.** {message}" in text


def test_the_scorecard_file_and_the_headlines_are_those_of_the_notebooks():
    scores = pd.read_csv(TESTS.parent / "data" / "scorecard.csv", index_col="id")
    assert list(scores) == ["claim", "paper", "paper_error", "ours", "ours_error", "verdict"]
    assert list(scores.index) == list(verdicts.claims().query("kind != 'literature'").index)
    shown = {path.stem: "\n".join(outputs(path, "text/markdown")) for path in NOTEBOOKS}
    assert re.findall(r"\| \*\*(\w+)\*\* \|", shown["scorecard"]) == list(scores.verdict)
    counts = scores.verdict.value_counts().reindex(["agrees", "differs", "undecided"], fill_value=0)
    for page in ("README.md", "book/intro.md"):
        text = " ".join((TESTS.parent / page).read_text().split())
        assert "{} agree, {} differ and {} are undecided".format(*counts) in text, page
        for figure in re.findall(r"\d\.\d+\(\d+\)", text):
            assert figure in "".join(shown.values()), f"{page} has {figure}, but no notebook does"
