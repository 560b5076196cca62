"""The ``export`` parameter: the files that it writes hold the numbers that were drawn."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from running import NOTEBOOKS, code_cells

from kselective.book import export, notebook, pictures, plots
from kselective.book.plotted import numbers, unnamed

COMMON = {"preset": "book", "seed": 0, "store": None, "scheduler": None}


@pytest.fixture(autouse=True)
def tidy():
    with plt.rc_context():
        yield
    export.send_to(None)
    plt.close("all")


def set_up(**parameters):
    return notebook.setup(COMMON | parameters, names="", usual={})


def show_a_line(height, name, alt="A line."):
    fig, (ax,) = plots.panels(height=1)
    ax.plot([0, 1], [0, height])
    plots.show(fig, alt, name)


def test_points_bins_bars_insets_and_marks_keep_their_numbers_and_names():
    fig, (a, b) = plots.panels(2, xlabel="$p$", ylabel="$G$")
    a.errorbar([1, 2, 3], [4, np.nan, 6], [0.5, 0.1, 0.25], 0.125, label="ours")
    a.axvline(1.5, label="critical")
    a.axhspan(4, 5, label="band")
    plots.inset(a, xlabel="u").stairs([7, 8], [0, 1, 3], label="density")
    b.bar([1, 2], [9, 10], width=0.5, label="exact")
    b.set_xticks([1, 2], ["one", "two"])
    found = dict(list(numbers(fig).groupby("label")))

    def rows(label, columns):
        return found[label].dropna(subset=columns.split())[columns.split()].to_numpy().tolist()

    assert rows("ours", "x y x_error y_error") == [[1, 4, 0.125, 0.5], [3, 6, 0.125, 0.25]]
    assert rows("ours", "panel x_name y_name")[0] == ["panel (a)", "$p$", "$G$"]
    assert rows("critical", "kind x") == [["vertical", 1.5]] and found["critical"].y.isna().all()
    assert rows("band", "y") == [[4], [5]] and found["band"].x.isna().all()
    assert rows("density", "x_low x_high y") == [[0, 1, 7], [1, 3, 8]]
    assert rows("density", "panel x_name")[0] == ["panel (a), inset", "u"]
    assert rows("exact", "x x_low y x_tick") == [[1, 0.75, 9, "one"], [2, 1.75, 10, "two"]]


@pytest.mark.parametrize("how", ["upper", "lower", "mesh"])
def test_a_colour_is_listed_where_it_is_drawn(how):
    fig, (ax,) = plots.panels()
    x, y = np.meshgrid(range(3), range(2))
    values = 10 * y + x
    drawn = ax.pcolormesh(x, y, values) if how == "mesh" else ax.imshow(values, origin=how)
    fig.colorbar(drawn, label="height")
    table = numbers(fig)
    assert len(table) == 6 and set(table.value_name) == {"height"}
    assert table.value.tolist() == (10 * table.y + table.x).tolist()


def test_a_series_has_the_name_that_it_was_given_and_never_that_of_its_look():
    fig, (a, b, c) = plots.panels(3)
    plots.points(a, [1], [2], [0.1], label="simulation")
    a.plot([1, 2], [2, 3], label="_theory")
    plots.points(b, [1], [2], [0.1])
    b.bar([1], [2])
    b.fill_between([1, 2], 0, 1)
    c.plot([1, 2], [2, 3])  # Alone in its panel, it is what the axis says.
    c.axhline(0)
    assert [text.get_text() for text in a.legend().texts] == ["simulation"]
    labels = numbers(fig).groupby("series").label.first().fillna("")
    assert labels.tolist() == ["simulation", "theory", "", "", "", "", ""]
    assert unnamed(fig) == ["panel (b): points", "panel (b): bars", "panel (b): outline"]


@pytest.mark.parametrize("page", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_series_of_the_book_has_a_name(page):
    """Give it a ``label``. One that starts with an underscore stays out of the legend."""
    outputs = [output for cell in code_cells(page) for output in cell.outputs]
    figures = [output for output in outputs if "panels" in output.get("metadata", {})]
    names = [re.search(r"\n(.*?), ", figure.data["text/plain"])[1] for figure in figures]
    lacking = [(n, figure.metadata["unnamed"]) for n, figure in zip(names, figures, strict=True)]
    assert not [f"{name}, {series}" for name, found in lacking for series in found]


def test_text_stays_text_and_the_fonts_are_truetype(tmp_path):
    set_up(export=tmp_path)
    fig, (ax,) = plots.panels(xlabel="=1+1", ylabel="a=b", title="@sum")
    ax.plot([0, 1], [-1, 1], label="+x")
    ax.set_xticks([0, 1], ["-y", "z"])
    plots.show(fig, "A line.", "Fig. 1")
    row = pd.read_csv(tmp_path / "fig_1.csv").iloc[0]
    texts = row[["x_name", "y_name", "title", "label", "x_tick"]].tolist()
    assert texts == ["'=1+1", "a=b", "'@sum", "'+x", "'-y"] and row.y == -1
    pdf = (tmp_path / "fig_1.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf


def test_each_figure_gets_its_files_and_the_run_stays_the_books_own(tmp_path, capsys):
    folder = tmp_path / "new" / "my figures"
    run = set_up(export=str(folder))
    assert "other parameters" not in capsys.readouterr().out and "export" not in run.parameters
    show_a_line(1, "Fig. B3.1")
    show_a_line(2, "Fig. B3.1")
    show_a_line(3, "Fig. B3.1", "Another line.")
    fig, (ax,) = plots.panels(height=1)
    (line,) = ax.plot([0, 1], [0, 0])
    pictures.film(fig, lambda t: line.set_ydata([0, t]), [4, 5], alt="A film.", name="Fig. 5")
    heights = {file.stem: pd.read_csv(file).y.max() for file in folder.glob("*.csv")}
    assert heights == {"fig_b3_1": 2, "fig_b3_1-2": 3, "fig_5": 5}
    assert all((folder / f"{stem}.pdf").read_bytes().startswith(b"%PDF") for stem in heights)

    set_up()  # A notebook with no such parameter.
    show_a_line(1, "Fig. 6")
    assert len(list(folder.iterdir())) == 6


@pytest.mark.parametrize(
    ("folder", "cause"), [("file", "is a file"), ("file/below", "cannot write"), (True, "name of")]
)
def test_a_bad_folder_is_refused_at_once(folder, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").write_text("mine")
    with pytest.raises((ValueError, TypeError), match=cause):
        set_up(export=folder)
    assert (tmp_path / "file").read_text(encoding="utf-8") == "mine"
