"""The checks that keep another table from passing as an edge list."""

from itertools import combinations
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .matrices import WIDE
from .nodes import Integers
from .options import Fault, Options, quote
from .rows import NUMBER, Rows, is_index, is_number, matches, numbers_in


def as_option(ends: Any) -> dict[str, Any]:
    """The option that chooses these two columns."""
    return {"columns": (ends[0] + 1, ends[1] + 1)}


def check_widths(header: list[str], rows: Rows, separator: str) -> None:
    """Refuse ragged rows: a name that holds the separator, an adjacency list, a file cut short."""
    width, widths, n_named = rows.width, rows.widths, len(header)
    short = widths < width
    if header and separator != " ":  # Hand-made tables leave out their last, empty cells.
        short[:-1], short[-1] = False, short[-1] and short.sum() == 1
    if header and (n_named > width or not matches(rows.column(n_named), f"{NUMBER}|^$").all()):
        width = n_named
    if (bad := short | ((widths > width) & matches(rows.column(width), "."))).any():
        cures = [{"columns": (1, 2)}] * (np.mean(widths == rows.width) > 0.7)
        cures += [{"format": "adjlist"}] * (len(rows.column(0).unique()) == len(rows))
        cause = f"does not have the {width} fields of the other rows. Quote a name that holds the"
        rows.refuse(bad, f"{cause} separator", *cures)


def check_columns(rows: Rows, ends: Any, named: bool, pairs: Integers, options: Options) -> None:
    """Question two columns out of several, if the table suggests that the others matter too."""
    line, width, n, choice = rows.lines[0], rows.width, pairs.max() + 1, as_option(ends)
    if len(rows) == 2 and width > 4 and not named:
        raise Fault(line, f"2 rows of {width} fields may be edges in columns; transpose them")
    trivial = n < 3 or np.mean(pairs[:, 0] == pairs[:, 1]) > 0.5
    if (width > WIDE and not named) or (trivial and width > 3 and len(rows) > 2):
        cause = f"{len(rows)} rows of {width} fields are no square matrix and an odd edge list"
        raise Fault(line, cause, {"format": "matrix"}, *[choice] * int(not trivial))
    if n > 3 and len(rows) in (n * n, n * (n - 1), n * (n - 1) // 2, n * (n + 1) // 2):
        zero = numbers_in(rows.column(rows.width - 1)) == 0
        if zero.mean() > 0.1 and len(np.unique(pairs, axis=0)) == len(rows):
            cause = "every pair is listed, and is an edge even with a value of 0; remove such rows"
            options.doubts.append(Fault(rows.lines[zero.argmax()], cause))
    if not named:
        _compare_columns(rows[:: max(1, len(rows) // 20_000)], tuple(ends), rows, options)


def _compare_columns(sample: Rows, ends: tuple[int, ...], rows: Rows, options: Options) -> None:
    cells = [np.array(sample.column(i)) for i in range(rows.width)]
    values = [set(column) - {""} for column in cells]

    def overlap(pair: Any) -> float:
        a, b = (values[i] for i in pair)
        return len(a & b) / len(a | b) if len(a & b) > (pair != ends) else 0

    def loops(pair: Any) -> bool:
        return bool(np.any(cells[pair[0]] == cells[pair[1]]))

    best = max(combinations(range(rows.width), 2), key=overlap)
    wrong = overlap(best) > 10 * overlap(ends)
    # Names further right, as in "A binds B", when the two columns have no node in common.
    named = [i for i in range(ends[1] + 1, rows.width) if len(values[i]) > len(values[ends[1]])]
    if not overlap(ends) and (named := [i for i in named if not any(map(is_number, values[i]))]):
        best, wrong = (ends[0], named[0]), True
    # Row numbers, unless the edges simply run along a path.
    first, second = (rows[:1000].column(i).to_pylist() for i in (0, 1))
    counter = ends[0] == 0 and len(rows) > 3 and is_index(first)
    if counter and overlap((1, 2)) and np.mean(np.array(first[1:]) == second[:-1]) < 0.6:
        best, wrong = (1, 2), True
    # A time or a layer meets a node's id by chance, but the ends of an edge seldom meet.
    others = [pair for pair in combinations(range(rows.width), 2) if not loops(pair)]
    other = best if wrong else max(others, key=overlap, default=ends)
    cause = f"in {quote(rows.head(1)[0])}, which fields are the nodes?"
    doubt = Fault(rows.lines[0], cause, as_option(other), as_option(ends))
    if wrong:
        raise doubt
    if len(rows) >= 20 and overlap(other) > max(0.5, overlap(ends) * (0.7 if loops(ends) else 2)):
        options.doubts.append(doubt)


def check_names(rows: Rows, ends: Any, names: pa.Array, pairs: Integers, options: Options) -> None:
    """Refuse a few words among numbers, such as a footer, and question names that list others."""
    words = ~matches(names, NUMBER)
    n_words, wordy = words.sum(), words[pairs]
    apart = (wordy[:, 0] == wordy[:, 1]).all() and wordy[:, 0].sum() <= 2
    lists = matches(names, r"[\w'][,;|] ?[\w']|\d \d")
    pieces = pc.split_pattern_regex(pc.utf8_trim(names.filter(lists), "[]{}'"), r"'?[,;| ]+'?")
    if lists.any() and np.mean(pc.is_in(pieces.flatten(), names)) > 0.5:
        line = rows.lines[lists[pairs].any(axis=1).argmax()]
        options.doubts.append(
            Fault(line, "several nodes in one cell are read as one; split the row")
        )
    elif 4 * n_words < len(names) or (apart and 2 * n_words < len(names)):
        rows.refuse(wordy.any(axis=1), "has a word where other rows have numbers", as_option(ends))
