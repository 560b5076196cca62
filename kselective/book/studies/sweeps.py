"""G against q on the four substrates, and the valleys in those curves."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...checks import Degrees
from ...reading.datasets import CondMat
from ...scaling import Estimate
from ...scaling.valley import Valley, find_valley
from ...substrates.base import Substrate
from ...substrates.cubic import CubicLattice
from ...substrates.er import ErdosRenyi
from ...substrates.polymer import polymer_network
from ..notebook import Job

Plan = Mapping[str, Mapping[str, Any]]
"""A preset's table of ``data/presets/substrates.toml``, or the part for some substrates."""
Curves = dict[Degrees, pd.DataFrame]


def jobs(plan: Plan) -> dict[tuple[str, Degrees], Job]:
    """The runs of a plan, by the substrate's name and K."""
    planned = {}
    for name, part in sorted(plan.items(), key=lambda item: item[0] == "condmat"):  # May fail.
        if part.get("offline") and not part.get("path"):
            continue
        substrate, steps = _substrate(name, part), part["q"]
        q = np.linspace(0, 1, steps + 1).round(10) if isinstance(steps, int) else steps
        for listed in [*part["Ks"], None]:
            K = tuple(listed) if isinstance(listed, list) else listed
            planned[name, K] = Job(substrate, K, q, part["samples"])
    return planned


def curves(plan: Plan, fetch: Callable[[list[Job]], list[pd.DataFrame]]) -> dict[str, Curves]:
    """The realizations of a plan by substrate, then by K. ``fetch`` is that of a notebook's run."""
    planned = jobs(plan)
    found: dict[str, Curves] = {}
    for (name, K), runs in zip(planned, fetch(list(planned.values())), strict=True):
        found.setdefault(name, {})[K] = runs
    return found


def valleys(curves: Curves) -> dict[Degrees, Valley | None]:
    """Each K's valley. Together they have a chance of 1% of finding one that is only noise."""
    attacks = {K: runs for K, runs in curves.items() if K is not None}
    return {
        K: find_valley(runs, 0.01 / len(attacks)) if runs["sample"].max() > 0 else None
        for K, runs in attacks.items()
    }


def measure(curves: Mapping[str, Curves]) -> dict[str, Estimate | None]:
    """The depth of each substrate's deepest valley, and the reentrance of K = 4 on the lattice."""
    found = {name: valleys(by_K) for name, by_K in curves.items()}
    effects: dict[str, Estimate | None] = {}
    for name in ("er", "cubic", "polymer", "condmat"):
        deepest = max(filter(None, found.get(name, {}).values()), key=_depth, default=None)
        effects[f"valley.{name}"] = Estimate(deepest.depth, deepest.error) if deepest else None
    gap = found.get("cubic", {}).get(4)
    effects["cubic.reentrance"] = _reentrance(curves["cubic"][4], gap) if gap else None
    return effects


def _depth(valley: Valley) -> float:
    return valley.depth


def _reentrance(runs: pd.DataFrame, gap: Valley) -> Estimate:
    """The lower of the highest G on each side of the valley, minus G in it."""
    G = runs.groupby("q")["G"].agg(["mean", "sem"])
    before = G["mean"].loc[: gap.q_valley].idxmax()
    side = G.loc[[before, gap.q_hill], "mean"].idxmin()
    error = np.hypot(G.loc[side, "sem"], G.loc[gap.q_valley, "sem"])
    return Estimate(G.loc[side, "mean"] - gap.G_valley, error)


def _substrate(name: str, part: Mapping[str, Any]) -> Substrate:
    if name == "er":
        return ErdosRenyi(part["size"], part["z"])
    if name == "cubic":
        return CubicLattice(part["size"])
    if name == "polymer":
        # Aggregation and cyclization keep their balance at any size if n * c_a stays the same.
        return polymer_network(part["size"], seed=0, aggregation=6e-8 * (5000 / part["size"]))
    return CondMat(part.get("path"))
