"""What every study shares: a plan of runs, its page's analysis, and the claims that it tests."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ...checks import Degrees
from ...scaling import Estimate
from .. import verdicts
from ..notebook import Job, Run
from ..pages import Page


class Study(ABC):
    """Where to simulate for one transition, and how often.

    The analysis is written on the figure's `page`, and nowhere else. Any variable of it is an
    attribute here: ``study.results`` runs the page's visible cells as far as ``results``.

    Parameters
    ----------
    run : Run
    K : int, (int, int) or None
    sizes : sequence of int, optional
        The default is ``sizes`` in the preset's table of ``data/presets/<name>.toml``.
    samples : int or sequence of int, optional
        Realizations at a point, for all sizes or for each. The default is the preset's
        ``samples``, interpolated for sizes that it does not list.
    """

    name: ClassVar[str]
    """Names the preset file, and starts the ids of this study's claims."""
    page: ClassVar[str]
    """The notebook with the analysis."""
    control: ClassVar[str]
    """The column of the control parameter."""
    published_K: ClassVar[int]
    """The K for which the paper studies this transition."""

    def __init__(
        self,
        run: Run,
        K: Degrees,
        sizes: Sequence[int] | None = None,
        samples: int | Sequence[int] | None = None,
    ) -> None:
        self.run, self.K, plan = run, K, run.settings(self.name)
        self.sizes = [int(size) for size in (plan["sizes"] if sizes is None else sizes)]
        if samples is None:
            planned = np.broadcast_to(plan["samples"], len(plan["sizes"]))
            samples = np.interp(np.log(self.sizes), np.log(plan["sizes"]), planned).tolist()
        if np.size(samples) not in (1, len(self.sizes)):
            run.stop(f"Give one number of samples, or one for each of the {len(self.sizes)} sizes.")
        self.samples = [round(count) for count in np.broadcast_to(samples, len(self.sizes))]

    @abstractmethod
    def jobs(self) -> list[Job]:
        """Return the simulations that the analysis needs."""

    def points(self) -> list[tuple[Any, Any, int]]:
        """Return each job's substrate, values of q and samples, after saying what they cost."""
        self.run.quote(jobs := self.jobs())
        return [(job.substrate, job.q, job.samples) for job in jobs]

    @cached_property
    def _page(self) -> Page:
        return Page(self.page, self, plan=self, run=self.run, K=self.K)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self._page.get(name)

    def follow(self, namespace: dict[str, Any]) -> None:
        """Take the analysis from the running page, a reader's changes included."""
        self._page.variables = namespace

    def without_smallest(self) -> Self:
        """Return the same study without its smallest size, to repeat the page's analysis."""
        study = type(self)(self.run, self.K, self.sizes[1:], self.samples[1:])
        vars(study)["runs"] = self.runs[self.runs["N"] > self.runs["N"].min()].copy()
        return study

    def claims(self) -> dict[str, Estimate | None]:
        """Return the `results` by the ids of the paper's own numbers and claims."""
        ids = verdicts.claims().index
        return {id: found for key, found in self.results.items() if (id := self._id(key)) in ids}

    def class_claims(self) -> dict[str, Estimate | None]:
        """Return the exponents by the ids of the claims that they equal another model's."""
        versus = verdicts.claims()["versus"].dropna()
        ours = versus[versus.index.str.startswith(self._id(""))]
        return {id: self.results[other.partition(".")[2]] for id, other in ours.items()}

    def _id(self, key: str) -> str:
        return f"{self.name}.{key}"
