"""What the benchmark compares. Each table makes one kind of comparison."""

import math
from collections.abc import Callable
from typing import NamedTuple


class Job(NamedTuple):
    kind: str
    arguments: tuple
    version: str = "now"  # Or "without" and one of numba's private options.


class Result(NamedTuple):
    seconds: float
    peak_bytes: float
    cutting: float = 0  # The parts of the seconds, where they are timed apart.
    removing: float = 0


class Table(NamedTuple):
    """``cells`` turns the results of a row's jobs into all of its cells but the first."""

    header: str
    rows: dict[str, tuple[Job, ...]]
    cells: Callable[..., list[str]]


# The critical points, as (substrate, p or z, K), and a lattice that collapses.
CONTINUOUS, JUMP, COLLAPSE = ("cubic", 0.346525, 4), ("cubic", 0.86832, 3), ("cubic", 0.86, 3)
HYBRID, TRICRITICAL = ("er", 4.53598541, 3), ("er", math.e, 2)
ER_CONTINUOUS = ("er", 1.77050287, 3)
# The C program takes weights, where the library takes words.
DEGREES = {
    "regular 6": [0] * 6 + [1],
    "scale_free 2.5": [0] * 3 + [k**-2.5 for k in range(3, 51)],
}


def simulate(point: tuple, size: float, samples: int, workers: int = 1) -> Job:
    return Job("simulate", (point[0], size, *point[1:], samples, workers))


def beside(version: str, jobs: dict[str, Job]) -> dict[str, tuple[Job, ...]]:
    return {name: (job, job._replace(version=version)) for name, job in jobs.items()}


def race(ours: Result, other: Result) -> list[str]:
    """Two times in milliseconds, and their ratio."""
    ratio = other.seconds / ours.seconds
    times = [f"{1e3 * result.seconds:,.1f}" for result in (ours, other)]
    return [*times, f"**{ratio:,.{2 if ratio < 5 else 0}f}**"]


def race_and_memory(ours: Result, other: Result) -> list[str]:
    return [*race(ours, other), *(f"{run.peak_bytes / 1e6:,.0f}" for run in (ours, other))]


def in_c(job: Job, samples: int) -> tuple[Job, Job]:
    return job, Job("c", (*job.arguments[:4], samples))


