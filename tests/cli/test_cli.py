import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kselective as ks
from kselective import cli

COMMAND = [sys.executable, "-m", "kselective"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    graph = nx.gnm_random_graph(1000, 4000, seed=0)
    nx.write_edgelist(graph, "edges.csv", delimiter=",", data=False)
    (tmp_path / "doubt.csv").write_text("who,whom\nAnn,Bob\nBob,Cy\n")
    (tmp_path / "kinds.txt").write_text("a pp b\nb pp c\nc pd a\n")
    return tmp_path


@pytest.fixture
def run(capsys):
    def run(line, code=0):
        try:
            status = cli.main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        captured = capsys.readouterr()
        assert status == code, captured
        return captured

    return run


def test_a_sweep_finds_the_valley_where_the_theory_has_it(run):
    out, err = run("sweep edges.csv -K 4 --points 21 --samples 20 --seed 3 -o runs.csv")
    assert "1,000 nodes, 4,000 edges" in out
    assert "0/420" in err
    valley, hill = map(float, re.findall(r"at q = ([\d.]+)", out))
    q = np.linspace(0.25, 0.8, 56)
    G = [ks.theory.solve(ks.theory.poisson(8), 4, value).G for value in q]
    assert (valley, hill) == pytest.approx((q[np.argmin(G[:30])], q[np.argmax(G)]), abs=0.11)
    assert f"cut {round((hill - valley) * 4000):,} more edges" in out
    expected = ks.simulate(ks.read_network("edges.csv"), 4, np.arange(21) / 20, 20, seed=3)
    pd.testing.assert_frame_equal(pd.read_csv("runs.csv"), expected)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("er -N 1e4 -z 6 -K 2:3", "10,000 nodes, 30,000 edges"),
        ("cubic -L 5 -K 3 -q 0.1,0.2", "125 nodes, 375 edges"),
        ("triangular -L 8 -K 3:4 -q 0.1,0.2", "64 nodes, 192 edges"),
        ("square -K 2 -q 0.1 --samples 2", "26,896 nodes, 53,792 edges"),
        ("configuration -N 1e9 --degrees 'regular 6' -K 4 -q 0,0.2,0.4", "Hill at q = 0.4"),
        ("polymer -N 100 -K 5", "Polymer network: 100 nodes"),
        ("edges.csv -K 1:2", "No valley"),
        ("er -N 1e5 -K 2,4 -q 0,0.2,0.6 --samples 20", "only among components that are no giants"),
        ("cubic -L 12 -K 3 -q 0,0.2,0.5 --samples 50", "A giant would have more than 288.0"),
        ("er -N 1e5 -z 7 -K 5", "No valley: no giant shrinks"),
        ("edges.csv -K 99", "No node was ever removed"),
        ("edges.csv -K 4 --samples 1", "at least 2 samples"),
        ("doubt.csv -K 1 --header", "3 nodes, 2 edges"),
        ("doubt.csv -K 1 --no-header --separator , --max-nodes 1e3", "5 nodes, 3 edges"),
        ("doubt.csv -K 1 --columns whom,who", "3 nodes, 2 edges"),
        ("kinds.txt -K 1 --columns 1,3 --skip 1 --comments ''", "3 nodes, 2 edges"),
    ],
)
def test_what_a_sweep_prints(run, arguments, expected):
    out, err = run(f"sweep --points 6 --samples 4 --workers 1 --no-progress {arguments}")
    assert expected in out
    assert not err


def test_parquet_and_a_plot_whose_title_stays_text(run, folder):
    name = "$x^^$ &amp; 网.csv"  # Bad mathematics and markup, in a name that Windows allows.
    (folder / "edges.csv").rename(folder / name)
    run(f"sweep '{name}' -K 4 --points 3 --samples 2 -o runs.parquet --plot G.svg")
    assert len(pd.read_parquet("runs.parquet")) == 6
    picture = (folder / "G.svg").read_text(encoding="utf-8")
    for text in ("$x^^$ &amp;amp;", "bond percolation", "theory"):
        assert text in picture


