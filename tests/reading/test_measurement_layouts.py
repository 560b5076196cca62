"""Counts, a file for each size, and other layouts: each is read right, or its advice works."""

import gzip
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kselective.reading import measurements
from kselective.scaling import Curves

ROLES = measurements.ROLES
SHARED = Path(__file__).parents[3] / "shared" / "scaling"


def threshold(seed=0, shots=5000):
    """Made-up failures of a code with its threshold at 0.1."""
    d, p = np.repeat([5, 9, 13], 5), np.tile([0.08, 0.09, 0.1, 0.11, 0.12], 3)
    errors = np.random.default_rng(seed).binomial(shots, 0.25 + 0.2 * np.tanh((p - 0.1) * 4 * d))
    return pd.DataFrame({"d": d, "p": p, "shots": shots, "errors": errors})


def shares(counts):
    summed = counts.groupby(["d", "p"], as_index=False)[["shots", "errors"]].sum()
    y = summed.errors / summed.shots
    return pd.DataFrame(
        {"L": summed.d, "T": summed.p, "m": y, "dm": (y * (1 - y) / summed.shots) ** 0.5}
    )


COUNTS, AGAIN = threshold(), threshold(1, 2000)
TRUE = shares(COUNTS)
ALL = pd.concat([COUNTS, TRUE], axis=1).assign(
    N=TRUE.L**2, J=1.0, seed=range(100, 115), std=TRUE.dm * 70, chi=TRUE.m * 7.3, model="toric"
)
ALL = ALL.assign(ok=ALL.shots - ALL.errors, var=ALL["std"] ** 2, seconds=ALL.chi)


def csv(columns, **options):
    """``"L T mean=m"`` saves those columns, the last under another name."""
    pairs = [word.split("=") for word in columns.split()]
    table = ALL[[pair[-1] for pair in pairs]].set_axis([pair[0] for pair in pairs], axis=1)
    return table.to_csv(**{"index": False, "lineterminator": "\n"} | options)


def sinter(*parts, discards=0):
    lines = [
        "     shots,    errors,  discards, seconds,decoder,strong_id,json_metadata,custom_counts"
    ]
    for decoder, counts in parts:
        for i, (d, p, shots, errors) in enumerate(counts.itertuples(index=False)):
            keys = json.dumps({"b": "X", "d": d, "p": p, "r": 3 * d}).replace('"', '""')
            numbers = f"{shots + discards:10},{errors:10},{discards:10},{errors / 99:8.2f}"
            lines.append(f'{numbers},{decoder},{i}e{decoder}f,"{keys}",')
    return "\n".join(lines)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, columns=None):
    Path("my.csv").write_text(text, encoding="utf-8")
    return measurements.read("my.csv", columns)


def assert_right(found, true=TRUE, roles=ROLES):
    table = found.table.sort_values(["size", "control"])[roles]
    np.testing.assert_allclose(table, true.iloc[:, : len(roles)], rtol=1e-6)


