"""The committed realizations."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest
from pandas.testing import assert_frame_equal

import kselective as ks

DATA = Path(__file__).parents[1] / "data"
CONDMAT = DATA.parents[1] / "shared" / "data" / "ca-CondMat.txt.gz"

pytestmark = pytest.mark.xdist_group("data")


@pytest.fixture(scope="module")
def script():
    return SimpleNamespace(**runpy.run_path(str(DATA / "regenerate.py")))


@pytest.fixture(scope="module")
def stored():
    return ks.read_store(DATA / "realizations")


def assert_recomputed(rows, arguments):
    assert len(rows)
    for row in rows.itertuples():
        run = ks.trace(**arguments(row), q=row.q, sample=row.sample)
        assert run.removed == row.removed
        assert run.G == row.G or row.substrate == "planted"


def test_the_plan_lists_exactly_what_is_stored(script):
    assert_frame_equal(
        script.read_plan(),
        script.summarize(DATA / "realizations"),
        check_dtype=False,
        check_exact=True,
    )


def test_data_stays_under_40_megabytes():
    assert sum(path.stat().st_size for path in DATA.rglob("*")) < 40e6


def test_stored_rows_can_be_recomputed_exactly(script, stored):
    """Three rows of every sampler, K and rule, save lattices too large for a quick test."""
    usable = stored[
        (stored.fingerprint != ks.datasets.CondMat().fingerprint)
        & ((stored.sampler != "lattice") | (stored.n_nodes <= 215**3))
    ]
    shuffled = usable.sample(frac=1, random_state=0)
    kinds = shuffled.groupby(["substrate", "K_low", "K_high", "rule"], dropna=False)
    assert_recomputed(kinds.head(3), script.arguments)


@pytest.mark.skipif(
    not CONDMAT.exists(), reason="CondMat is not in a shared folder beside this one"
)
def test_stored_condmat_rows_can_be_recomputed_exactly(script, stored):
    network = ks.datasets.condmat(CONDMAT)
    rows = stored[stored.fingerprint == network.fingerprint].sample(10, random_state=0)
    assert_recomputed(rows, lambda row: script.arguments(row) | {"substrate": network})