def test_theory(run):
    out = run("theory -K 2 -z 8").out
    assert re.search(rf"tricritical +{1 - np.e / 8:.9f} +{np.e:.9f}", out)
    assert "No transition" in run("theory -K 2 -z 0.5").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required"),
        ("sweep edges.csv", "-K"),
        ("sweep absent.csv -K 4", "absent.csv: No such file"),
        ("sweep . -K 4", r"error: \.: "),
        ("sweep edges.csv -K four", "K must be"),
        ("sweep edges.csv -K 9:2", "K must be"),
        ("sweep edges.csv -K 4 -q 0:2", "q must be"),
        ("sweep edges.csv -K 4 -q 1:0", "q must be"),
        ("sweep edges.csv -K 4 --samples 0", "samples must be"),
        ("sweep edges.csv -K 4 --workers 0", "workers must be"),
        ("sweep edges.csv -K 4 -L 5", "-L does not apply to a file"),
        ("sweep er -K 4 --skip 1", "--skip does not apply to er"),
        ("sweep er -K 4 -N many", "N must be"),
        ("sweep edges.csv -K 4 -o runs.xlsx", ".csv or .parquet"),
        ("sweep edges.csv -K 4 -o ./edges.csv", "overwritten"),
        ("sweep edges.csv -K 4 --plot absent/G.png", "cannot write absent/G.png"),
        ("sweep doubt.csv -K 4", "line 1: .* pass --header or --no-header"),
        ("sweep kinds.txt -K 4", "--columns A,B, from 1: .a., 2: .pp., 3: .b."),
        ("sweep edges.csv -K 4 --max-bytes 99", "--max-bytes 99"),
        ("theory -K 4 -z -1", "z must be"),
    ],
)
def test_an_error_is_one_line_and_comes_before_any_work(run, line, message):
    out, err = run(line, code=2 if message in ("required", "-K") else 1)
    assert re.search(message, err)
    assert (out, err.count("\n")) == ("", 1)


def test_a_doubt_about_the_file_is_printed_with_its_flags(run):
    timed = Path(__file__).parents[1] / "reading" / "cases" / "tij.txt"
    line = f"sweep {shlex.quote(str(timed))} -K 4 --points 2 --samples 2"
    assert re.match(r"kselective: warning: .* --columns A,B, from 1: ", run(line).err)
    assert "warning" not in run(f"{line} --columns 2,3").err


def test_help_loads_no_library_and_its_examples_parse():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"]
    shown = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "numpy" not in shown.stderr
    examples = re.findall(r"^  kselective (.*)", shown.stdout, re.MULTILINE)
    assert {cli._parser().parse_args(shlex.split(line)).command for line in examples} == {
        "sweep",
        "theory",
    }


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_keeps_the_finished_realizations_and_the_old_output(run, folder):
    run("sweep cubic -L 3 -K 3 --points 2")  # Compiles, so that the signal finds work going on.
    (folder / "runs.csv").write_text("old")
    line = "sweep cubic -L 60 -K 3 --samples 5000 --workers 1 --store kept -o runs.csv"
    with subprocess.Popen(
        [*COMMAND, *line.split()],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        while process.poll() is None and not re.search(r"\| [1-9]\d*/", process.stderr.readline()):
            continue
        process.send_signal(signal.SIGINT)
        err = process.stderr.read()
    assert process.returncode == 130
    assert err.endswith("kselective: interrupted; the same command resumes from kept\n")
    assert "Traceback" not in err
    assert (folder / "runs.csv").read_text(encoding="utf-8") == "old"
    assert len(ks.read_store("kept"))


def test_a_range_is_said_in_words_and_degrees_may_have_keys(run):
    assert "K = degrees 2 to 5" in run("theory -K 2,5").out
    assert "degrees 2 to 5" in run("sweep er -N 100 -K [2,5] -q 0.5 --samples 1").out
    assert "Sets of degrees" in run("theory -K {2,5}", code=1).err
    by_key = run("theory -K 4 --degrees '{6: 1}'").out.splitlines()
    assert by_key[1:] == run("theory -K 4 --degrees 'regular 6'").out.splitlines()[1:]
    out, _ = run("sweep configuration -N 100 --degrees 3:0.5,5:0.5 -K 4 -q 0.5 --samples 1")
    assert "mean degree 4.00" in out
