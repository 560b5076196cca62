"""Time the library beside plain C and other libraries. Use an idle machine.

Every measurement is a fresh process, so that its peak memory is its own. The contestants take
turns, round after round, and the median round counts. Slow jobs run only in the first round.
"""

import argparse
import compileall
import json
import os
import platform
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tables import DEGREES, TABLES, Job, Result, Table

HERE = Path(__file__).resolve().parent
SLOW = 5  # Seconds.


def prepare(folder: Path) -> None:
    """Lay out the C program and a network file."""
    build = ["cc", "-O3", "-march=native", HERE / "baseline.c", "-o", folder / "baseline", "-lm"]
    subprocess.run(build, check=True)
    node = random.Random(0).randrange
    (folder / "edges.txt").write_text(
        "".join(f"{node(500)} {node(500)}\n" for _ in range(2000)), encoding="utf-8"
    )
    compileall.compile_dir(HERE.parent / "kselective", quiet=2)  # As installing does.


def measure(job: Job, folder: Path) -> Result:
    """Seconds for one realization or one command, and the peak resident size of the process."""
    paths = filter(None, [str(HERE.parent), os.environ.get("PYTHONPATH")])
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    if job.kind == "first sweep":
        variables["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(dir=folder)
    elif job.version.startswith("without"):
        variables["NUMBA_CACHE_DIR"] = str(folder / job.version)
    command = [sys.executable, HERE / "job.py", json.dumps(job)]
    degrees = ""
    if job.kind == "c":
        command = [folder / "baseline", *map(str, job.arguments)]
        if job.arguments[0] in DEGREES:
            command[1] = "degrees"
            degrees = " ".join(map(str, DEGREES[job.arguments[0]]))
    start = time.perf_counter()
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, cwd=folder, env=variables
    )
    with process.stdin:
        process.stdin.write(degrees)
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{job} failed")
    last = output.split()[-1]
    seconds, *parts = (
        [time.perf_counter() - start] if last == "all" else map(float, last.split(","))
    )
    return Result(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), *parts)


def warm_up(jobs: list[Job], folder: Path) -> None:
    """Fill the caches, so that the compiler's time and memory count only in a first sweep."""
    kinds = {"sweep", "simulate", "core"}
    needed = {(job.arguments[0], job.version) for job in jobs if job.kind in kinds}
    for word, version in sorted(needed):
        model = ("configuration", "--degrees", word) if word in DEGREES else (word,)
        if word in ("ours", "networkit", "igraph"):
            model = ("edges.txt",)
        measure(Job("sweep", (*model, "-K", "4", "--points", "2"), version), folder)


def report(table: Table, results: dict[Job, Result]) -> str:
    lines = [f"| {table.header} |", "|---|" + "--:|" * table.header.count("|")]
    for name, jobs in table.rows.items():
        lines.append(f"| {name} | {' | '.join(table.cells(*map(results.get, jobs)))} |")
    return "\n".join([*lines, ""])


def describe_machine() -> str:
    from importlib.metadata import version

    info = Path("/proc/cpuinfo")
    model = (
        re.search(r"model name\s*: (.*)", info.read_text(encoding="utf-8"))
        if info.exists()
        else None
    )
    compiler = subprocess.check_output(["cc", "--version"], text=True).splitlines()[0]
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "networkit", "igraph"))
    return (
        f"Measured on {model[1] if model else platform.processor()} with {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}, {packages} and {compiler}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--save", action="store_true", help="rewrite the tables in the book")
    args = parser.parse_args()

    rows = [row for name in args.tables for row in TABLES[name].rows.values()]
    runs: dict[Job, list[Result]] = {job: [] for row in rows for job in row}
    machine = describe_machine()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        prepare(folder)
        warm_up(list(runs), folder)
        jobs = sorted(runs, key=lambda job: str(job.arguments))  # Rivals run together.
        for turn in range(args.rounds):
            print(f"Round {turn + 1} of {args.rounds}: {len(jobs)} jobs", file=sys.stderr)
            for job in list(jobs):
                start = time.perf_counter()
                runs[job].append(measure(job, folder))
                if (
                    time.perf_counter() - start > SLOW or job.kind == "stages"
                ):  # They repeat within.
                    jobs.remove(job)
    results = {
        job: Result(*map(statistics.median, zip(*done, strict=True))) for job, done in runs.items()
    }
    texts = {name: report(TABLES[name], results) for name in args.tables}
    for name, text in (texts | {"machine": f"{machine}\n"}).items():
        print(text)
        if args.save:
            (HERE / "results" / f"{name}.md").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
