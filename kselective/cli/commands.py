"""What ``kselective sweep`` and ``kselective theory`` do."""

import inspect
import os
import warnings
from argparse import Namespace
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import kselective as ks

from ..checks import Degrees, in_words, probabilities, whole_number
from ..degrees import from_words
from ..substrates import FILES
from ..substrates.base import Substrate
from ..substrates.lattices import DIMENSIONS, HYPERCUBIC, LATTICES, side_for
from ..writing import check_writable, replacing
from . import report
from .parameters import parse


def theory(args: Namespace) -> None:
    """Print the transitions of an infinite random network."""
    K = parse("K", args.K)
    if args.degrees is None:
        z = parse("z", args.z)
        degrees = ks.theory.poisson(z)
        title = "Erdos-Renyi network"
    else:
        degrees = from_words(parse("degrees", args.degrees))
        z = np.arange(len(degrees)) @ degrees
        title = f"Configuration model ({args.degrees})"
    points = ks.theory.transitions(degrees, K)
    print(f"{title} with z = {z:g}, {_named(K)}")
    if not points:
        print("No transition: there is no giant component at any q.")
        return
    print(f"{'transition':<12}{'q':>13}{'z(1 - q)':>15}{'G before':>12}{'G after':>12}")
    for q, kind, before, after in points:
        print(f"{kind:<12}{q:13.9f}{z * (1 - q):15.9f}{before:12.7f}{after:12.7f}")


def sweep(args: Namespace, reading: dict[str, Any]) -> None:
    """Simulate G(q), report the valley, and write the table and the plot."""
    K, q, samples = parse("K", args.K), _q_values(args), parse("samples", args.samples)
    seed, workers = parse("seed", args.seed), parse("workers", args.workers)
    samples = None if samples is None else whole_number(samples, "samples", 1)
    output = _writable(args.output, (".csv", ".parquet"), args.network)
    picture = _writable(args.plot, (".png", ".pdf", ".svg"), args.network)

    name, substrate = _substrate(args, reading, seed)
    n, n_edges = substrate.n_nodes, substrate.n_edges
    print(f"{name}: {n:,} nodes, {n_edges:,} edges, mean degree {2 * n_edges / n:.2f}")
    for note in getattr(substrate, "notes", []):
        print(f"  {note}")
    samples = samples or report.default_samples(n)
    print(f"{_named(K)}, values of q: {len(q)}, samples at each: {samples:,}, seed: {seed}")
    call = {"substrate": substrate, "q": q, "seed": seed, "store": args.store}
    call |= {"workers": workers, "progress": not args.no_progress}
    runs = ks.simulate(K=K, samples=samples, **call)

    if output:
        _save_table(runs, output)
    print(*report.describe(runs, n_edges, n), sep="\n")
    if picture:
        bond = ks.simulate(K=None, samples=min(samples, report.default_samples(n)), **call)
        _save_plot(picture, name, runs, bond, substrate, K)
    for path in filter(None, (output, picture)):
        print(f"Wrote {path}")


def _named(K: Degrees) -> str:
    return f"K = {in_words(K) if isinstance(K, tuple) else K}"


def _q_values(args: Namespace) -> list[float]:
    if ":" not in args.q:
        return np.unique(probabilities(parse("q", args.q))).tolist()
    ends = probabilities([parse("q", end) for end in args.q.split(":")])
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise ValueError(f"q must be a rising range LOW:HIGH or a list, not {args.q}")
    points = whole_number(parse("points", args.points), "points", 2, 10_000)
    # Rounded, so that another grid finds the same q in a store.
    return np.linspace(ends[0], ends[1], points).round(10).tolist()


def _substrate(args: Namespace, reading: dict[str, Any], seed: int) -> tuple[str, Substrate]:
    """The title and the substrate that the arguments name."""
    word = args.network
    make = _maker(word)
    takes = list(inspect.signature(make).parameters) if make else []
    flags = {"N": "-N", "z": "-z", "L": "-L", "degrees": "--degrees"}
    given = {name: getattr(args, name) for name in flags if getattr(args, name) is not None}
    unused = [flags[name] for name in given if name not in takes]
    unused += [f"--{name.replace('_', '-')}" for name in reading if make]
    if unused:
        raise ValueError(f"{unused[0]} does not apply to {word if make else 'a file'}")
    if make:
        given["seed"] = seed
        return make(**{name: parse(name, given[name]) for name in takes if name in given})
    options = {name: _reading_option(name, value) for name, value in reading.items()}
    return report.file_label(word), ks.read_network(word, **options)


def _maker(word: str) -> Callable[..., tuple[str, Substrate]] | None:
    """The function that makes the substrate of this name, or None if the word names a file."""

    def lattice(L: int | None = None) -> tuple[str, Substrate]:
        if L is None:
            L = side_for(27_000, DIMENSIONS[word])
        return f"{word.capitalize()} lattice", LATTICES[word](L)

    if word not in ("er", "cubic", "polymer") and Path(word).is_file():
        return None
    if word in LATTICES:
        return lattice
    if word == "hypercubic":
        raise ValueError(f"name the lattice by its dimension: {', '.join(HYPERCUBIC.values())}")
    if word in FILES.values():
        return getattr(import_module(f"kselective.substrates.{word}"), "for_command", None)
    return None


def _reading_option(name: str, value: Any) -> Any:
    if name == "columns":
        columns = [column.strip() for column in value.split(",")]
        return [int(column) if column.isdecimal() else column for column in columns]
    if name == "separator":
        return value.replace(r"\t", "\t")
    return parse(name, value) if name.startswith(("max_", "skip")) else value


def _writable(name: str | None, suffixes: tuple[str, ...], source: str) -> Path | None:
    """Find out before the work starts, not after it, whether its result can be written."""
    if name is None:
        return None
    path = Path(name).expanduser()
    if path.suffix.lower() not in suffixes or path.is_dir():
        raise ValueError(f"{name} must be a file that ends in {' or '.join(suffixes)}")
    if path.exists() and Path(source).exists() and path.samefile(source):
        raise ValueError(f"{name} is the network itself, and would be overwritten")
    try:
        check_writable(path.resolve().parent)
        if path.is_file() and os.name == "nt":  # There, a file that is open cannot be replaced.
            path.open("ab").close()
    except OSError as error:
        raise ValueError(f"cannot write {name}: {error.strerror}") from None
    return path


def _save_table(runs: pd.DataFrame, file: Path) -> None:
    save = runs.to_csv if file.suffix.lower() == ".csv" else runs.to_parquet
    with replacing(file) as partial:
        save(partial, index=False)


def _save_plot(
    file: Path, name: str, runs: pd.DataFrame, bond: pd.DataFrame, substrate: Substrate, K: Degrees
) -> None:
    from matplotlib.figure import Figure

    from . import drawing

    drawing.use_style()
    fig = Figure(figsize=(6.4, 4.4))
    ax = fig.add_subplot()
    report.draw(ax, name, runs, bond, substrate.degree_distribution, K, substrate.n_nodes)
    with replacing(file) as partial, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # A file name in a script that the font lacks.
        fig.savefig(partial, format=file.suffix[1:].lower())
