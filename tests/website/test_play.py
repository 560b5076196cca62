"""The two pages to play with: their numbers against the library's, and their use in a browser."""

import json
import os
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.polynomial import Chebyshev
from scipy import stats

import kselective as ks

BOOK = Path(__file__).parents[2] / "book"
SCRIPT = runpy.run_path(str(BOOK / "play_collapse.py"))
MEASURED = json.loads(
    SCRIPT["TARGET"].read_text(encoding="utf-8").partition(" = ")[2].rstrip(";\n")
)
THOROUGH = bool(os.environ.get("KSELECTIVE_THOROUGH"))

# Park and Miller's generator, since a browser's own takes no seed.
SEEDED = "{ let x = 12345; Math.random = () => (x = (x * 48271) % 2147483647) / 2147483647; }"
FINAL_G = """([kind, side, K, q, samples]) => Array.from({ length: samples }, () => {
    const attack = new Attack(side ** 2, latticeEdges(kind, side, Math.random), K, q, Math.random);
    while (attack.targets.length) attack.step();
    return attack.largest().size / side ** 2;
})"""


@pytest.fixture
def open_toy(page, book):
    """A function that opens a page from disk, with no server at all."""

    def visit(name):
        page.add_init_script(SEEDED)
        page.goto((book / "book" / f"play_{name}.html").as_uri())

    return visit


@pytest.fixture
def phone(browser):
    """A narrow page that is worked by touch, in the dark theme."""
    size = {"width": 375, "height": 700}
    page = browser.new_page(viewport=size, has_touch=True, is_mobile=True, color_scheme="dark")
    yield page
    page.close()


def slide(page, toy, **values):
    for name, value in values.items():
        page.fill(f"#{toy}-{name}", str(value))


def numbers(page, toy):
    return [float(n) for n in re.findall(r"\d+(?:\.\d+)?", page.inner_text(f"#{toy}-summary"))]


# The collapse.


def test_the_measurements_are_current():
    # The small lattices have millions of rows.
    fresh = {"er": SCRIPT["er"](), "cubic": SCRIPT["cubic"](None if THOROUGH else [215, 316, 464])}
    for substrate, now in fresh.items():
        saved = MEASURED[substrate]
        assert saved["known"] == now["known"] and list(saved["curves"]) == list(now["curves"])
        for name, curves in now["curves"].items():
            for old, new in zip(saved["curves"][name][-len(curves) :], curves, strict=True):
                for key, tolerance in {"N": 0, "x": 1e-9, "y": 1e-6, "error": 2e-3}.items():
                    assert old[key] == pytest.approx(new[key], rel=tolerance), "run `make explorer`"
        assert saved == SCRIPT["with_hints"](saved)
    assert MEASURED["limits"] == SCRIPT["limits"]()


def chi_square(curves, centre, nu, power):
    """The page's chi-square and degrees of freedom, by NumPy's least squares."""
    N = np.concatenate([[curve["N"]] * len(curve["x"]) for curve in curves])
    x, y, error = (np.concatenate([curve[key] for curve in curves]) for key in ("x", "y", "error"))
    zeta = (x - centre) * N ** (1 / nu)
    smooth = Chebyshev.fit(zeta, y / N**power, 7, w=N**power / error)
    return np.sum(((y - N**power * smooth(zeta)) / error) ** 2), N.size - 8


def test_the_chi_square_and_its_verdict_are_right(page, open_toy):
    open_toy("collapse")
    verdicts = set()
    for data, centre, nu, power, dropped in [
        ("er chi", 1.7705, 3, 0.3333, 0),
        ("er chi", 1.74, 2, 0.5, 2),  # The sizes hardly overlap.
        ("er G", 1.7705, 3, -0.3333, 1),  # Their points all but coincide.
        ("cubic Pi", 0.346525, 2.629, 0, 3),
        ("cubic G", 0.3475, 4, -0.1, 0),
        ("cubic chi", 0.3465, 2.65, 0.68, 5),
    ]:
        page.select_option("#collapse-data", data)
        slide(page, "collapse", centre=centre, nu=nu, dropped=dropped)
        if power:
            slide(page, "collapse", ratio=abs(power))
        substrate, name = data.split()
        chi2, dof = chi_square(MEASURED[substrate]["curves"][name][dropped:], centre, nu, power)
        expected = [chi2, dof, stats.chi2.isf(0.01, dof)]
        assert numbers(page, "collapse")[:3] == pytest.approx(expected, rel=1e-7, abs=0.06)
        assert page.locator("#collapse-plot .marker").count() == dof + 8
        assert passes(page) == (stats.chi2.sf(chi2, dof) > 0.01)
        verdicts.add(passes(page))
        needed = MEASURED[substrate]["left_out"][name]
        assert (f"at least {needed}" in page.inner_text("#collapse-hint")) == (dropped < needed)
    assert verdicts == {True, False}

    page.select_option("#collapse-data", "er chi")  # Its sliders are as they were left.
    kept = [page.input_value(f"#collapse-{name}") for name in ("ratio", "centre", "dropped")]
    assert kept == ["0.5", "1.7705", "1"]


def passes(page):
    return "not rejected" in page.inner_text("#collapse-summary")


