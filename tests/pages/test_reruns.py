"""Every notebook from nothing and with other physics: it is right, or says that it is not."""

import re
import shutil
import subprocess
import sys

import pytest
from running import NOTEBOOKS, ROOT, VERDICT, case, defaults, notebook_path, outputs, rerun

from kselective.book import read_results


@pytest.fixture(autouse=True)
def shared_store(tmp_path, tmp_path_factory, worker_id, monkeypatch):
    """Empty when the tests start. The tables find in it what the figures' pages have simulated."""
    folder = tmp_path_factory.getbasetemp()
    store = (folder if worker_id == "master" else folder.parent) / "quick"
    monkeypatch.setenv("KSELECTIVE_STORE", str(store))
    monkeypatch.chdir(tmp_path)


def pages(paths, quick):
    cases = [case(path, path.stem, path.stem.startswith(quick)) for path in paths]
    return pytest.mark.parametrize("path", cases)


def in_a_terminal(name, **parameters):
    """Run the plain command with the quick preset. Return it, and its record by name."""
    command = [sys.executable, "-m", "papermill", notebook_path(name), "out.ipynb"]
    for pair in ({"preset": "quick"} | parameters).items():
        command += ["-p", *map(str, pair)]
    done = subprocess.run(command, capture_output=True, text=True)
    return done, read_results("out.ipynb").set_index("name")


@pages(NOTEBOOKS, quick=("fig1", "fig3", "fig7"))
def test_quick_preset(path):
    text = rerun(path, preset="quick")
    assert len(outputs("out.ipynb", "image/png")) == len(outputs(path, "image/png"))
    assert text.startswith("**This run has other parameters than the book:** `preset = 'quick'`")
    assert "stopped" not in set(read_results("out.ipynb").status)


def takes_other_physics(path):
    if path.stem[:4] in ("fig2", "fig4", "fig5"):
        return False  # Those have stricter tests below.
    return bool({"K", "z"} & set(defaults(path)))


@pages(filter(takes_other_physics, NOTEBOOKS), quick=("fig1", "your"))
def test_other_physics(path):
    usual = defaults(path)
    other = {"K": "4" if usual.get("K") == "3" else "3", "z": "6"}
    other = {name: other[name] for name in other if name in usual}
    text = rerun(path, preset="quick", **other)
    assert not re.search(VERDICT, text), "a verdict on physics not the paper's"
    assert set(read_results("out.ipynb").K) == {int(other["K"])}


def test_another_K_is_measured_at_its_own_transition_and_summed_up_at_the_top():
    text = rerun(notebook_path("fig5_er_hybrid"), preset="quick", K=4)
    found = read_results("out.ipynb").set_index("name").value
    assert found["z_c"] == pytest.approx(8 * (1 - 0.236262511106))
    assert found["nu"] == pytest.approx(2, abs=0.3)
    assert not re.search(VERDICT, text)
    note = outputs("out.ipynb", "text/markdown")[0]
    assert "`K = 4`" in note and "describe the book's own" in note and "| 6.10989991" in note


@pytest.mark.parametrize(("K", "beta"), [(1, 2), (7, 1)])  # K = 1 leaves the 2-core.
@pytest.mark.thorough
def test_a_continuous_transition_with_no_peak_or_hardly_an_attack(K, beta):
    text = rerun(notebook_path("fig4_er_continuous"), preset="quick", K=K)
    found = read_results("out.ipynb").set_index("name").value
    assert found["beta"] == pytest.approx(beta, rel=0.25)
    assert found["nu"] == pytest.approx(3, rel=0.25)
    right, spoiled = map(float, re.search(r"\| \$G\$ \| (\S+) \| (\S+) \|", text).groups())
    assert right < min(spoiled, 3)


@pytest.mark.thorough
def test_a_table_keeps_the_doubts_and_the_stops_of_its_figures():
    done, found = in_a_terminal("table2_cubic_exponents", K=2, discontinuous_K=4)
    nu = found.loc["cubic_continuous.nu"]
    assert done.returncode == 0 and abs(nu.value - 2.63) < nu.error + nu.systematic
    assert nu.status == "doubtful" and "lattices that are too small" in nu.reason
    assert "That transition is continuous" in found.reason["cubic_discontinuous"]
    assert "Do not trust" in done.stderr and "That transition is continuous" in done.stderr


def test_a_transition_that_does_not_exist_is_no_error_but_is_said():
    done, found = in_a_terminal("fig5_er_hybrid", K=2)
    assert done.returncode == 0 and "K = 2 has no hybrid transition" in done.stderr
    assert found[["page", "status", "K"]].to_numpy().tolist() == [["fig5_er_hybrid", "stopped", 2]]
    assert "no hybrid transition" in found.reason.iloc[0]


@pytest.mark.thorough
def test_a_valley_that_is_not_there_is_not_described():
    done, found = in_a_terminal("fig2_valley_and_hill", K=1, z=3)
    assert "G never rises" in found.reason["valley"] and "G never rises" in done.stderr
    assert "q_valley" not in found.index and found.value["q_c1"] == pytest.approx(2 / 3)
    assert "in the valley" not in "".join(outputs("out.ipynb", "text/markdown"))


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("fig4_er_continuous", {"sizes": "1e4,2e4,4e4", "samples": "[10, 20]"}, "each of the 3"),
        ("fig4_er_continuous", {"sizes": "[1e4, 2e4]"}, "Too few sizes: 2"),
        ("fig2_valley_and_hill", {"samples": "[10, 20]"}, "samples must be one number"),
        ("scorecard", {"K": 4}, "For another K, rerun a figure's page"),
    ],
)
def test_bad_input_is_an_error_with_its_cause(name, parameters, cause):
    done, found = in_a_terminal(name, **parameters)
    assert done.returncode != 0 and cause in done.stderr
    assert found.status.tolist() == ["stopped"] and cause in found.reason.iloc[0]


def test_too_little_data_is_said_plainly():
    text = rerun(notebook_path("fig7_cubic_continuous"), preset="quick", samples=2)
    assert "stops here.** Too few samples" in text


@pytest.mark.thorough
def test_three_sizes_cannot_show_a_drift_and_the_record_says_so():
    rerun(notebook_path("fig4_er_continuous"), preset="quick", sizes="1e4, 2e4, 8e4")
    found = read_results("out.ipynb").set_index("name")
    assert found.status["z_c"] == "ok" and found.status["nu"] == "doubtful"
    assert "may miss a drift with size" in found.reason["nu"]


@pytest.mark.thorough
def test_the_scan_in_the_guide():
    shutil.copy(notebook_path("fig5_er_hybrid"), ".")
    guide = (ROOT / "book" / "guide.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"(?s)### Scan a parameter.*?```python\n(.*?)```", guide)[1], names)
    nu = names["scan"].query("name == 'nu'")
    assert nu.K.tolist() == [3, 4] and nu.value.tolist() == pytest.approx([2, 2], abs=0.3)
    assert names["scan"].query("status == 'stopped'").K.tolist() == [2]
