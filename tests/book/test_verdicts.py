"""The rule that turns measurements into verdicts, and the table of published claims."""

import re

import numpy as np
import pytest

from kselective.book import verdicts
from kselective.scaling import Estimate, power_law


@pytest.mark.parametrize(
    ("ours", "reference", "expected"),
    [
        ((1.09, 0.03), (1, 0.04), "agrees"),
        ((1.12, 0.03), (1, 0.04), "undecided"),
        ((0.84, 0.03), (1, 0.04), "differs"),
        ((1.00, 0.30), (1, 0.04), "undecided"),
        ((2.00, 0.30), (1, 0.04), "differs"),
        ((1.01, 0.04), (1, 0), "agrees"),
        ((1.01, 0.06), (1, 0), "undecided"),
        ((1, 0), (1, 0), "agrees"),
        ((1.01, 0), (1, 0), "differs"),
    ],
)
def test_numbers(ours, reference, expected):
    assert verdicts.compare(Estimate(*ours), Estimate(*reference)).verdict == expected


@pytest.mark.parametrize(
    ("effect", "expected"),
    [((4, 1), "agrees"), ((2, 1), "undecided"), ((-4, 1), "differs"), ((0, 0), "differs")],
)
def test_qualitative_claims(effect, expected):
    assert verdicts.confirm(Estimate(*effect)).verdict == expected


def test_the_systematic_error_counts_and_a_rejected_fit_decides_nothing():
    ours, reference = Estimate(1.25, 0.05), Estimate(1, 0.05)
    assert verdicts.compare(ours, reference).verdict == "differs"
    ours.systematic = 0.15
    assert verdicts.compare(ours, reference).verdict == "agrees"
    for value in (1, 2):
        ours = Estimate(value, 0.05)
        ours.rejected = True
        assert verdicts.compare(1 * ours, reference).verdict == "undecided"
        assert verdicts.confirm(ours).verdict == "undecided"


def test_score_chooses_the_rule_by_the_kind_of_claim():
    scores = verdicts.score(
        {
            "er_hybrid.beta": Estimate(0.49, 0.01),
            "er_continuous.nu_ordinary": Estimate(2.5, 0.1),
            "valley.er": Estimate(0.2, 0.1),
            "cubic_discontinuous.tail": None,
        }
    )
    assert list(scores["verdict"]) == ["agrees", "differs", "undecided", "undecided"]
    np.testing.assert_allclose(scores["distance"], [0, 5, 2, np.nan])
    text = verdicts.readable(scores)
    assert list(text["paper"]) == ["0.49(2)", "3", "> 0", "-3"]
    assert list(text["ours"]) == ["0.490(10)", "2.50(10)", "0.20(10)", "not measured"]


def test_published_values_and_errors_match_their_printed_form():
    claims = verdicts.claims()
    assert claims.index.is_unique
    assert set(claims["versus"].dropna()) <= set(claims.query("kind == 'literature'").index)
    for id, printed in claims["printed"].dropna().items():
        digits, _, error = printed.rstrip(")").partition("(")
        unit = 10.0 ** -len(digits.partition(".")[2])
        bare = 0 if claims.loc[id, "kind"] == "literature" else 0.5
        assert verdicts.published(id).value == float(digits)
        assert verdicts.published(id).error == pytest.approx(unit * float(error or bare))


def with_errors(value, error, systematic=0):
    estimate = Estimate(value, error)
    estimate.systematic = systematic
    return estimate


def row(id, ours):
    return verdicts.score({id: ours}).loc[id]


@pytest.mark.parametrize(
    ("id", "ours", "words"),
    [
        ("er_hybrid.gamma", (1.46, 0.03), "^Ours is 10.0 errors above it.$"),
        ("er_hybrid.gamma", (0.84, 0.03), "^Ours is 2.4 errors below it.$"),
        ("er_hybrid.gamma", (1, 0.4), "too large for a test"),
        ("er_continuous.beta_ordinary", (1, 0.06, 0.08), "10.0%, too large for a test"),
        ("er_hybrid.nu_multiplex", (2, 0), "4.8% apart, which is 5.0 errors. The quoted value"),
        ("valley.er", (2, 1), "is 2.0 times its error"),
        ("valley.er", (9, 1), "^$"),
        ("er_hybrid.gamma", (1, 0.03), "^$"),
    ],
)
def test_a_reason_stands_beside_all_but_a_plain_agreement(id, ours, words):
    assert re.search(words, row(id, with_errors(*ours)).reason)


