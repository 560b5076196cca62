"""The pages, the tables, the scorecard and the README give the same values and verdicts."""

import re

import pandas as pd
import pytest
from running import NOTEBOOKS, ROOT, VERDICT, notebook_path, said

from kselective.book import read_results, verdicts
from kselective.scaling import Estimate


def test_the_scorecard_file_and_the_headlines_are_those_of_the_notebooks():
    scores = pd.read_csv(ROOT / "data" / "scorecard.csv", index_col="id")
    released = ["claim", "paper", "paper_error", "ours", "ours_error", "verdict"]
    assert list(scores) == [*released, "ours_systematic", "rejected", "question", "reason"]
    assert set(scores.question) == {"reproduced", "holds"}
    assert list(scores.reason.isna()) == list(scores.verdict == "agrees")
    assert set(scores.verdict[scores.rejected]) <= {"undecided"}
    assert list(scores.index) == list(verdicts.claims().query("kind != 'literature'").index)
    shown = {path.stem: said(path) for path in NOTEBOOKS}
    assert sorted(re.findall(VERDICT, shown["scorecard"])) == sorted(scores.verdict)
    counts = scores.verdict.value_counts().reindex(["agrees", "differs", "undecided"], fill_value=0)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert (
        "{} rows, of which {} agree, {} differs and {} are".format(len(scores), *counts) in readme
    )
    for passage in re.split(r"\n\n|\n- |\n\d\. ", readme):
        linked = "".join(shown[name] for name in re.findall(r"\(notebooks/(\w+).ipynb", passage))
        for figure in re.findall(r"\d\.\d+(?:\(\d+\))+", passage):
            assert figure in linked, f"the README has {figure}, but the page that it links does not"


@pytest.mark.parametrize("number", range(4, 9))
def test_the_tables_and_the_scorecard_have_the_numbers_of_a_figures_page(number):
    (path,) = (path for path in NOTEBOOKS if path.stem.startswith(f"fig{number}"))
    rows = [line for line in said(path).splitlines() if re.search(VERDICT, line)]
    assert len(rows) >= 4 and set(rows) <= set(said(notebook_path("scorecard")).splitlines())
    table = said(notebook_path("table1_er_exponents" if number < 7 else "table2_cubic_exponents"))
    found = read_results(path).set_index("name")
    for name in "gamma", "nu":
        result = Estimate(found.value[name], found.error[name])
        result.systematic = found.systematic[name]
        assert f"| {result}" in table


def test_the_plain_answers_rest_on_these_verdicts():
    """If one changes, so must the six answers in the scorecard and the README."""
    scores = pd.read_csv(ROOT / "data" / "scorecard.csv", index_col="id")
    assert list(scores.index[scores.verdict == "differs"]) == ["limit.tricritical_gamma"]
    assert set(scores.index[scores.verdict == "undecided"]) == {
        "valley.polymer",
        "er_hybrid.gamma",
        "er_hybrid.nu_multiplex",
        "limit.tricritical_nu",
        "cubic_continuous.beta_ordinary",
        "cubic_continuous.gamma_ordinary",
        "cubic_continuous.nu_ordinary",
        "cubic_discontinuous.gamma",
        "cubic_discontinuous.loglog_fails",
        "cubic_discontinuous.chi_diverges",
        "limit.jump_p_c",
    }
