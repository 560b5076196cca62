"""The theory of finite networks, against closed forms and against simulation."""

import numpy as np
import pytest
from scipy import special, stats

import kselective as ks
from kselective.scaling import Sample
from kselective.theory import Noise, poisson, solve, transitions
from kselective.theory.noise import first_passage


def critical(K):
    point = transitions(poisson(16), K)[0]
    return 16 * (1 - point.q), point


def moments(G, probability):
    mean = np.average(G, weights=probability)
    return mean, np.average((G - mean) ** 2, weights=probability)


@pytest.mark.parametrize("slope", [-2, 0, 0.7])
def test_first_passage_through_a_line(slope):
    t = np.linspace(0.01, 3, 900)
    exact = stats.norm.pdf(1 + slope * t, scale=np.sqrt(t)) / t
    assert first_passage(t, 1 + slope * t) / np.gradient(t) == pytest.approx(exact, abs=1e-9)


def test_first_passage_through_a_curve_made_by_images():
    """Where the density from the origin equals that from two images, paths are absorbed."""
    t = np.linspace(0.004, 2, 1000)
    boundary = 0.5 - t * np.log(0.25 + 0.25 * np.sqrt(1 + 8 * np.exp(-1 / t)))
    inside = sum(
        weight * stats.norm.cdf(boundary, image, np.sqrt(t))
        for weight, image in [(1, 0), (-0.5, 1), (-0.5, 2)]
    )
    passed = first_passage(t, boundary)
    assert np.cumsum(passed) - passed / 2 == pytest.approx(1 - inside, abs=3e-4)


@pytest.mark.parametrize("K", [2, 3, 5])
def test_the_upper_branch_is_that_of_a_simulation(K):
    z, point = critical(K)
    divide = (point.G_before + point.G_after) / 2
    runs = ks.simulate(ks.ErdosRenyi(10**6, z), K, samples=3000, seed=1)
    sample = Sample(runs.G, runs.G.gt(divide))
    G, probability = Noise(z, K).ending(10**6)
    probability = probability * (divide < G)
    measured = sample.probability(), sample.mean(), sample.variance()
    for ours, predicted in zip(
        measured, (probability.sum(), *moments(G, probability)), strict=True
    ):
        assert abs(ours.value - predicted) < 3.5 * ours.error


def test_the_tricritical_point_nears_the_cube_root_of_a_gaussian_as_the_tenth_root():
    G_c, noise, gaps = critical(2)[1].G_before, Noise(np.e, 2), []
    for n in (1e12, 1e17):
        G, probability = noise.ending(n)
        cubes = (G - G_c) ** 3
        earlier = np.cumsum(probability) - probability / 2
        gaps.append(abs(earlier - special.ndtr(-cubes / np.sqrt(probability @ cubes**2))).max())
    assert np.log10(gaps[1] / gaps[0]) / 5 == pytest.approx(-1 / 10, abs=0.004)


def test_the_hybrid_step_is_off_centre_by_the_sixth_root():
    """Its width is N^(-1/2), so this is a shift of N^(-2/3)."""
    noise = Noise(critical(3)[0], 3)
    excess = [noise.ending(n).probability.sum() - 0.5 for n in (1e6, 1e10)]
    assert np.log10(excess[1] / excess[0]) / 4 == pytest.approx(-1 / 6, abs=0.003)


@pytest.mark.parametrize("n", [1e8, 1e18])
@pytest.mark.parametrize(("z", "K"), [(2, 2), (8, 2), (4, 3), (8, 8), (3, 9), (20, 14)])
def test_away_from_a_transition_every_network_ends_as_the_infinite_one(z, K, n):
    G, probability = Noise(z, K).ending(n)
    assert probability.sum() == pytest.approx(1, abs=1e-4)
    assert G @ probability == pytest.approx(solve(poisson(z), K, 0).G, abs=1e-5)


@pytest.mark.parametrize(
    ("z", "K", "n", "cause"),
    [
        (4, 1, 1e6, "K must be at least 2"),
        (4, 500, 1e6, "hardly a node"),
        (0, 3, 1e6, "z must be between"),
        (4, 3, 10, "n must be between"),
        (10, 2, 1e3, "too few"),
    ],
)
def test_bad_input(z, K, n, cause):
    with pytest.raises(ValueError, match=cause):
        Noise(z, K).ending(n)
