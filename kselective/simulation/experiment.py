"""One substrate, removal rule and seed: everything but q and the sample index."""

import hashlib
import json
from typing import Any

import numpy as np

from ..checks import Degrees, degree_range, whole_number
from ..samplers.records import COUNTS, NO_LOG, Call, Flag, Log, Rule, Table
from ..substrates.base import Substrate
from ..substrates.network import Network

RULES = ("random", "parallel")


class Experiment:
    """The checked arguments of a simulation.

    ``parameters`` names it in a store, and together with q it seeds the random streams.
    """

    def __init__(self, substrate: Substrate, K: Degrees, seed: int, rule: str) -> None:
        if hasattr(substrate, "number_of_nodes") or hasattr(substrate, "get_edgelist"):
            substrate = Network.from_edges(substrate)
        if not isinstance(substrate, Substrate):
            raise TypeError(
                "substrate must be an ErdosRenyi, a ConfigurationModel, a lattice, a Network, or a "
                f"networkx or igraph graph, not a {type(substrate).__name__}; Network.from_edges "
                "and read_network make a Network"
            )
        self.substrate = substrate
        if rule not in RULES:
            raise ValueError(f"rule must be 'random' or 'parallel', not {rule!r}")
        degrees = degree_range(K)
        low, high = degrees or (None, None)
        self.rule = Rule(*(degrees or (1, 0)), rule == "parallel")
        self.parameters: dict[str, Any] = {
            **substrate.key,
            "n_nodes": substrate.n_nodes,
            "K_low": low,
            "K_high": high,
            "rule": rule,
            "seed": whole_number(seed, "seed", high=2**63 - 1),
            "sampler_version": substrate.version,
        }

    def call(self, q: float, samples: Table, stop: Flag | None = None, log: Log = NO_LOG) -> Call:
        """The arguments that make a sampler compute these realizations."""
        name = json.dumps([self.parameters, float(q).hex()], sort_keys=True)
        key = np.frombuffer(hashlib.sha256(name.encode()).digest(), "<u8").astype(np.uint64)
        out = np.zeros((len(samples), len(COUNTS) + len(self.substrate.columns)), np.int64)
        stop = np.zeros(1, np.uint8) if stop is None else stop
        return Call(self.rule, key, np.array(samples, np.int64), out, log, stop)

    def run(self, q: float, samples: Table, stop: Flag | None = None, log: Log = NO_LOG) -> Table:
        """A row of counts for each sample index."""
        if self.parameters["sampler_version"] != self.substrate.version:
            raise RuntimeError("this worker has another version of kselective than its client")
        call = self.call(q, samples, stop, log)
        try:
            self.substrate.sample(float(q), call)
        except MemoryError:
            need = self.substrate.memory(self.rule, q) / 1e9
            raise MemoryError(
                f"one realization on {self.substrate} ran out of memory. Each worker needs about "
                f"{need:,.2f} GB, and reserves a few times that, which counts under a ulimit"
            ) from None
        return call.out
