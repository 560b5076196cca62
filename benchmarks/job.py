"""One measurement, in a process of its own. It prints the seconds that count, if not all do."""

import json
import sys
import time


def time_simulate(
    kind: str, size: float, control: float, K: int, samples: int, workers: int
) -> float:
    import kselective as ks
    from kselective.substrates.lattices import LATTICES

    def run(size: float, samples: int) -> None:
        if kind == "er":
            substrate = ks.ErdosRenyi(size, control)
        elif kind in LATTICES:
            substrate = LATTICES[kind](size)
        else:
            substrate = ks.ConfigurationModel(size, ks.theory.from_words(kind))
        q = 0 if kind == "er" else 1 - control
        ks.simulate(substrate, K, q, samples, workers=workers, progress=False)

    run(4 if kind in LATTICES else 1000, 1)  # Compiles.
    start = time.perf_counter()
    run(size, samples)
    return (time.perf_counter() - start) / samples


def time_core(library: str, n: int = 10**6, z: int = 8) -> float:
    """Seconds to find the largest component of the 3-core, with the network already loaded."""
    import numpy as np

    import kselective as ks

    network = ks.Network(np.random.default_rng(0).integers(n, size=(n * z // 2, 2)), n)
    if library == "igraph":
        import igraph

        graph = igraph.Graph(n, network.edges)

        def largest() -> int:
            core = graph.induced_subgraph(np.flatnonzero(np.array(graph.coreness()) >= 3))
            return max(core.connected_components().sizes())
    elif library == "networkit":
        import networkit as nk

        nk.setNumberOfThreads(1)
        graph = nk.Graph(n)
        graph.addEdges(tuple(np.ascontiguousarray(network.edges.T, np.uint64)))

        def largest() -> int:
            coreness = np.array(nk.centrality.CoreDecomposition(graph).run().scores())
            core = nk.Graph(graph)  # Copying and trimming beats subgraphFromNodes.
            for node in np.flatnonzero(coreness < 3):
                core.removeNode(node)
            return max(nk.components.ConnectedComponents(core).run().getComponentSizes().values())
    else:

        def largest() -> int:
            return round(n * ks.simulate(network, (1, 2), workers=1, progress=False).G[0])

    largest()
    start = time.perf_counter()
    size = largest()
    seconds = time.perf_counter() - start
    if size != round(n * ks.simulate(network, (1, 2), progress=False).G[0]):
        raise SystemExit(f"{library} finds another 3-core")
    return seconds


def stages(*arguments: object) -> str:
    from stages import time_stages

    return ",".join(map(str, time_stages(*arguments)))


def sweep(*arguments: str) -> str:
    from kselective.cli import main

    if main(["sweep", *arguments, "--no-progress"]):
        raise SystemExit(1)
    return "all"


if __name__ == "__main__":
    kind, arguments, version = json.loads(sys.argv[1])
    if version.startswith("without "):
        from kselective.samplers import jit

        for options in jit._OPTIONS, jit._LEAN:
            options.pop(version.removeprefix("without "), None)
    jobs = {"simulate": time_simulate, "core": time_core, "first sweep": sweep, "sweep": sweep}
    jobs["stages"] = stages
    print(jobs[kind](*arguments))
