from itertools import pairwise

import numpy as np
import pytest
from scipy import optimize

from kselective.theory import poisson, regular, scale_free, solve, transitions


def two_peaks(z1, z2, share):
    p = (1 - share) * np.append(poisson(z1), np.zeros(len(poisson(z2)) - len(poisson(z1))))
    return p + share * poisson(z2)


def kinds(degrees, K):
    return [point.kind for point in transitions(degrees, K)]


def test_reference_values_on_erdos_renyi():
    jump, onset = transitions(poisson(8), 4)
    assert (jump.q, onset.q) == pytest.approx((0.236262511106, 0.836137052394), abs=5e-13)
    assert (jump.kind, onset.kind) == ("hybrid", "continuous")
    jump, onset = transitions(poisson(8), 3)
    z = 8 * (1 - jump.q), 8 * (1 - onset.q)
    assert z == pytest.approx((4.53598540967, 1.77050286984), abs=1e-10)
    assert (jump.G_before, jump.G_after) == pytest.approx((0.537203755, 0.0164091969), abs=1e-9)


@pytest.mark.parametrize("z", [2.72, 3, 8, 40, 300])
def test_the_tricritical_point_is_at_e(z):
    point, onset = transitions(poisson(z), 2)
    assert (point.kind, onset.kind) == ("tricritical", "continuous")
    assert z * (1 - point.q) == pytest.approx(np.e, abs=1e-10)
    assert point.G_before == point.G_after == pytest.approx(0.144615423, abs=1e-9)


@pytest.mark.parametrize("K", [None, 0, 1, (0, 1), 500])
def test_bond_threshold(K):
    assert transitions(regular(5), K) == [(pytest.approx(0.75), "continuous", 0, 0)]
    assert transitions(poisson(8), K) == [(pytest.approx(0.875), "continuous", 0, 0)]
    for degrees in poisson(0), poisson(0.9), poisson(1), regular(2):
        assert transitions(degrees, K) == []


def test_k_core_thresholds():
    # The 3-core of a diluted 4-regular graph appears at 1 - q = 8/9, where y = 3/4.
    core = 4 * 0.75**3 * 0.25 + 0.75**4
    assert transitions(regular(4), (1, 2)) == [
        (pytest.approx(1 / 9), "hybrid", pytest.approx(core), 0)
    ]
    for k, z in [(3, 3.350919), (4, 5.149403), (5, 6.799275)]:
        (jump,) = transitions(poisson(8), (0, k - 1))
        assert (8 * (1 - jump.q), jump.G_after) == (pytest.approx(z, abs=1e-6), 0)


@pytest.mark.parametrize("K", [3, (3, 4)])
def test_a_jump_next_to_q_zero(K):
    z = 8 * (1 - transitions(poisson(8), K)[0].q)
    assert transitions(poisson(z * (1 + 1e-7)), K)[0].q == pytest.approx(1e-7, abs=1e-10)
    assert "hybrid" not in kinds(poisson(z * (1 - 1e-7)), K)


def test_a_jump_at_q_zero():
    jump = transitions(regular(8), 7)[0]
    assert jump == (0, "hybrid", 1, pytest.approx(solve(regular(8), 7, 1e-9).G, abs=1e-7))


@pytest.mark.parametrize("gap", [1e-8, 1e-9, 5e-10, 1e-12, 0, -1e-12, -5e-10, -1e-8])
def test_two_jumps_that_meet_become_one(gap):
    """The 3-core falls to that of the hubs, and then to nothing, until the first fall takes all."""
    share = 0.9004392934054851 - gap / 4.923  # Of the stubs. The jumps are then ``gap`` apart.
    degrees = np.bincount([5, 40], [share / 5, (1 - share) / 40])
    degrees /= degrees.sum()
    found = transitions(degrees, (1, 2))
    assert len(found) == (2 if gap > 2e-9 else 1)
    for point in found:
        sides = [solve(degrees, (1, 2), point.q + step).G for step in (-2e-9, 2e-9)]
        assert sides == pytest.approx([point.G_before, point.G_after], abs=2e-4)