def in_stages(job: Job) -> tuple[Job]:
    """A tenth of the samples will do, since each stage is timed five times."""
    return (Job("stages", (*job.arguments[:4], job.arguments[4] // 10)),)


def shares(run: Result) -> list[str]:
    parts = run.cutting, run.removing, run.seconds - run.cutting - run.removing
    return [f"{1e9 * run.seconds:.1f}", *(f"{part / run.seconds:.0%}" for part in parts)]


LATTICES = {
    "K = 4, p = 0.346525": (CONTINUOUS, 100),
    "K = 3, p = 0.86832": (JUMP, 150),
    "K = 3, p = 0.86 (collapses)": (COLLAPSE, 20),
}
SIDES = {
    name: (simulate(point, 10, 50_000), simulate(point, 100, samples), simulate(point, 1000, 1))
    for name, (point, samples) in LATTICES.items()
}
RACES = {
    "Cubic, L = 100, K = 4": in_c(simulate(CONTINUOUS, 100, 100), 10),
    "Cubic, L = 215, K = 4": in_c(simulate(CONTINUOUS, 215, 10), 2),
    "Cubic, L = 100, K = 3": in_c(simulate(JUMP, 100, 150), 10),
    "Cubic, L = 215, K = 3": in_c(simulate(JUMP, 215, 15), 2),
    "Square, K = 2, q = 0.08": in_c(simulate(("square", 0.92, 2), 1000, 100), 10),
    "Square, K = 2, q = 0.1": in_c(simulate(("square", 0.9, 2), 1000, 50), 10),
    "Triangular, K = 3, q = 0.16": in_c(simulate(("triangular", 0.84, 3), 1000, 50), 10),
    "Triangular, K = 5, q = 0.3": in_c(simulate(("triangular", 0.7, 5), 1000, 50), 10),
    "4d, K = 4, q = 0.5": in_c(simulate(("4d", 0.5, 4), 32, 40), 5),
    "5d, K = 4, q = 0.6": in_c(simulate(("5d", 0.4, 4), 16, 40), 5),
    "Regular, N = 1e7, K = 4, q = 0.3": in_c(simulate(("regular 6", 0.7, 4), 1e7, 1000), 1),
    "Scale-free, N = 1e7, K = 3, q = 0.3": in_c(simulate(("scale_free 2.5", 0.7, 3), 1e7, 1000), 1),
    "ER, N = 1e7, hybrid": in_c(simulate(HYBRID, 1e7, 400), 1),
    "ER, N = 1e7, tricritical-like": in_c(simulate(TRICRITICAL, 1e7, 400), 1),
    "ER, N = 1e7, continuous": in_c(simulate(ER_CONTINUOUS, 1e7, 200), 1),
}
STAGES = {
    "Cubic, L = 10, K = 4": simulate(CONTINUOUS, 10, 50_000),
    "Cubic, L = 10, K = 3": simulate(JUMP, 10, 50_000),
    "Cubic, L = 100, K = 3 (collapses)": simulate(COLLAPSE, 100, 20),
} | {name: job for name, (job, _) in RACES.items() if job.arguments[0] not in ("er", *DEGREES)}
NETWORKS = {
    "1e7": simulate(TRICRITICAL, 1e7, 400),
    "1e10": simulate(TRICRITICAL, 1e10, 20),
    "1e12": simulate(TRICRITICAL, 1e12, 4),
}
CORE = Job("core", ("ours",))
THREADS = {
    "Cubic, L = 100, K = 4": (simulate(CONTINUOUS, 100, 200, 2), simulate(CONTINUOUS, 100, 100)),
    "ER, N = 1e7, hybrid": (simulate(HYBRID, 1e7, 800, 2), simulate(HYBRID, 1e7, 400)),
}
SWEEPS = {
    f"{name}, {when}": Job(kind, (word, "-K", "4"))
    for kind, when in {"first sweep": "the first time", "sweep": "later"}.items()
    for name, word in {"a file": "edges.txt", "`cubic`": "cubic", "`er`": "er"}.items()
}

TABLES = {
    "c": Table(
        "work | ours (ms) | C (ms) | speed-up | our peak (MB) | C's (MB)", RACES, race_and_memory
    ),
    "libraries": Table(
        "library | ours (ms) | theirs (ms) | speed-up | our peak (MB) | theirs (MB)",
        {name: (CORE, Job("core", (name.lower(),))) for name in ("NetworKit", "igraph")},
        race_and_memory,
    ),
    "threads": Table("work | two threads (ms) | one (ms) | speed-up", THREADS, race),
    "networks": Table(
        "N | ms | peak (MB)",
        {size: (job,) for size, job in NETWORKS.items()},
        lambda run: [f"{1e3 * run.seconds:,.1f}", f"{run.peak_bytes / 1e6:,.0f}"],
    ),
    "lattices": Table(
        "cubic lattice | ns a site, L = 10 | L = 100 | L = 1000 | peak bytes a site, L = 1000",
        SIDES,
        lambda *runs: [
            *(f"{run.seconds * k:.1f}" for run, k in zip(runs, (1e6, 1e3, 1), strict=True)),
            f"{runs[-1].peak_bytes / 1e9:.2f}",
        ],
    ),
    "stages": Table(
        "work | ns a site | cutting | removing | measuring",
        {name: in_stages(job) for name, job in STAGES.items()},
        shares,
    ),
    "sweeps": Table(
        "`kselective sweep` on | seconds",
        {name: (job,) for name, job in SWEEPS.items()},
        lambda run: [f"{run.seconds:.1f}"],
    ),
    "options": Table(
        "option and work | with (ms) | without (ms) | speed-up",
        beside("without _nrt", {"`_nrt`: cubic, L = 100, K = 4": simulate(CONTINUOUS, 100, 100)})
        | beside("without _nrt", {"`_nrt`: ER, N = 1e7, hybrid": simulate(HYBRID, 1e7, 400)})
        | beside(
            "without no_cfunc_wrapper",
            {"`no_cfunc_wrapper`: the first sweep of `cubic`": SWEEPS["`cubic`, the first time"]},
        ),
        race,
    ),
}