READ = [
    (csv("d p shots errors"), None),
    (csv("d p errors shots"), None),
    (csv("shots errors p d"), None),
    (csv("distance=d physical_error_rate=p num_shots=shots num_failures=errors"), None),
    (csv("L p N=shots fails=errors time=chi weight=std"), None),
    (csv("n=N distance=d p shots errors rate=m"), None),
    (csv("n=N k=J d p errors shots"), None),
    (csv("d p logical_error=m shots"), None),
    (csv("d rounds=L noise=p shots logical_errors=errors"), None),
    (csv("d p failure_rate=m shots"), None),
    (csv("d p shots logical_error_rate=m"), None),
    (csv("d p shots errors", sep=";", decimal=",", index=True), None),
    (csv("d p shots errors", float_format="%.3e", header=False), "1,2,4/3"),
    (csv("d p m shots", float_format="%.4f"), "d,p,m/shots"),
    (csv("d p shots ok errors"), ["d", "p", "errors / shots"]),
    (sinter(("matching", COUNTS)), None),
    (sinter(("matching", COUNTS), discards=700), None),
    (sinter(("matching", COUNTS), discards=700), "d,p,errors/shots"),
    (csv("d p shots errors") + "13,0.13,0,0\n", None),
    (csv("L T mean=m std sem=dm"), None),
    (csv("L T mean=m count=shots var stderr=dm"), None),
    (csv("L T m sigma=std std_err=dm"), None),
    (csv("L T m dm samples=shots"), None),
    (csv("L T sigma=m dsigma=dm"), None),
    (csv("L T m std=dm"), "L,T,m,std"),
    (csv("L T E/N=m d(E/N)=dm"), "L,T,E/N,d(E/N)"),
    (csv("T L m dm"), None),
    (csv("model J L N seed T m m_err=dm chi chi_err=std"), None),
    (csv("L T m ±=dm"), None),
    (csv("0=L 1=T 2=m 3=dm"), None),
    (csv("d p failures=errors shots rate=m err=dm"), None),
    (csv("d error_probability=p n_run=shots n_fail=errors"), None),
    (csv("1:L=L 2:T=T 3:mAvg=m 4:mStd=std 5:mErr=dm"), None),
    ("L,T,m,dm,chi\n" + csv("L T m dm chi", header=False).replace("\n", ",\n"), None),
    (csv("L T m dm").replace("dm", "dm\n-,K,a.u.,a.u."), None),
    ('"Open\n# Binder cumulant of Potts\n' + csv("L T m dm", sep=" ", header=False), None),
    ("2 1000 42 5\n" + csv("L T m dm", sep=" "), None),
    ("dim sweeps seed bins\n2 1000 42 5\n# " + csv("L T m dm", sep=" "), None),
    ("2 1000 42 5 0.1 7\n" + csv("L T m dm", sep=" ", header=False), None),
    ("# L, T, m, dm, chi\n" + csv("L T m dm chi", sep="\t", header=False), None),
]


@pytest.mark.parametrize(("text", "columns"), READ, ids=[text[:40] for text, _ in READ])
def test_a_layout_is_read_right(text, columns):
    assert_right(read(text, columns))


def test_a_degree_called_d_is_not_taken_for_a_distance():
    table = TRUE.assign(T=(100 * TRUE["T"]).round())
    assert_right(read(table.set_axis(["N", "d", "G", "dG"], axis=1).to_csv(index=False)), table)


def test_repeated_counts_are_added_up():
    both = pd.concat([COUNTS, AGAIN])
    batches = both.assign(batch=np.repeat([1, 2], 15)).to_csv(index=False)
    for text in both.to_csv(), batches, sinter(("matching", COUNTS), ("matching", AGAIN)):
        found = read(text)
        assert_right(found, shares(both))
        assert set(found.table.trials) == {7000} and found.names["value"] == "errors / shots"


def test_a_batch_of_one_shot_may_fail():
    rare = COUNTS.assign(shots=10**7)
    both = pd.concat([rare, rare[:1].assign(shots=1, errors=1)])
    assert_right(read(sinter(("matching", both))), shares(both))


def test_a_header_of_three_lines_over_one_quantity():
    runs = pd.concat(TRUE.assign(m=TRUE.m + sign * TRUE.dm) for sign in (1, -1))
    assert_right(read(runs.groupby(["L", "T"])[["m"]].agg(["mean", "sem"]).to_csv()))


def test_an_error_in_brackets():
    rows = [f"{L} {T} {m:.4f}({dm * 1e4:.0f})" for L, T, m, dm in TRUE.itertuples(index=False)]
    assert_right(read("\n".join(["L T m", *rows])), TRUE.round(4))


