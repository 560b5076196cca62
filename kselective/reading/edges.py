"""Edge lists and adjacency lists, and the checks that keep another table from passing as one."""

import re
from itertools import combinations
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..substrates.network import Network
from .formats import read_entries
from .headers import named_ends, read_rows, split_header
from .matrices import WIDE, read_matrix
from .nodes import Integers, note_lookalikes, number_labels, two_sided, with_declared
from .options import Options, fault, quote
from .rows import NUMBER, Rows, is_index, is_number, matches


def read_table(content: bytes, options: Options) -> Network:
    """Read an edge list, or whatever else the table turns out to be."""
    rows, above, separator = read_rows(content, options)
    konect = bool(len(above) and re.match(r"%\s*(sym|asym|bip)\b", above.head(1)[0]))
    n_nodes, n_right = _declared_size(above, rows, konect, options)
    if not (konect or n_nodes):
        if size := _size_line(rows, options):
            options.notes.append(f"line {rows.lines[0]} gives the size")
            if len(size) == 3:
                return read_entries(rows, options, valued=False)
            n_nodes, rows, options.header = (
                options.check_nodes(size[0], rows.lines[0]),
                rows[1:],
                False,
            )
        elif matrix := read_matrix(rows, options):
            return matrix
    header, rows = split_header(rows, above, options)
    ends, certain = _choose_columns(header, rows, options)
    if not options.columns and not konect:
        _check_widths(header, rows, separator)
    columns = [rows.column(i) for i in ends]
    for i, column in zip(ends, columns, strict=True):
        rows.refuse(pc.equal(column, ""), f"has no node in column {i + 1}")
    options.notes.append(
        f"edge list separated by {'white space' if separator == ' ' else repr(separator)}, "
        f"with the ends in columns {ends[0] + 1} and {ends[1] + 1} of {rows.width}"
    )
    bipartite = konect and "bip" in above.head(1)[0]
    if bipartite if options.bipartite is None else options.bipartite:
        (left, names), (right, others) = (number_labels(side, rows.lines) for side in columns)
        sizes = max(len(names), n_nodes), max(len(others), n_right)
        return two_sided(left, right, sizes, options)
    numbers, names = number_labels(pa.concat_arrays(columns), rows.lines)
    pairs = numbers.reshape(2, -1).T
    if not options.columns:
        if rows.width > 2 and not konect:
            _check_choice(ends, certain, pairs, rows)
        _check_strays(pairs, names, rows, ends)
    note_lookalikes(names, options)
    return with_declared(pairs, names, n_nodes or options.declared_nodes, options)


def read_adjacency_list(content: bytes, options: Options) -> Network:
    """Read rows that each give a node and then its neighbours."""
    options.comments = "#%" if options.comments is None else options.comments
    rows = read_rows(content, options)[0][int(bool(options.header)) :]
    labels, owners = (
        pc.utf8_rtrim(rows.data.flatten(), ":"),
        np.repeat(np.arange(len(rows)), rows.widths),
    )
    rows.refuse(pc.equal(rows.column(0), ""), "does not start with a node")
    filled = pc.not_equal(labels, "").to_numpy(False)
    numbers, names = number_labels(labels.filter(filled), rows.lines[owners := owners[filled]])
    first = np.diff(owners, prepend=-1) > 0
    options.notes.append("adjacency list")
    return Network(np.column_stack([numbers[first][owners], numbers])[~first], len(names), names)


def _declared_size(above: Rows, rows: Rows, konect: bool, options: Options) -> tuple[int, int]:
    """The node counts in SNAP's or KONECT's comments, once the edge count has been checked."""
    snap = r"(?i)#\s*Nodes:\s*(?P<left>\d+),?\s+Edges:\s*(?P<edges>\d+)(?P<right>)\s*$"
    sizes = r"%\s*(?P<edges>\d+)\s+(?P<left>\d+)\s+(?P<right>\d+)\s*$"
    for line, comment in zip(above.lines, above.head(), strict=False):
        if found := re.match(sizes if konect else snap, comment):
            n_nodes = options.check_nodes(int(found["left"]), line)
            if len(rows) < int(found["edges"]):
                raise fault(
                    line,
                    f"{int(found['edges']):,} edges are declared but {len(rows):,} follow. "
                    f"If the file was shortened on purpose, pass skip={line}",
                )
            return n_nodes, int(found["right"] or 0)
    return 0, 0


def _size_line(rows: Rows, options: Options) -> list[int]:
    """The first row if it is a size: nodes; nodes and edges; or rows, columns and entries."""
    first, body = rows.head(1)[0], rows[1:]
    if options.header is False or options.format == "matrix" or not len(body) or len(first) > 3:
        return []
    if not all(cell.isdecimal() for cell in first):
        return []
    size = [int(cell) for cell in first]
    counts_rows, stands_out = len(size) > 1 and size[-1] == len(body), len(size) != body.width
    square = len(size) == 3 and size[0] == size[1]
    if not (counts_rows or stands_out or (square and size[2] > len(body))):
        return []
    ids = pa.concat_arrays([body.column(0), body.column(1)])
    fits = matches(ids, r"^\d{1,18}$").all() and pc.max(ids.cast(pa.int64())).as_py() <= max(
        size[:2] if len(size) == 3 else size[:1]
    )
    if square and (stands_out or (counts_rows and fits)):
        return size
    if not fits or (len(size) == 2 and not counts_rows) or (len(size) > 1 and body.width > 3):
        return []
    if options.header or (stands_out and counts_rows) or size == [len(pc.unique(ids))]:
        return size
    if len(size) == 3 and not square:
        return []
    cause = "may give the size of the network, or be data; pass header=True or header=False"
    raise fault(rows.lines[0], f"{quote(first)} {cause}")


