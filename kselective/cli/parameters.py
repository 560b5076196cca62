"""Turn what people type into values: ``5,16``, ``[1e4, 1e5]``, ``1e6``.

papermill hands most of these over as strings. A parameter's name says what it must be: the name, or
its last word (``er_sizes``), is looked up in ``_PARSERS``. Any other is read as a Python literal.
"""

import ast
import difflib
import re
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ..checks import Degrees, degree_range, real_number, whole_number
from ..substrates.lattices import HYPERCUBIC, LATTICES

PRESETS = ("book", "quick", "paper")
_NUMPY = r"np\.\w+\(([^()]*)\)"  # How a tuple or a dict prints a NumPy number: np.int64(5).


def parse(name: str, value: object) -> Any:
    """Return the value that was meant for the parameter ``name``.

    Examples
    --------
    >>> parse("K", "5,16"), parse("sizes", "[1e5, 1e4]"), parse("samples", 1e6)
    ((5, 16), [10000, 100000], 1000000)
    >>> parse("cubic_Ks", "3, 4, 5:16")
    [3, 4, (5, 16)]
    """
    word = name.rpartition("_")[2]
    if word == "preset":
        return _one_of(PRESETS, str(value), "preset", value)
    if word == "Ks" and isinstance(value, str) and re.fullmatch(r"\s*\d+\s*:\s*\d+\s*", value):
        value = f"[{value}]"  # One range, where "5,16" would be two degrees.
    if name == "degrees" and (hasattr(value, "items") or ":" in str(value)):
        return _fractions_in_words(value)
    meant = _literal(value)
    if meant is None and word != "seed":
        return None
    if word in ("store", "scheduler", "path", "export", "table"):
        return str(value) if type(value) in (int, float) else value
    parser = _PARSERS.get(name) or _PARSERS.get(word)
    return parser(meant, name) if parser else meant


def check_names(given: Iterable[str], valid: list[str], hint: str = "") -> None:
    """Refuse a name that is not valid, and suggest one that is if it is near."""
    for name in given:
        if name not in valid:
            advice = f"{_suggestion(name, valid)}This notebook takes {', '.join(valid)}. {hint}"
            raise ValueError(f"There is no parameter {name!r}. {advice.strip()}")


def _suggestion(word: str, choices: Iterable[str]) -> str:
    spelling = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(word.lower(), spelling, 1, cutoff=0.5)
    return f"Did you mean {spelling[near[0]]!r}? " if near else ""


def _literal(value: object) -> Any:
    """Text becomes numbers and lists where it can, and a whole float becomes an int."""
    if isinstance(value, str):
        if value.strip().lower() in ("", "none", "null"):
            return None
        text = re.sub(_NUMPY, r"\1", value.strip())
        text = re.sub(r"(\d+)\s*:\s*(\d+)", r"(\1, \2)", text)
        text = re.sub(r"(?<=[\d.])\s+(?=[\d.])", ",", text)
        try:
            value = ast.literal_eval(text)
        except (SyntaxError, ValueError):
            return value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return type(value)(_literal(item) for item in value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _fractions_in_words(value: Any) -> str:
    """A dict or a Series as text, which a record can keep and a caption can show."""
    if isinstance(value, str):
        return re.sub("[{}'\"]", "", re.sub(_NUMPY, r"\1", value))
    return ", ".join(f"{degree}: {fraction}" for degree, fraction in value.items())


def _one_of(choices: Collection[str], word: str, name: str, typed: object) -> str:
    if word not in choices:
        message = f"{name} must be one of {', '.join(choices)}, not {typed!r}. "
        raise ValueError((message + _suggestion(word, choices)).strip())
    return word


def _degrees(value: object, name: str) -> Degrees:
    ends = degree_range(value[0] if isinstance(value, list) and len(value) == 1 else value)
    return ends[0] if ends and ends[0] == ends[1] else ends


def _lattice(value: object, name: str) -> str:
    word = re.sub(r"[\W_]|hypercubic|lattice", "", str(value).lower())
    by_dimension = {str(dimension): name for dimension, name in HYPERCUBIC.items()}
    return _one_of(LATTICES, by_dimension.get(word.removesuffix("d"), word), name, value)


def _exponent(value: object, name: str) -> float:
    """Exponents are often known as fractions, such as -1/8."""
    above, slash, below = str(value).partition("/")
    try:
        return float(Fraction(above) / Fraction(below if slash else 1))
    except (ValueError, ZeroDivisionError):
        raise ValueError(f"{name} must be a number, such as 0 or -1/8, not {value!r}") from None


def _correction(value: object, name: str) -> object:
    """An exponent, or a word such as ``free``, which the fit itself checks."""
    is_word = isinstance(value, str) and value.isalpha()
    return value if is_word else _exponent(value, name)


_count = partial(whole_number, low=1)
_probability = partial(real_number, low=0, high=1)
_Parser = Callable[[Any, str], Any]


def _list_of(parser: _Parser) -> _Parser:
    def parse_list(value: object, name: str) -> list[Any]:
        items = value if isinstance(value, list | tuple) else [value]
        if not items:
            raise ValueError(f"{name} must not be empty")
        return [parser(item, name) for item in items]

    return parse_list


def _one_or_more(parser: _Parser) -> _Parser:
    return lambda value, name: (
        _list_of(parser)(value, name) if isinstance(value, list | tuple) else parser(value, name)
    )


_PARSERS: dict[str, _Parser] = {
    "K": _degrees,
    "Ks": _list_of(_degrees),
    "lattice": _lattice,
    "x_exponent": _exponent,
    "y_exponent": _exponent,
    "correction": _correction,
    "z": real_number,
    "zs": _list_of(real_number),
    "seed": whole_number,
    "workers": _count,
    "samples": _one_or_more(_count),
    **dict.fromkeys(["q", "p"], _one_or_more(_probability)),
    **dict.fromkeys(["n", "N", "L", "side", "size", "points", "networks"], _count),
    **dict.fromkeys(["sizes", "sides"], lambda v, name: sorted(set(_list_of(_count)(v, name)))),
}
