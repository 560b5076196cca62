"""Arrays, workbooks and Parquet: the choice of a part, the limits, and no unpickling."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from kselective.reading import read_network

EDGES = pd.DataFrame({"source": range(1000), "target": range(1, 1001), "note": "x" * 1000})
ZEROS = np.zeros((500, 500))
LARGE = {
    "a.parquet": EDGES.to_parquet,
    "a.xlsx": EDGES.to_excel,
    "a.npz": lambda path: np.savez_compressed(path, ZEROS),
    "b.npz": lambda path: scipy.sparse.save_npz(path, scipy.sparse.csr_array(ZEROS + 1)),
    "a.mat": lambda path: scipy.io.savemat(path, {"A": ZEROS}, do_compression=True),
}


@pytest.mark.parametrize("name", LARGE)
def test_bytes_are_counted_after_unpacking(tmp_path, name):
    LARGE[name](path := tmp_path / name)
    assert path.stat().st_size < 10**5
    with pytest.raises(ValueError, match="max_bytes=100000"):
        read_network(path, max_bytes=10**5)


@pytest.mark.parametrize("name", ["a.parquet", "a.xlsx"])
def test_rows_count_as_lines(tmp_path, name):
    LARGE[name](tmp_path / name)
    with pytest.raises(ValueError, match="max_lines=10"):
        read_network(tmp_path / name, max_lines=10)


@pytest.mark.parametrize("name", ["a.parquet", "b.npz", "a.mat"])
def test_a_file_cut_short_is_refused(tmp_path, name):
    LARGE[name](path := tmp_path / name)
    path.write_bytes(path.read_bytes()[:-50])
    with pytest.raises(ValueError, match="cut short"):
        read_network(path)


def test_a_sparse_matrix_cannot_declare_too_many_nodes(tmp_path):
    matrix = scipy.sparse.coo_array(([1], ([0], [1])), shape=(10**12, 10**12))
    scipy.sparse.save_npz(tmp_path / "a.npz", matrix)
    with pytest.raises(ValueError, match="max_nodes"):
        read_network(tmp_path / "a.npz")


def test_nothing_is_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array([[0, 1], [1, 2]], dtype=object))
    (tmp_path / "a.pkl").write_bytes(pickle.dumps([(0, 1), (1, 2)]))
    for name in ("a.npy", "a.pkl"):
        with pytest.raises(ValueError, match="pickle"):
            read_network(tmp_path / name)


def test_nan_is_no_edge(tmp_path):
    np.save(tmp_path / "a.npy", np.full((5, 5), np.nan))
    with pytest.raises(ValueError, match="not a number"):
        read_network(tmp_path / "a.npy")


def test_several_sheets_or_variables_need_a_choice(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"A": np.eye(5), "B": np.eye(5, k=2)})
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        EDGES[:1].to_excel(book, sheet_name="A")
        EDGES[:3].to_excel(book, sheet_name="B")
    for name in ("a.mat", "a.xlsx"):
        with pytest.raises(ValueError, match=r"'A', 'B'.*member="):
            read_network(tmp_path / name)
        assert read_network(tmp_path / name, member="B").n_edges == 3
