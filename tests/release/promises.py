"""What a release offers, read off whichever kselective is installed.

Each release's `promises.json` is this script's output under it, and must never be rewritten.
"""

import hashlib
import inspect
import json
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import numpy as np

import kselective as ks


def signature(thing):
    """A callable's parameters as [name, kind, default], or None."""
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception | dict)):
        return None
    parameters = inspect.signature(thing).parameters.values()
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
    ]


def documented(page):
    """The signature of every name in an API reference, and of the members of its classes."""
    found, module = {}, None
    for kind, name in re.findall(r"(?m)^\.\. auto(\w+):: ([\w.]+)", page):
        if kind == "module":
            module = name
            continue
        name = name if name.startswith("kselective") else f"{module}.{name}"
        thing = pkgutil.resolve_name(name)
        found[name] = signature(thing)
        for member in vars(thing) if inspect.isclass(thing) else ():
            if not member.startswith("_"):
                found[f"{name}.{member}"] = signature(getattr(thing, member))
    return found


def flags(command):
    shown = subprocess.check_output([sys.executable, "-m", "kselective", command, "-h"], text=True)
    options = shown.partition("\noptions:")[2].partition("\nexamples:")[0]
    return sorted(set(re.findall(r"(?<=\s)--?[A-Za-z][\w-]*", options)))


def realizations():
    """A hash of seeded results for each substrate, K and rule."""
    ring = np.arange(300)
    substrates = {
        "histogram": ks.ErdosRenyi(10**5, 6),
        "explicit": ks.ErdosRenyi(700, 6),
        "cubic": ks.CubicLattice(17),
        "network": ks.Network(
            np.c_[ring.repeat(3), (ring[:, None] ** [1, 2, 3] + 1).ravel() % 300], 300
        ),
        "polymer": ks.polymer_network(200, seed=3, aggregation=1e-6),
    }
    hashes = {}
    for name, substrate in substrates.items():
        for K, rule in (3, "random"), ((3, 4), "random"), (None, "random"), (4, "parallel"):
            runs = ks.simulate(substrate, K, [0, 0.13, 0.6], 6, seed=7, rule=rule, progress=False)
            one = ks.trace(substrate, K, 0.13, seed=7, sample=2, rule=rule, points=50)
            order = None if one.order is None else one.order.tolist()
            text = json.dumps(
                [runs.to_dict("list"), one.t.tolist(), one.p_K.tolist(), one.isolated, order]
            )
            hashes[f"{name}, K = {K}, {rule}"] = hashlib.sha256(text.encode()).hexdigest()[:16]
    return hashes


def fronts():
    """The same for planted layers and holes, and for snapshots."""
    hashes = {}
    for K in 3, (2, 3):
        layers = ks.plant_front(ks.CubicLattice(12), K, [0.1, 0.14], 4, seed=7, depth=24)
        holes = ks.simulate(ks.Planted(14, 14, 4), K, [0.1, 0.14], 4, seed=7, progress=False)
        shot = ks.snapshot(ks.ErdosRenyi(300, 5), K, 0.13, seed=7, sample=2)
        text = json.dumps([layers.to_dict("list"), holes.to_dict("list"), shot.component.tolist()])
        hashes[f"K = {K}"] = hashlib.sha256(text.encode()).hexdigest()[:16]
    return hashes


def later_substrates():
    """The same for the other lattices, and for configuration models."""
    substrates = {
        "square": ks.HypercubicLattice(30, 2),
        "triangular": ks.TriangularLattice(30),
        "4d": ks.HypercubicLattice(6, 4),
        "5d": ks.HypercubicLattice(4, 5),
        "planted4d": ks.Planted(6, 12, dimension=4),
        "small configuration": ks.ConfigurationModel(500, ks.theory.regular(6)),
        "large configuration": ks.ConfigurationModel(10**6, [0, 0.2, 0.3, 0.1, 0.4]),
    }
    hashes = {}
    for name, substrate in substrates.items():
        for K in 3, (2, 3), None:
            runs = ks.simulate(substrate, K, [0.05, 0.35], 4, seed=7, progress=False)
            text = json.dumps(runs.to_dict("list"))
            hashes[f"{name}, K = {K}"] = hashlib.sha256(text.encode()).hexdigest()[:16]
    return hashes


if __name__ == "__main__":
    promises = {
        "names": documented(Path("book/api.md").read_text(encoding="utf-8")),
        "flags": {command: flags(command) for command in ("sweep", "theory")},
        "realizations": realizations(),
        "fronts": fronts(),
        "later_substrates": later_substrates(),
    }
    lines = [
        f" {json.dumps(part)}: {{\n"
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in rows.items())
        + "\n }"
        for part, rows in promises.items()
    ]
    print("{\n" + ",\n".join(lines) + "\n}")
