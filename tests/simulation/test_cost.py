"""No surprise waits. Work is counted, and not timed, so that a busy machine changes nothing."""

import subprocess
import sys

import numpy as np
import pytest

import kselective as ks
from kselective.samplers.records import Rule
from kselective.simulation import workers
from kselective.substrates import cost
from kselective.theory import poisson, regular, solve


def edges_followed(model, K, q, rule="random"):
    """What the estimate expects, in units of the time for one edge."""
    return ks.estimate(model, K, q, rule=rule).core_seconds / cost._STEP


@pytest.mark.parametrize(
    ("model", "K", "q", "rule"),
    [
        (ks.ConfigurationModel(1e9, regular(2)), None, 1e-4, "random"),  # Long chains.
        (ks.ConfigurationModel(1e9, regular(3)), 2, 1e-7, "random"),  # A few cuts topple it.
        (ks.ConfigurationModel(1e9, regular(3)), 2, 1e-7, "parallel"),
        (ks.ErdosRenyi(1e9, 8), 4, 0.95, "random"),
        (ks.ErdosRenyi(1e11, 4.3), 3, 0, "parallel"),  # The random rule leaves a giant here.
    ],
)
def test_with_no_giant_left_the_estimate_counts_the_nodes_to_visit(model, K, q, rule):
    degrees = model.degree_distribution
    small = ks.trace(ks.ConfigurationModel(1e6, degrees), K, max(q, 1e-4), rule=rule)
    to_visit = model.n_nodes * (1 - small.removed - small.isolated)
    assert small.G < 0.1 and 0.03 < edges_followed(model, K, q, rule) / to_visit < 2


def test_the_estimate_grows_as_the_sampler_does():
    def exponent(z, K):
        small, large = (edges_followed(ks.ErdosRenyi(n, z), K, 0) for n in (1e10, 1e13))
        return np.log10(large / small) / 3

    assert exponent(8, 4) == pytest.approx(1 / 3, abs=0.02)
    assert exponent(1.77050287, 3) == pytest.approx(2 / 3, abs=0.04)
    assert exponent(1.7, 3) == pytest.approx(1, abs=0.02)
    assert exponent(8, (3, 6)) == pytest.approx(1, abs=0.02)


def test_peeling_long_chains_takes_a_step_for_each_layer():
    chains = ks.ConfigurationModel(1e12, regular(2))
    assert edges_followed(chains, 1, 1e-8) > 1e8 > edges_followed(chains, 1, 1e-2)


def test_the_rounds_of_the_parallel_rule_end_as_the_sampler_does():
    start = solve(poisson(6), None, 0)._remains
    for low, high in (4, 4), (2, 3):
        end = cost._after_rounds(start, np.arange(low, high + 1), 10**10)
        runs = ks.simulate(ks.ErdosRenyi(1e10, 6), (low, high), rule="parallel")
        assert end.giant() == pytest.approx(runs.G[0], abs=3e-4)


@pytest.mark.parametrize("rule", [Rule(1, 0, False), Rule(0, 9, False), Rule(500, 500, True)])
def test_every_estimate_is_a_positive_number(rule):
    models = [ks.ErdosRenyi(n, z, False) for n, z in [(1, 0), (5, 4), (1e14, 0), (1e14, 1)]]
    models += [ks.ConfigurationModel(1e12, regular(degree)) for degree in range(3)]
    assert all(0 < model.seconds(rule, q) < np.inf for model in models for q in (0, 0.5, 1))


def test_a_long_call_says_so_before_it_starts_and_a_short_one_does_not(monkeypatch, caplog):
    def interrupt(*args):
        raise KeyboardInterrupt

    def said(function, *args, **options):
        caplog.clear()
        with pytest.raises(KeyboardInterrupt):
            function(*args, **options)
        return caplog.messages

    monkeypatch.setattr(workers, "results", interrupt)
    monkeypatch.setattr(workers, "available_cores", lambda: 2)
    dust = ks.ErdosRenyi(1e13, 0.5), 4
    hours = ks.estimate(*dust).core_seconds / 3600
    one = f"Simulating 1 realization(s): about {hours:.1f} hours on 1 core(s)."
    assert said(ks.simulate, *dust) == said(ks.trace, *dust) == [one]
    assert said(ks.simulate, *dust, samples=2) == [one.replace(" 1 ", " 2 ")]
    assert said(ks.simulate, *dust, announce=False) == []
    assert said(ks.simulate, ks.ErdosRenyi(1e6, 0.5), 4) == []


UNDER_A_ULIMIT = """
import resource, psutil, kselective as ks
ks.simulate(ks.CubicLattice(4), 3, workers=1)
held = psutil.Process().memory_info()
resource.setrlimit(resource.{}, (held.{} + 10**9,) * 2)
for side in 1000, 700:
    try:
        ks.simulate(ks.CubicLattice(side), 3, 0.1, workers=1)
    except MemoryError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="others do not enforce these limits")
@pytest.mark.parametrize(
    "limit",
    [("RLIMIT_AS", "vms"), pytest.param(("RLIMIT_DATA", "data"), marks=pytest.mark.thorough)],
)
def test_running_out_of_memory_under_a_ulimit_gives_our_message(limit):
    command = [sys.executable, "-c", UNDER_A_ULIMIT.format(*limit)]
    refused, stopped = subprocess.check_output(command, text=True).splitlines()
    assert "side=1000) needs about 1.80 GB" in refused
    assert "side=700) ran out of memory" in stopped and "ulimit" in stopped
