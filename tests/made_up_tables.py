"""Tables of measurements whose critical points and exponents are known."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from kselective.scaling import Curves, fit_collapse


def fit(table, **options):
    return fit_collapse(Curves.from_table(table, "L", "x", "y", "error"), 0, **options)


def right_or_marked(found, truth, errors=3):
    assert found.rejected or abs(found.value - truth) < errors * found.total_error, found


def tabulate(shape, x, error, seed, sizes=(8, 16, 32, 64)):
    L, x = np.repeat(sizes, len(x)), np.tile(x, len(sizes))
    y = np.random.default_rng(seed).normal(shape(L, x), error)
    return pd.DataFrame({"L": L, "x": x, "y": y, "error": error})


def log_grid(seed, error):
    """The centre is 0.01, and a = 1."""

    def shape(L, x):
        return 0.5 + 0.5 * np.tanh(np.log(x / 0.01) * L / 32)

    return tabulate(shape, np.geomspace(1e-4, 1, 25), error, seed)


def step(seed=1, points=21, amplitude=0, omega=1, sizes=(8, 16, 32, 64)):
    """The centre is 2, and a = 1."""

    def shape(L, x):
        return 0.3 - 0.3 * np.tanh((x - 2) * L / 4 - 0.5) + amplitude * (L / 8) ** -omega

    return tabulate(shape, np.linspace(1.7, 2.3, points), 0.002, seed, sizes)


def failures(seed, sizes, rates, shots):
    """Counts whose centre is 0.1, with a = 2/3 and no correction."""
    L, x = np.repeat(sizes, len(rates)), np.tile(rates, len(sizes))
    errors = np.random.default_rng(seed).binomial(
        shots, ndtr(12 * (x - 0.1) * L ** (2 / 3) - 0.6) / 2
    )
    return pd.DataFrame({"L": L, "x": x, "shots": shots, "errors": errors})
