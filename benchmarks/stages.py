"""Where a lattice's time goes. The same realizations run whole, and stopped after each stage."""

import time

import numpy as np

from kselective.samplers import bonds, lattice
from kselective.samplers.jit import kernel
from kselective.samplers.random import start_stream
from kselective.simulation.experiment import Experiment
from kselective.substrates.lattices import LATTICES


@kernel
def _unmeasured(space, grid, q, call, removing):
    for sample in call.samples:
        start_stream(call.key, sample, space.stream)
        bonds.draw(space.stream, space.sites, space.words, space.copy, grid, q, call.stop)
        if removing:
            lattice._remove_all(space, grid, call.rule, call.log, call.stop)


def time_stages(name: str, side: int, p: float, K: int, samples: int) -> list[float]:
    """Seconds a site for all of a realization, for cutting, and for removing."""
    substrate, q = LATTICES[name](side), 1 - p
    call = Experiment(substrate, K, 0, "random").call(q, np.arange(samples))
    grid = substrate._grid()

    def up_to(removing: bool) -> None:
        _unmeasured(lattice._new_space(grid, call.rule), grid, q, call, removing)

    runs = [lambda: up_to(False), lambda: up_to(True), lambda: substrate.sample(q, call)]
    rounds = np.empty((5, len(runs)))
    for turn, stage in np.ndindex(rounds.shape):
        start = time.process_time()
        runs[stage]()
        rounds[turn, stage] = time.process_time() - start
    cut, attacked, whole = rounds.min(axis=0) / (samples * grid.n)  # The first round compiles.
    return [whole, cut, attacked - cut]