def _choose_columns(header: list[str], rows: Rows, options: Options) -> tuple[list[int], bool]:
    """The columns of the two ends, and whether they are known rather than assumed."""
    if options.columns:
        known: dict[Any, int] = {i + 1: i for i in range(rows.widths.max())}
        known |= {name: i for i, name in reversed(list(enumerate(header)))}
        for column in options.columns:
            if column not in known:
                names = f" or be among {quote(header)}" if header else ""
                raise ValueError(
                    f"columns must count from 1 to {rows.width}{names}, not {column!r}"
                )
        return [known[column] for column in options.columns], True
    if rows.width < 2:
        cause = 'is not an edge. Pass separator="X" if it has two nodes, or format="adjlist"'
        rows.refuse(rows.widths < 2, cause)
    ends, certain = named_ends(header) if header else ([0, 1], False)
    if len(ends) < 2 or not (certain or ends[1] == ends[0] + 1):
        raise ValueError(f"the header {quote(header)} does not name two nodes; pass columns=(1, 2)")
    return ends[:2], certain and len(header) >= rows.width


def _check_widths(header: list[str], rows: Rows, separator: str) -> None:
    """Refuse ragged rows: a name that holds the separator, an adjacency list, a file cut short."""
    width, widths = rows.width, rows.widths
    short = widths < width
    if header and separator != " ":  # Hand-made tables leave out their last, empty cells.
        short[:-1], short[-1] = False, short[-1] and short.sum() == 1
    if header and (
        len(header) > width or not matches(rows.column(len(header)), f"{NUMBER}|^$").all()
    ):
        width = len(header)
    rows.refuse(
        short | ((widths > width) & pc.not_equal(rows.column(width), "").to_numpy(False)),
        f"does not have the {width} fields of the other rows. Quote a name that holds the "
        'separator, or pass columns=(1, 2) to ignore the other fields, or format="adjlist"',
    )


def _check_choice(ends: list[int], certain: bool, pairs: Integers, rows: Rows) -> None:
    """Refuse two columns out of several, if the table suggests that they are the wrong ones."""
    choice = f"columns=({ends[0] + 1}, {ends[1] + 1})"
    trivial = pairs.max() < 2 or np.mean(pairs[:, 0] == pairs[:, 1]) > 0.5
    if (rows.width > WIDE and not certain) or (trivial and rows.width > 3 and len(rows) > 2):
        raise fault(
            rows.lines[0],
            f"{len(rows)} rows of {rows.width} fields are no square matrix and an odd edge list; "
            f'pass {choice}, or format="matrix"',
        )
    if certain:
        return
    sample = rows[:: max(1, len(rows) // 20_000)]
    values = [set(sample.column(i).to_pylist()) - {""} for i in range(rows.width)]

    def overlap(pair: Any) -> float:
        a, b = (values[i] for i in pair)
        return len(a & b) / len(a | b) if len(a & b) > (list(pair) != ends) else 0

    best = max(combinations(range(rows.width), 2), key=overlap)
    doubtful = overlap(best) > 10 * overlap(ends)
    # Names further right, as in "A binds B", when the two columns have no node in common.
    named = [i for i in range(ends[1] + 1, rows.width) if len(values[i]) > len(values[ends[1]])]
    if not overlap(ends) and (named := [i for i in named if not any(map(is_number, values[i]))]):
        best, doubtful = (ends[0], named[0]), True
    # Row numbers, unless the edges simply run along a path.
    counter = ends[0] == 0 and len(rows) > 3 and is_index(rows[:1000].column(0).to_pylist())
    if counter and overlap((1, 2)) and np.mean(pairs[:, 1] == pairs[:, 0] + 1) < 0.7:
        best, doubtful = (1, 2), True
    if doubtful:
        raise fault(
            rows.lines[0],
            f"in {quote(rows.head(1)[0])}, which fields are the nodes? "
            f"Pass columns=({best[0] + 1}, {best[1] + 1}) or {choice}",
        )


def _check_strays(pairs: Integers, names: NDArray[Any], rows: Rows, ends: list[int]) -> None:
    """Refuse a few words among numbered nodes: a total, a footer, or a missing value."""
    if names.dtype != object:
        return
    words = ~matches(pa.array(names, pa.large_string()), NUMBER)
    n_words, wordy = words.sum(), words[pairs]
    apart = (wordy[:, 0] == wordy[:, 1]).all() and wordy[:, 0].sum() <= 2
    if 4 * n_words < len(names) or (apart and 2 * n_words < len(names)):
        rows.refuse(
            wordy.any(axis=1),
            "has a word where other rows have numbers. Remove it, or pass "
            f"columns=({ends[0] + 1}, {ends[1] + 1}) to read it as a node",
        )