REFUSED = [
    (csv("L T m samples=shots"), None, "no standard error of m.*m/samples"),
    (csv("L T m chi"), None, "no standard error of m.*columns 'L,T,m,chi'"),
    (csv("L T m phase=dm"), None, "no standard error of m"),
    (csv("L T m Delta=dm"), None, "no standard error of m"),
    ("# " + csv("LL=L kappa=T U4=m chi=dm"), None, "no standard error of U4"),
    (csv("L T m var"), None, "no standard error of m"),
    (csv("L T m std"), None, "no standard error of m"),
    (csv("L T m rel_err=std"), None, "no standard error of m"),
    (csv("L T m err_low=dm err_high=std"), None, "do not look like"),
    (csv("L T m shots", header=False), None, "and no header"),
    (csv("d p shots errors", header=False), None, "and no header"),
    (csv("L T m chi", header=False), None, "larger than the range"),
    (csv("d p q=chi logical_error=m shots"), None, "q, logical_error do not look like"),
    (csv("d p successes=ok failures=errors"), None, "hits/trials"),
    (csv("d p shots x_errors=errors z_errors=ok"), None, "hits/trials"),
    (csv("d p shots errors"), "d,p,errors,shots", "shots counts trials"),
    (csv("d p shots errors"), "d,p,shots,errors", "shots counts trials"),
    (csv("d p shots errors"), "d,p,shots/errors", "line 2: shots must be a whole number from 0"),
    (csv("d p errors N=shots"), "d,p,errors,N", "larger than the range"),
    (csv("d p dm shots"), "d,p,dm/shots", "line 2: dm is no share of shots"),
    (csv("d p m dm"), "d,p,m/dm", "line 2: dm is no number of trials"),
    (csv("d p shots errors") * 2, None, "line 2 and line 18 both have"),
    (csv("d p shots errors") + csv("d p shots errors=ok"), None, "differ too much"),
    (csv("d p shots errors") + csv("d p errors shots"), None, "line 17 is a header"),
    ("2,1000,42,5\n" + csv("L T m dm", header=False), None, "line 1 is unlike the rest"),
    ("5,1000,42,5\n" + csv("L T m dm", header=False), None, "line 1 is unlike the rest"),
    (csv("T m dm std", header=False), None, "it holds no sizes"),
    (csv("d p shots errors") + "135,1.5,75000,18000", None, "line 17 is unlike the rest"),
    ("nan,nan,nan,nan\n" * 4, None, "most of its cells are not numbers"),
    (COUNTS.assign(shots=0, errors=0).to_csv(), None, "shots is no number of trials"),
    (csv("T m dm"), "T,m,dm", "leave out the size"),
]


@pytest.mark.parametrize(("text", "columns", "cause"), REFUSED, ids=[row[2] for row in REFUSED])
def test_a_doubt_is_named(text, columns, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, columns)


def save_by_size(name, columns="T m dm", top="", **options):
    header, *lines = csv(columns, **{"sep": " "} | options).splitlines()
    for i, L in enumerate([5, 9, 13]):
        file = Path(name.format(L=L, N=L * L, i=i + 1, odd=7919 * L % 1000))
        file.parent.mkdir(exist_ok=True, parents=True)
        file.write_text(
            "\n".join([top.format(L=L, header=header), *lines[5 * i : 5 * i + 5]]), encoding="utf-8"
        )


@pytest.mark.parametrize(
    ("name", "pattern", "columns"),
    [
        ("L{L:03}.dat", "L*.dat", None),
        ("L{L:03}.dat", "L*.dat", "1,2,3"),
        ("potts3_{L}.txt", "*.txt", None),
        ("ising2d_{L}x{L}_J1.0_1e6.dat", "*.dat", None),
        ("q3_N{odd}_L={L}_seed{i}.dat", "*.dat", None),
        ("run{i}/size_{L}/binder2.dat", "*/*/binder2.dat", None),
        ("2024/pottsL{L}T0.{odd}.dat", "**/*.dat", [1, 2, 3]),
        ("a{odd}_b{L}.dat", "*.dat", "b,1,2,3"),
    ],
)
def test_the_size_is_in_the_name(name, pattern, columns):
    save_by_size(name)
    assert_right(measurements.read(pattern, columns))


@pytest.mark.parametrize(
    ("saved", "top", "columns"),
    [
        ("T m dm chi", "# {header}", None),
        ("T m dm", "# L = {L}\n# T m{L} dm{L}", None),
        ("T m dm", "{L} 1000 42 5", None),
        ("L T m dm", "", None),
        ("T L m dm", "{header}", None),
        ("p N=shots fails=errors", "{header}", None),
        ("p shots errors", "", "1,3/2"),
        ("T chi std m dm", "", "1,4,5"),
    ],
)
def test_what_a_file_for_each_size_may_hold(saved, top, columns):
    save_by_size("L{L}.dat", saved, top)
    assert_right(measurements.read("L*.dat", columns))


def test_a_job_number_is_not_taken_for_the_size():
    save_by_size("out{odd}.dat", "L T m dm")
    assert_right(measurements.read("*.dat"))


def test_a_size_in_both_the_name_and_a_column_is_not_taken_for_the_control():
    save_by_size("percolation_{L}.dat", "T m L")
    assert_right(follow_advice("*.dat", "names no error", "3,1,2")[1], roles=ROLES[:3])