CLASS_ROWS = verdicts.claims()["versus"].dropna()


@pytest.mark.parametrize("id", CLASS_ROWS.index)
def test_every_class_is_held_to_one_standard_however_well_it_is_known(id):
    value = verdicts.published(CLASS_ROWS[id]).value
    expected = {
        (1.00, 0.00): "agrees",
        (0.96, 0.04): "agrees",
        (1.04, 0.001): "agrees",
        (1.00, 0.06): "undecided",
        (0.93, 0.03): "undecided",
        (0.70, 0.02): "differs",
        (1.40, 0.02): "differs",
    }
    for (share, error), verdict in expected.items():
        assert row(id, Estimate(share * value, error * value)).verdict == verdict


@pytest.mark.parametrize("other", [Estimate(1), Estimate(1, 0.001), Estimate(1, 0.05)], ids=str)
def test_a_nearer_or_more_precise_exponent_never_loses_its_agreement(other):
    misses, errors = np.linspace(0, 0.1, 12), np.linspace(0, 0.1, 12)
    for sign in -1, 1:
        found = [
            [verdicts.same_class(Estimate(1 + sign * miss, error), other) for error in errors]
            for miss in misses
        ]
        agrees = np.array([[one.verdict == "agrees" for one in line] for line in found], int)
        assert agrees[0, 0] and not agrees[-1, -1]
        assert (np.diff(agrees, axis=0) <= 0).all() and (np.diff(agrees, axis=1) <= 0).all()


def bent_law(exponent):
    """An exponent from points that miss their power law by more than chance allows."""
    sizes = 10.0 ** np.arange(3, 9)
    values = sizes**exponent * (1 + 0.03 * np.array([1, 0, -1, -1, 0, 1]))
    return power_law(sizes, Estimate(values, 0.01 * values)).exponent


def test_a_reproduced_row_waives_the_chi_square_both_ways_and_shows_the_doubt():
    for exponent, verdict in (0.96, "agrees"), (0.5, "differs"):
        ours = bent_law(exponent)
        scored = row("er_hybrid.gamma", ours)
        assert ours.rejected and scored.rejected and ours.reason in scored.reason
        assert scored.verdict == verdict


def test_no_other_doubt_is_waived_and_a_doubtful_number_cannot_hold():
    too_few = "There are too few sizes."
    assert row("er_hybrid.gamma", bent_law(0.96).reject(too_few)).verdict == "undecided"
    assert row("er_hybrid.gamma", Estimate(0.96, 0.01).reject(too_few)).reason == too_few
    assert row("er_continuous.gamma_ordinary", bent_law(1)).verdict == "undecided"
    effective = Estimate(4.14, 0.1).reject("It is an effective exponent.")
    assert row("limit.jump_nu", effective).verdict == "undecided"


def test_equal_exponents_would_refute_the_new_class():
    results = {name: Estimate(1, 0.005) for name in ("far.gamma", "er_continuous.gamma")}
    assert verdicts.new_class(results) is None
    for gamma, verdict in (1, "differs"), (2, "agrees"):
        results["far.tricritical_gamma"] = Estimate(gamma, 0.005)
        assert verdicts.confirm(verdicts.new_class(results)).verdict == verdict


def test_the_new_class_keeps_the_systematic_errors_and_doubts_of_its_exponents():
    results = {
        "far.tricritical_gamma": with_errors(2, 0.01, 0.04),
        "far.gamma": with_errors(1, 0.01, 0.03),
        "er_continuous.gamma": with_errors(0.96, 0.02, 0.5),
    }
    excess = verdicts.new_class(results)
    assert excess.value == pytest.approx(0.9)
    assert excess.systematic == pytest.approx(np.hypot(0.95 * 0.04, 0.03))
    results["far.gamma"] = results["far.gamma"].reject("It drifts.")
    assert verdicts.new_class(results).reason == "It drifts."


def test_a_measurement_fills_two_rows_only_against_two_references():
    rows = verdicts.claims().query("kind != 'literature'")
    assert rows["result"].notna().all() and not rows.duplicated(["result", "versus"]).any()