def test_a_tiny_jump_is_not_taken_for_a_tricritical_point():
    degrees = np.append(regular(3), np.zeros(len(poisson(3)) - 4)) * 1e-7 + poisson(3) * (1 - 1e-7)
    jump = transitions(degrees, 2)[0]
    assert jump.kind == "hybrid"
    assert 0 < jump.G_before - jump.G_after < 1e-2


def test_a_jump_closes_with_a_cube_root_where_the_degrees_are_not_poisson():
    def with_hubs(w):
        p = np.bincount([6, 200], [w / 6, (1 - w) / 200])
        return p / p.sum()

    def cusp(point):
        """The stopping condition for K = 2 and its first two derivatives in x."""
        w, s, x = point
        other = np.array([5, 199])
        first = np.array([w, 1 - w]) * other * s * (1 - s * x) ** (other - 1)
        second = -first * (other - 1) * s / (1 - s * x)
        third = -second * (other - 2) * s / (1 - s * x)
        return first.sum() + np.log(x), second.sum() + 1 / x, third.sum() - 1 / x**2

    w, s, _ = optimize.fsolve(cusp, [0.9, 0.5, 0.5], xtol=1e-13)
    assert kinds(with_hubs(w + 1e-9), 2) == ["hybrid", "continuous"]
    assert kinds(with_hubs(w - 1e-9), 2) == ["continuous"]
    point, _ = transitions(with_hubs(w), 2)
    assert (point.kind, point.q) == ("tricritical", pytest.approx(1 - s, abs=1e-10))
    for side in -1, 1:
        far, near = (solve(with_hubs(w), 2, point.q + side * d).G for d in (1e-7, 1e-8))
        ratio = (far - point.G_before) / (near - point.G_before)
        assert np.log10(ratio) == pytest.approx(1 / 3, abs=0.005)


def test_two_onsets_closer_than_any_grid():
    # The hill of K = 2 sinks into the axis as a Poisson network is made more regular.
    def hill(share):
        degrees = (1 - share) * poisson(4) + share * np.bincount([4], minlength=len(poisson(4)))
        return [point.q for point in transitions(degrees, 2) if point.kind == "continuous"]

    standing, sunk = 0.0, 1.0
    for _ in range(26):
        share = (standing + sunk) / 2
        standing, sunk = (share, sunk) if hill(share) else (standing, share)
    left, right = hill(standing)
    assert 0 < right - left < 1e-4


@pytest.mark.parametrize(
    ("degrees", "K"),
    [
        (poisson(30), 20),
        (regular(8), 3),
        (regular(4), 2),
        (regular(8), (4, 6)),
        (scale_free(3.5, 4, 300), 3),
        (two_peaks(12, 90, 0.9), 6),
        (two_peaks(10, 60, 0.97), (1, 3)),
    ],
)
def test_transitions_explain_a_plain_scan(degrees, K):
    found = transitions(degrees, K)
    for point in found:
        sides = [solve(degrees, K, point.q + step).G for step in (-1e-8, 1e-8)]
        assert sides == pytest.approx([point.G_before, point.G_after], abs=2e-3)
        assert max(sides) > 0
    # Between two transitions, G is smooth, and either zero or positive throughout.
    for start, end in pairwise([0, *(point.q for point in found), 1]):
        angles = np.linspace(0.05, np.pi - 0.05, 8 if K == (4, 6) else 80)
        G = np.array(
            [solve(degrees, K, q).G for q in start + (end - start) * (1 - np.cos(angles)) / 2]
        )
        assert len(set(G > 0)) == 1
        assert np.abs(np.diff(G)).max() < 10 / len(G)


def test_heavy_tails():
    degrees = scale_free(2.2, 1, 10**5)
    (onset,) = transitions(degrees, 3)
    assert solve(degrees, 3, onset.q - 1e-7).G > 0 == solve(degrees, 3, onset.q + 1e-7).G
    # Hubs that all sit just above K set off an avalanche of their own.
    hubs = np.bincount([3, 10**5], [1 - 1e-5, 1e-5])
    jump = transitions(hubs, 50_000)[0]
    assert (jump.kind, jump.q) == ("hybrid", pytest.approx(0.5, abs=0.01))