def test_a_file_for_each_point():
    for d, p, shots, errors in COUNTS.itertuples(index=False):
        Path(f"d{d}_p{p}.csv").write_text(f"shots,errors\n{shots},{errors}\n", encoding="utf-8")
    assert_right(measurements.read("*.csv"))


def test_a_lone_plus_minus_has_no_number_and_the_row_says_so():
    for L, rows in TRUE.groupby("L"):
        lines = [f"{T} -nan +- -nan {m} +- {dm}\n" for _, T, m, dm in rows.itertuples(index=False)]
        Path(f"L{L}.dat").write_text("".join(lines), encoding="utf-8")
    found = measurements.read("L*.dat", (1, 4, 5))
    assert_right(found)
    assert found.row.startswith("[1] 0.08, [2] -nan, [3] -nan, [4] 0.")
    assert found.row.endswith("[6] name:L = 13")


@pytest.mark.parametrize(
    "name", ["run{i}.dat", "data{i}.dat", "seed{L}.dat", "N{L}_D{odd}.dat", "{L}L_{odd}.dat"]
)
def test_a_number_in_a_name_need_not_be_the_size(name):
    save_by_size(name)
    for columns in None, "1,2,3":
        with pytest.raises(ValueError, match=r"the size.*\[4\] name:"):
            measurements.read("*.dat", columns)


def test_a_stray_or_damaged_file_is_named():
    save_by_size("L{L}.dat")
    with pytest.raises(ValueError, match=r'it is a folder.*L\*\.dat"'):
        measurements.read(".")
    for text, cause in {
        "0.1 0.2 0.01\n0.2 nan 0.01": "line 2 of L7.dat: the value is 'nan'",
        "7 1000 0.5\n0.1 0.2 0.01\n0.2 0.3 0.01": "line 1 of L7.dat is unlike the rest",
        "0.1 0.2 0.01 4": "L7.dat has other columns than L13.dat",
        "": "L7.dat: no line has",
    }.items():
        Path("L7.dat").write_text(text, encoding="utf-8")
        with pytest.raises(ValueError, match=cause):
            measurements.read("L*.dat")


def follow_advice(path, cause, columns=None):
    """Paste the lines that the error offers, and read what they save."""
    with pytest.raises(ValueError, match=f"{cause}.*from_table") as caught:
        measurements.read(path, columns)
    assert "Name the" not in str(caught.value)
    pasted = {}
    exec(str(caught.value).partition("\n\n")[2], pasted)
    return pasted["table"], measurements.read("for_the_lab.csv")


def workbook(path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"sweeps": [1000], "bins": 20, "seed": 4, "J": 1}).to_excel(
            book, sheet_name="A"
        )
        TRUE.to_excel(book, sheet_name="Data", startrow=2, index=False)


BY_SIZE = {f"L={L}": rows.drop(columns="L").to_dict("list") for L, rows in TRUE.groupby("L")}
WIDE = TRUE.pivot(index="T", columns="L")
OTHER_FILES = [
    ("JSON", "a.json", TRUE.to_json),
    ("JSON", "a.json", lambda path: TRUE.to_json(path, orient="records", indent=1)),
    ("JSON", "a.json", lambda path: TRUE.to_json(path, orient="records", lines=True)),
    ("JSON", "a.json", lambda path: TRUE.to_json(path, orient="split")),
    (
        "JSON",
        "a.json",
        lambda path: Path(path).write_text(json.dumps(TRUE.to_dict("list")), encoding="utf-8"),
    ),
    (
        "JSON",
        "a.json",
        lambda path: Path(path).write_text(json.dumps(BY_SIZE, indent=1), encoding="utf-8"),
    ),
    ("Parquet", "a.parquet", TRUE.to_parquet),
    ("pickle", "a.pkl", TRUE.to_pickle),
    ("NumPy", "a.npy", lambda path: np.save(path, TRUE)),
    ("NumPy", "a.npz", lambda path: np.savez(path, **TRUE)),
    (
        "packed",
        "a.gz",
        lambda path: Path(path).write_bytes(gzip.compress(csv("L T m dm").encode())),
    ),
    ("seems to be on 'Data'", "a.xlsx", workbook),
    (
        "a column for each size",
        "a.csv",
        WIDE.set_axis([f"{y}_{L}" for y, L in WIDE], axis=1).to_csv,
    ),
    (
        "a column for each size",
        "a.csv",
        WIDE.set_axis(["d=5", "d=9", "d=13", "(σ)", "(σ)", "(σ)"], axis=1).to_csv,
    ),
]


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize(("cause", "name", "save"), OTHER_FILES)
def test_the_advice_for_another_kind_of_file_works(cause, name, save):
    save(name)
    table, found = follow_advice(name, cause)
    assert_right(found)
    table = table.rename(columns=lambda name: f"column {name + 1}" if type(name) is int else name)
    assert list(Curves.from_table(table, *found.names.values())) == [5, 9, 13]


