"""The explorer page: its table against the library, and its sliders in a browser."""

import json
import re
import runpy
from pathlib import Path

import numpy as np
import pytest

from kselective import theory

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "book" / "explorer.py"))


def test_the_table_is_current():
    curves = json.loads(
        SCRIPT["TARGET"].read_text(encoding="utf-8").partition(" = ")[2].rstrip(";\n")
    )
    assert list(curves) == ["bond", *map(str, SCRIPT["KS"])]
    for K in SCRIPT["KS"]:
        for saved in curves[str(K)]["states"][5::30]:
            fresh = SCRIPT["state"](K, saved["mean"])
            np.testing.assert_allclose(saved.pop("path"), fresh.pop("path"), atol=1)
            assert saved == pytest.approx(fresh, abs=2e-4), "run `make explorer`"


def drawn(page, plot):
    points = page.get_attribute(f"#explorer-{plot} .curve", "points")
    return np.array([pair.split(",") for pair in points.split()], float)


def slide_to(page, q):
    """Move the slider for q to the first of its stops that reads so."""
    slide = """q => {
        const slider = document.getElementById("explorer-q");
        for (let stop = 0; stop <= slider.max; stop++) {
            slider.value = stop;
            slider.dispatchEvent(new Event("input", { bubbles: true }));
            if (slider.ariaValueText === q) return true;
        }
    }"""
    assert page.evaluate(slide, f"{q:.3f}")


def test_the_sliders_show_the_theory(page, book):
    page.goto((book / "book" / "explorer.html").as_uri())  # From disk, with no server at all.
    shapes = set()
    for K, z, q in [(4, 8, 0.2), (4, 8, 0.25), (2, 5, 0.5), (8, 14, 0), (1, 1.5, 1)]:
        page.fill("#explorer-K", str(K))
        page.fill("#explorer-z", str(z))
        slide_to(page, q)
        summary = page.inner_text("#explorer-summary")
        degrees = theory.poisson(z)
        exact = theory.solve(degrees, K, q)
        expected = [q, exact.removed, exact.G, *(s.q for s in theory.transitions(degrees, K))]
        assert [float(n) for n in re.findall(r"\d\.\d+", summary)] == pytest.approx(
            expected, abs=1e-3
        )
        G, path = drawn(page, "G"), drawn(page, "path")
        assert np.isfinite(G).all() and np.isfinite(path).all()
        # The curve runs from G = 0 at q = 1 to the intact network; the axis is 210 units tall.
        assert (G[0, 1] - G[-1, 1]) / 210 == pytest.approx(theory.solve(degrees, K, 0).G, abs=1e-3)
        shapes.add(path.tobytes())
    assert len(shapes) == 5


def test_each_key_moves_q_a_mouse_reaches_the_jump_and_back_keeps_the_plots(page, book_url):
    page.goto(f"{book_url}/book/explorer.html")
    slider = page.get_by_label("edges cut, q =")
    assert slider.bounding_box()["width"] > 3 * int(slider.get_attribute("max"))  # Pixels a stop.
    summaries = []
    for _ in range(8):
        slider.press("ArrowRight")
        summaries.append(page.inner_text("#explorer-summary"))
    assert len(set(summaries)) == 8
    assert sum(summary.startswith("At q = 0.236") for summary in summaries) == 2  # Both sides.

    before = drawn(page, "G")
    page.get_by_label("degree removed").press("ArrowLeft")
    assert page.inner_text("#explorer-K-value") == "3"
    assert not np.array_equal(drawn(page, "G"), before)
    left = page.inner_html("#explorer-panel"), slider.input_value()
    page.goto(f"{book_url}/_static/plot.js")
    page.go_back()
    assert page.input_value("#explorer-K") == "3"
    assert (page.inner_html("#explorer-panel"), slider.input_value()) == left
