import numpy as np
import pytest

from kselective.cli.parameters import check_names, parse


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [
        *[("K", text, (5, 16)) for text in ("5,16", "[5,16]", "(5, 16)", "5:16", "5 16", [5, 16])],
        *[("K", text, 4) for text in ("4", 4.0, "4,4", "[4]")],
        ("K", "none", None),
        ("er_Ks", "2,3", [2, 3]),
        ("Ks", "5:16", [(5, 16)]),
        ("condmat_Ks", "[5:16]", [(5, 16)]),
        ("sizes", "[1e5, 1e4]", [10**4, 10**5]),
        ("sizes", ["1e4", 1e5], [10**4, 10**5]),
        ("sizes", 1e6, [10**6]),
        ("samples", "1e6", 10**6),
        ("samples", "100,10", [100, 10]),
        ("q", "0.1 0.2", [0.1, 0.2]),
        ("z", "6", 6.0),
        ("store", 2024, "2024"),
        ("store", "1e6", "1e6"),
        ("scheduler", "tcp://127.0.0.1:8786", "tcp://127.0.0.1:8786"),
        ("network_path", "1,2", "1,2"),
        ("resamples", "1e3", 1000),
        ("hindrance", "printed", "printed"),
    ],
)
def test_what_people_type(name, typed, meant):
    assert repr(parse(name, typed)) == repr(meant)


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("K", "16,5"),
        ("K", "four"),
        ("K", 2.5),
        ("sizes", "[]"),
        ("sizes", "[1e4, big]"),
        ("samples", 0),
        ("q", 1.5),
        ("z", -1),
        ("seed", "x"),
        ("seed", None),
    ],
)
def test_a_bad_value_names_its_parameter(name, typed):
    with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
        parse(name, typed)


def test_the_nearest_name_is_suggested():
    with pytest.raises(ValueError, match="Did you mean 'K'"):
        check_names(["z", "k"], ["seed", "K", "z"])
    with pytest.raises(ValueError, match="Did you mean 'quick'"):
        parse("preset", "quik")


@pytest.mark.parametrize("kind", [int, float])
def test_numpy_numbers_as_papermill_writes_them(kind):
    sizes = np.array([1000, 20000], kind)
    for typed in str(tuple(sizes)), str(sizes), tuple(sizes), sizes:
        assert parse("sizes", typed) == [1000, 20000]


@pytest.mark.parametrize("typed", [{2, 5}, frozenset([2, 5]), "{2, 5}", "2,3,5"])
def test_a_set_of_degrees_is_refused_as_such(typed):
    with pytest.raises(ValueError, match=r"Sets of degrees are not supported.* degrees 2 to 5"):
        parse("K", typed)


def test_exponents_may_be_fractions_and_a_correction_a_word():
    assert parse("x_exponent", "3/4") == 0.75 and parse("y_exponent", "-1/8") == -0.125
    assert [parse("correction", v) for v in ("1.5/3", 1, "free", "none")] == [0.5, 1, "free", None]
    with pytest.raises(ValueError, match="x_exponent must be a number"):
        parse("x_exponent", "free")