def test_the_advice_for_hdf5_works():
    Path("a.h5").write_bytes(b"\x89HDF\r\n\x1a\n")
    with pytest.raises(ValueError, match="it is HDF5"):
        measurements.read("a.h5")
    table = TRUE.rename(columns={"dm": "m_err"})  # HDF5 sorts its names.
    by_size = table.set_index("L").groupby("L")
    with pytest.importorskip("h5py").File("a.h5", "w") as file:
        file.update({f"L{L}/{name}": rows[name] for L, rows in by_size for name in rows})
    assert_right(follow_advice("a.h5", "HDF5")[1])
    with pytest.importorskip("h5py").File("b.h5", "w") as file:
        file.update(table)
    assert_right(follow_advice("b.h5", "HDF5")[1])


@pytest.mark.parametrize(
    ("text", "cause", "columns"),
    [
        (csv("L T m"), "no standard error of m", None),
        (csv("L T m", header=False), "no standard error of column 3", None),
        (csv("L T chi m"), "names no error", "L,T,m"),
        (WIDE.m.to_csv(), "a column for each size", None),
        (WIDE.m.add_prefix("d").to_csv(), "a column for each size", None),
        (WIDE.m.add_prefix("L=").to_csv(sep=" "), "a column for each size", None),
    ],
)
def test_the_advice_for_a_table_with_no_errors_works(text, cause, columns):
    Path("my.csv").write_text(text, encoding="utf-8")
    assert_right(follow_advice("my.csv", cause, columns)[1], roles=ROLES[:3])


@pytest.mark.parametrize("text", [csv("T m dm"), WIDE.m.to_csv(header=False)])
def test_the_advice_for_a_table_with_no_sizes_works(text):
    Path("my.csv").write_text(text, encoding="utf-8")
    found = follow_advice("my.csv", "it holds no sizes")[1]
    assert_right(found, TRUE.iloc[:, 1:], ["control", "value"])


def test_the_advice_for_realizations_works():
    runs = pd.concat(TRUE.assign(m=TRUE.m + sign * TRUE.dm, seed=sign) for sign in (1, -1))
    runs[["L", "T", "seed", "m"]].to_csv("my.csv", index=False)
    assert_right(follow_advice("my.csv", "each were a realization")[1])


def test_the_advice_for_repeated_means_works():
    twice = [TRUE[:2].assign(m=TRUE.m + shift, dm=TRUE.dm * 2**0.5) for shift in (0.01, -0.01)]
    pd.concat([*twice, TRUE[2:]]).to_csv("my.csv", index=False)
    assert_right(follow_advice("my.csv", "line 2 and line 4 both have")[1])


def test_two_experiments_are_not_added_up():
    Path("my.csv").write_text(sinter(("matching", COUNTS), ("union_find", AGAIN)), encoding="utf-8")
    assert_right(follow_advice("my.csv", "differ in decoder")[1])
    pd.concat(TRUE.assign(m=TRUE.m * J, J=J) for J in (1, 2)).to_csv("my.csv", index=False)
    assert_right(follow_advice("my.csv", "differ in J")[1])


@pytest.mark.skipif(not SHARED.exists(), reason="other people's files are not in the project")
def test_files_as_their_owners_saved_them():
    potts = measurements.read(SHARED / "potts3" / "L*.dat", "1,6,7").table
    for L, rows in potts.groupby("size"):
        plain = np.loadtxt(SHARED / "potts3" / f"L{L:03.0f}.dat", usecols=(0, 7, 9))
        np.testing.assert_allclose(rows[ROLES[1:]], plain, rtol=1e-14)
    assert len(potts) == 8 * 72
    plain = pd.read_csv(SHARED / "toric_counts.csv")[["L", "p", "succes", "N"]]
    for columns in "L,p,succes/N", None:
        toric = measurements.read(SHARED / "toric_counts.csv", columns).table
        np.testing.assert_allclose(toric[["size", "control", "hits", "trials"]], plain)
