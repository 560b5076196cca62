"""What the book's notebooks share: parameters, presets, stores and text output. Needs IPython."""

import os
import re
import sys
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, TypeVar

import pandas as pd
from IPython.display import display
from numpy.typing import ArrayLike

import kselective as ks

from ..checks import Degrees
from . import files, kernel, parameters, plots

_Choice = TypeVar("_Choice")
_COMMON = ("preset", "seed", "store", "scheduler")


class Job(NamedTuple):
    """One call of :func:`~kselective.simulate` that a notebook needs."""

    substrate: Any
    K: Degrees
    q: ArrayLike
    samples: int
    rule: str = "random"


@dataclass(frozen=True)
class Run:
    """One execution of a notebook, as :func:`setup` returns it."""

    preset: str
    seed: int
    store: str | None
    scheduler: Any
    parameters: Mapping[str, Any]
    _quoted: list[Any] = field(default_factory=list)

    @property
    def data(self) -> Path:
        """The project's ``data`` folder, whatever the working directory."""
        return files.DATA

    @property
    def stores(self) -> list[Path]:
        """The folders that realizations are read from. New ones go to the first."""
        written = self.store or os.environ.get("KSELECTIVE_STORE")
        first = Path(written).expanduser() if written else files.CACHE
        stored = [] if self.preset == "quick" else [self.data / "realizations"]
        return list(dict.fromkeys(folder.resolve() for folder in [first, *stored]))

    def pick(self, *, book: _Choice, quick: _Choice, paper: _Choice) -> _Choice:
        """Return the value that belongs to this run's preset."""
        return {"book": book, "quick": quick, "paper": paper}[self.preset]

    def settings(self, name: str, table: str | None = None) -> dict[str, Any]:
        """Return a table of ``data/presets/<name>.toml``, by default this preset's."""
        with (self.data / "presets" / f"{name}.toml").open("rb") as file:
            return tomllib.load(file)[table or self.preset]

    def matches(self, **physics: object) -> bool:
        """Whether the named parameters have these values, as in ``run.matches(K=4, z=8)``."""
        return all(self.parameters[name] == value for name, value in physics.items())

    def simulate(
        self,
        substrate: Any,
        K: Degrees,
        q: ArrayLike,
        samples: int = 1,
        *,
        rule: str = "random",
        keep: bool = True,
    ) -> pd.DataFrame:
        """Return the realizations of one :class:`Job`, as :meth:`fetch` does."""
        return self.fetch([Job(substrate, K, q, samples, rule)], keep=keep)[0]

    def fetch(self, jobs: Iterable[Job], *, keep: bool = True) -> list[pd.DataFrame]:
        """Return each job's realizations, after saying what the missing ones will cost.

        ``keep=False`` is for runs too cheap to store: they go only to a store that the user named.
        """
        self.quote(jobs := list(jobs), keep=keep)
        return [ks.simulate(**self._call(job, keep), scheduler=self.scheduler) for job in jobs]

    def _call(self, job: Job, keep: bool) -> dict[str, Any]:
        return job._asdict() | {"seed": self.seed, "store": self.stores if keep else self.store}

    def quote(self, jobs: list[Job], *, keep: bool = True) -> None:
        """Say what the missing realizations will cost, if that is much and has not been said."""
        jobs = [job for job in jobs if repr(job) not in self._quoted]
        self._quoted.extend(map(repr, jobs))
        costs = [cost for job in jobs if (cost := ks.estimate(**self._call(job, keep))).missing]
        seconds = sum(cost.core_seconds for cost in costs)
        if costs and (seconds > 5 or self.preset == "paper"):
            time = f"{seconds / 3600:,.1f} hours" if seconds > 3600 else f"{seconds:.0f} seconds"
            # The kernel copies the process's own stderr both to the page and to the terminal,
            # so whoever started papermill sees the cost in time to press Ctrl-C.
            print(
                f"\nSimulating {sum(cost.missing for cost in costs):,} realizations: about {time} "
                f"on one core, and {max(cost.memory for cost in costs) / 1e6:,.0f} MB a worker.",
                file=sys.__stderr__,
                flush=True,
            )

    def stop(self, reason: str) -> NoReturn:
        """Say why there is nothing more to do, and leave the remaining cells unrun."""
        raise kernel.Stop(reason)


def setup(
    namespace: dict[str, Any],
    stop_on: tuple[type[Exception], ...] = (),
    *,
    names: str | None = None,
) -> Run:
    """Check and convert a notebook's parameters in place, and set the figure style.

    Parameters
    ----------
    namespace
        The notebook's ``globals()``, in the cell after the parameters cell.
    stop_on
        Exceptions that end the notebook as :meth:`Run.stop` does, with their message.
    names
        The notebook's own parameters, such as ``"K sizes samples"``. Every notebook has ``preset``,
        ``seed``, ``store`` and ``scheduler`` too. Other variables are left alone.
    """
    named = kernel.guess_names(namespace) if names is None else [*_COMMON, *names.split()]
    parameters.check_names(kernel.strays(namespace), named)
    if missing := [name for name in named if name not in namespace]:
        raise NameError(f"The parameters cell must set {', '.join(missing)}, and run first.")
    values = {name: parameters.parse(name, namespace[name]) for name in named}
    namespace.update(values)
    plots.use_style()
    kernel.stop_quietly_on((kernel.Stop, *stop_on), say)
    return Run(values["preset"], values["seed"], values["store"], values["scheduler"], values)


def say(text: str) -> None:
    """Show Markdown, with ``$`` for mathematics. nbval compares it letter by letter."""
    display({"text/markdown": text}, raw=True)


def table(rows: Any, formats: Mapping[str, str] | None = None) -> None:
    """Show a DataFrame, or a list of dicts, as a Markdown table without its index.

    ``formats`` maps a column to a format such as ``".3f"``; other floats get four digits.
    Cells are Markdown, so pass text from elsewhere through :func:`escape`.
    """
    frame = pd.DataFrame(rows, dtype=object)

    def cell(value: object, column: str) -> str:
        if value is None or value != value:
            return ""
        usual = ".4g" if isinstance(value, float) else ""
        return (
            value if isinstance(value, str) else format(value, (formats or {}).get(column, usual))
        )

    body = [map(cell, row, frame.columns) for row in frame.itertuples(index=False)]
    lines = [map(str, frame.columns), ["---"] * frame.shape[1], *body]
    say("\n".join(f"| {' | '.join(line)} |" for line in lines))


def escape(text: object) -> str:
    """Make a name safe in Markdown, where it then stays plain text.

    >>> escape("<b>|x")
    '&#60;b&#62;&#124;x'
    """
    return re.sub(r"[^\w ,]|_", lambda match: f"&#{ord(match[0])};", str(text))
