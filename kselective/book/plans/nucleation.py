"""What it takes to see a lattice collapse by nucleation: fronts, holes and plain lattices."""

import numpy as np
import pandas as pd

from ...substrates.planted import Planted
from .cubic import CubicJump, Fronts


class Nucleation(Fronts):
    """The `Fronts`, with tilted layers, and with lattices in which nothing is planted."""

    @property
    def correction(self) -> int | None:
        """The exponent of the correction in 1 / L, if there are enough widths to fit one."""
        return 1 if len(self.sizes) >= 6 else None

    def simulate_tilted(self, tilt: int) -> pd.DataFrame:
        """Return fronts from a tilted layer in cubes, with their ``p`` and side ``L``."""
        centre = self.locate()["centre"]
        window = self.locate()["tilted"]
        offsets = np.array(window["offsets"][str(tilt)])
        tilted = self.settings["tilted"]
        frames = []
        for side, samples in zip(tilted["sides"], tilted["samples"], strict=True):
            p = centre + window["width"] * offsets * side ** -window["decay"]
            runs = self.run.simulate(
                Planted(side, side, tilt=tilt), self.K, (1 - p).round(8), samples
            )
            frames.append(runs.assign(p=1 - runs.q, L=side))
        return pd.concat(frames, ignore_index=True)

    def simulate_plain(self) -> pd.DataFrame:
        """Return the lattices of Fig. 8, with their side ``L``, and the ``large`` ones marked.

        Those are the paper's, from a side of 100, or else the four largest.
        """
        jump = CubicJump(self.run, self.K)
        runs = jump.simulate()
        runs["L"] = np.cbrt(runs.N).round().astype(int)
        runs["large"] = runs["L"] >= min(100, jump.sizes[-4])
        return runs
