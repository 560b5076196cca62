"""The ``kselective`` command: its arguments, help and errors. ``commands`` does the work."""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from ..substrates.lattices import LATTICES

_EXAMPLES = """examples:
  kselective sweep edges.csv -K 4
  kselective sweep edges.csv -K 5:16 -o runs.csv --plot sweep.png
  kselective sweep er -N 1e6 -z 8 -K 4
  kselective sweep cubic -L 30 -K 3 -q 0:0.3 --samples 50 --store runs
  kselective sweep triangular -L 200 -K 3
  kselective sweep configuration -N 1e6 --degrees "regular 6" -K 4
  kselective sweep polymer -N 2000 -K 5
  kselective theory -K 4 -z 8"""

_DEGREES = '"regular 6", "poisson 8", "scale_free 2.5 3 50", p_0,p_1,... or 3:0.6,5:0.4'

_READING: dict[str, dict[str, Any]] = {
    "format": {"help": "edges, matrix, adjlist, mtx, pajek, gml, graphml, metis, sif, ..."},
    "columns": {"metavar": "A,B", "help": "the two ends of an edge, by name or counted from 1"},
    "header": {"action": argparse.BooleanOptionalAction, "help": "the first row is not data"},
    "separator": {"metavar": "CHAR", "help": r"between fields; \t is a tab"},
    "comments": {"metavar": "CHARS", "help": "what starts a comment line"},
    "skip": {"metavar": "LINES", "help": "ignore the top of the file"},
    "bipartite": {"action": argparse.BooleanOptionalAction, "help": "ends are of two kinds"},
    "encoding": {"metavar": "NAME", "help": "a code page, such as cp1251"},
    "member": {"metavar": "NAME", "help": "the file, sheet or variable to read"},
    "max_nodes": {"metavar": "N", "help": "refuse more nodes (default 1e8)"},
    "max_lines": {"metavar": "N", "help": "refuse more lines (default 5e7)"},
    "max_bytes": {"metavar": "N", "help": "refuse more unpacked bytes (default 1e9)"},
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        style = argparse.RawDescriptionHelpFormatter
        super().__init__(epilog=_EXAMPLES, formatter_class=style, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"kselective: error: {_one_line(message)} (see {self.prog} --help)\n")


def _parser() -> _Parser:
    parser = _Parser(
        prog="kselective",
        description="K-selective percolation: cut a fraction q of the edges, then remove\n"
        "random nodes of degree K until none is left. G is what stays connected.",
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="{sweep,theory}")
    about = "look for the fragile valley of a network by simulating G(q)"
    sweep = commands.add_parser("sweep", help=about, description=about)
    about = "print the exact transitions of an infinite random network"
    theory = commands.add_parser("theory", help=about, description=about)
    for command in (sweep, theory):
        command.add_argument("-K", required=True, help="the degree to remove; 2:5 means 2 to 5")
    add = theory.add_mutually_exclusive_group().add_argument
    add("-z", "--z", default="8", help="the mean of Poisson degrees (default 8)")
    add("--degrees", metavar="WORDS", help=_DEGREES)

    add = sweep.add_argument
    models = ", ".join(["er", "configuration", "polymer", *LATTICES])
    add("network", metavar="FILE", help=f"a network file, or one of {models}")
    add("-q", "--q", default="0:1", help="a range LOW:HIGH (default 0:1), or a list 0.1,0.2")
    add("--points", default="51", metavar="N", help="values of q in the range (default 51)")
    add("--samples", metavar="N", help="realizations for each q (default 8 to 200, by size)")
    add("--seed", default="0", metavar="N", help="picks the realizations (default 0)")
    add("--workers", metavar="N", help="threads (default: all cores)")
    add("--store", metavar="FOLDER", help="keep realizations there, to resume or add samples")
    add("-o", "--output", metavar="FILE", help="write every realization, as .csv or .parquet")
    add("--plot", nargs="?", const="sweep.png", metavar="FILE", help="draw G(q): .png, .pdf, .svg")
    add("--no-progress", action="store_true", help="show no progress bar")

    add = sweep.add_argument_group("shape of a model").add_argument
    add("-N", "-n", "--nodes", dest="N", help="nodes (default 1e5, or 5000 for polymer)")
    add("-z", "--z", help="mean degree of er (default 8)")
    add("-L", "--side", dest="L", help="side of a lattice (default: about 27,000 sites)")
    add("--degrees", metavar="WORDS", help=f"of configuration: {_DEGREES}")

    add = sweep.add_argument_group("reading FILE (an error names the one it needs)").add_argument
    for name, options in _READING.items():
        add(_flag(name), **options)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name may be outside the terminal's code page.
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    args = _parser().parse_args(argv)
    try:
        from . import commands  # Only now, so that --help waits for no library.

        if args.command == "theory":
            commands.theory(args)
        else:
            given = {name: getattr(args, name) for name in _READING}
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_: _complain("warning", str(message))
                commands.sweep(args, {name: v for name, v in given.items() if v is not None})
    except KeyboardInterrupt:
        store = getattr(args, "store", None)
        kept = f"; the same command resumes from {store}" if store else ""
        print(f"kselective: interrupted{kept}", file=sys.stderr)
        return 130
    except BrokenPipeError:  # The reader of the output has left, as `head` does.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, TypeError, OSError, MemoryError) as error:
        message = str(error) or "out of memory"
        if isinstance(error, OSError) and error.filename:
            message = f"{error.filename}: {error.strerror}"
        _complain("error", message)
        return 1
    return 0


def _complain(kind: str, message: str) -> None:
    print(f"kselective: {kind}: {_one_line(_as_flags(message))}", file=sys.stderr)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _as_flags(message: str) -> str:
    """Respell the advice of ``read_network``, such as ``header=False``, for the command line."""

    def respell(match: re.Match[str]) -> str:
        name, value = match.groups()
        if value in ("True", "False"):
            return _flag(name if value == "True" else f"no_{name}")
        return f"{_flag(name)} {re.sub('[() ]', '', value)}"

    pattern = rf'(?<= )({"|".join(_READING)})=(True|False|\d+|"[^"]*"|\(\d+, \d+\))'
    return re.sub(pattern, respell, message)


def _one_line(message: str) -> str:
    return "".join(char if char.isprintable() else " " for char in message)