@pytest.mark.thorough
def test_the_collapse_does_what_its_page_says(page, open_toy):
    open_toy("collapse")
    assert not passes(page)
    for data, known_values_pass in ("er chi", True), ("er G", False):
        page.select_option("#collapse-data", data)
        page.click("#collapse-known")
        assert passes(page) == known_values_pass
    for _ in range(10):
        page.get_by_label("width, ").press("ArrowLeft")
    assert page.inner_text("#collapse-nu-value") == "2.90" and passes(page)

    page.select_option("#collapse-data", "cubic G")
    page.click("#collapse-known")
    assert numbers(page, "collapse")[0] > 2000
    for dropped in range(6):
        slide(page, "collapse", dropped=dropped)
        assert passes(page) == (dropped >= 4)
    slide(page, "collapse", centre=0.3466)
    assert not passes(page)
    slide(page, "collapse", ratio=0.145)
    assert passes(page)


# The attack.


def lattice(kind, side):
    """Like a wall of bricks, the triangular lattice has every other row moved by half a step."""
    nodes = np.arange(side**2).reshape(side, side)
    below = np.roll(nodes, -1, axis=0)
    ends = [np.roll(nodes, 1, axis=1), below]
    if kind == "triangular":
        ends.append([np.roll(row, (-1) ** index) for index, row in enumerate(below)])
    return ks.Network(np.vstack([np.c_[nodes.ravel(), np.ravel(end)] for end in ends]), side**2)


@pytest.mark.parametrize(
    ("kind", "K", "q"), [("square", 2, 0.1), ("square", 4, 0), ("triangular", 5, 0.05)]
)
def test_the_mean_G_is_the_librarys(kind, K, q, page):
    side, samples = 12, 40_000 if THOROUGH else 2000
    page.evaluate(SEEDED)
    page.add_script_tag(path=BOOK / "play" / "attack-model.js")
    toy = page.evaluate(FINAL_G, [kind, side, K, q, samples])
    library = ks.simulate(lattice(kind, side), K, q, samples=5 * samples).G
    error = np.hypot(stats.sem(toy), stats.sem(library))
    assert error < 0.01 and abs(np.mean(toy) - library.mean()) < 3.5 * error


def test_the_attack_steps_runs_and_pauses(page, open_toy):
    page.clock.install(time=0)
    page.clock.pause_at(1)
    open_toy("attack")
    start = page.inner_text("#attack-summary")
    page.press("#attack-step", "Enter")
    assert numbers(page, "attack")[0] == 1
    page.press("#attack-run", "Enter")
    page.clock.run_for(300)
    page.get_by_role("button", name="Pause").press("Enter")
    removed = numbers(page, "attack")[0]
    page.clock.run_for(300)
    assert numbers(page, "attack")[0] == removed > 1
    for _ in range(2):
        page.click("#attack-finish")
    assert "Targets: none" in page.inner_text("#attack-summary")
    assert page.locator("#attack-ends circle").count() == 1
    page.click("#attack-again")
    assert page.inner_text("#attack-summary") == start


def test_two_holes_from_the_keyboard_bring_the_lattice_down(page, open_toy):
    open_toy("attack")
    slide(page, "attack", K=4, q=0)
    for key in "Enter", "Enter", "ArrowRight":
        page.press("#attack-lattice", key)
    assert re.search("degree 5.*Removed: 1 .*Targets: none", page.inner_text("#attack-summary"))
    page.press("#attack-lattice", "Space")
    assert numbers(page, "attack")[:3] == [2, 1024, 2]  # The holes have two common neighbours.
    page.click("#attack-finish")
    assert numbers(page, "attack")[-1] < 0.3
    assert page.locator("#attack-ends circle").count() == 0

    # A hole in the top row takes an edge from the node straight across the border.
    page.click("#attack-again")
    page.click("#attack-lattice", position={"x": 200, "y": 5})
    page.press("#attack-lattice", "ArrowUp")
    assert re.search("Row 32.*degree 5", page.inner_text("#attack-summary"))


def span(page, *parts):
    """The height of screen that it takes to see all of these."""
    boxes = [page.locator(f"#{part}").bounding_box() for part in parts]
    return max(box["y"] + box["height"] for box in boxes) - min(box["y"] for box in boxes)


def test_the_toys_work_by_touch_with_sliders_and_plots_on_one_screen(phone, book):
    screen = 580  # A small phone's, less the bars of the browser and the book.
    phone.goto((book / "book" / "explorer.html").as_uri())
    assert span(phone, "explorer-panel") < screen

    phone.goto((book / "book" / "play_attack.html").as_uri())
    board = phone.locator("#attack-lattice")
    for kind in "square", "triangular":
        phone.select_option("#attack-kind", kind)
        for x, y in (20, 30), (200, 111), (320, 270):
            phone.tap("#attack-again")
            board.tap(position={"x": x, "y": y})
            corner, hole = board.bounding_box(), board.locator(".hole").bounding_box()
            middle = [hole["x"] + hole["width"] / 2, hole["y"] + hole["height"] / 2]
            assert middle == pytest.approx([corner["x"] + x, corner["y"] + y], abs=6)
        assert span(phone, "attack-lattice", "attack-K", "attack-finish") < screen
        assert span(phone, "attack-K", "attack-finish", "attack-ends") < screen

    phone.goto((book / "book" / "play_collapse.html").as_uri())
    before = numbers(phone, "collapse")[0]
    phone.get_by_role("button", name="Lower the critical point").tap()
    assert phone.inner_text("#collapse-centre-value") == "1.7799"
    assert numbers(phone, "collapse")[0] < before
    assert span(phone, "collapse-plot", "collapse-misses", "collapse-dropped") < screen
    assert phone.get_by_text("Back to top").count() == 0
