"""The first compilation: what it says, and that it needs nothing private of numba."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import kselective as ks
from kselective import writing
from kselective.samplers import jit, lattice

CALL = (
    "ks.simulate(ks.Network([(i, i * i % 97) for i in range(97)], 97), 3, 0.1, 20, progress=False)"
)
WITHOUT_PRIVATE_OPTIONS = f"""
import numba
from numba.core import cpu
usual, cpu.CPUTargetOptions = cpu.CPUTargetOptions, object
from kselective.samplers import jit
cpu.CPUTargetOptions = usual
assert jit._OPTIONS | jit._LEAN == {{"error_model": "numpy"}}
import kselective as ks
print({CALL}.G.tolist())
"""


def test_a_first_run_says_that_it_compiles_and_needs_no_private_option(tmp_path):
    command = [sys.executable, "-c", WITHOUT_PRIVATE_OPTIONS]
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run(command, env=variables, capture_output=True, text=True) for _ in range(2)
    )
    notice = "Compiling the graph sampler. This takes some seconds, and happens only once.\n"
    assert (first.stderr, second.stderr) == (notice, "")
    assert first.stdout == second.stdout == f"{eval(CALL, {'ks': ks}).G.tolist()}\n"


def test_a_numba_that_has_moved_its_options_gets_none(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba.core.cpu", None)
    assert jit._private("_nrt", False) == {}


def test_without_a_writable_cache_the_notice_does_not_promise_one(monkeypatch, caplog):
    def refuse_to_cache(cache=False, njit=numba.njit, **options):
        if cache:
            raise RuntimeError("no locator available")
        return njit(**options)

    def double(x):
        return 2 * x

    double.__module__ = lattice.__name__
    monkeypatch.setattr(numba, "njit", refuse_to_cache)
    for name, value in vars(jit._Notice()).items():
        monkeypatch.setattr(jit._notice, name, value)
    assert jit.kernel(double)(4) == 8
    assert caplog.messages == [
        "Compiling the lattice sampler. "
        "To do that only once, set NUMBA_CACHE_DIR to a writable folder."
    ]


CALLER = """
from .callee import value
from .jit import kernel

@kernel
def call():
    return value()

print(call(), sum(call.stats.cache_hits.values()))
"""


def test_a_change_to_a_callee_counts_where_the_cache_folder_cannot_be_written(tmp_path):
    folder = tmp_path / "toy" / "samplers"
    folder.mkdir(parents=True)
    shutil.copy(jit.__file__, folder)
    shutil.copy(writing.__file__, folder.parent)
    (folder / "caller.py").write_text(CALLER, encoding="utf-8")
    variables = os.environ | {"NUMBA_CACHE_DIR": str(folder / "caller.py" / "under a file")}

    def run(value):
        callee = f"from .jit import helper\n@helper\ndef value(): return {value}"
        (folder / "callee.py").write_text(callee, encoding="utf-8")
        command = [sys.executable, "-B", "-m", "toy.samplers.caller"]
        return subprocess.check_output(command, cwd=tmp_path, env=variables, text=True).strip()

    assert [run(1), run(1), run(2)] == ["1 0", "1 1", "2 0"]


@pytest.mark.parametrize("writable", [True, False])
def test_a_kernel_is_cached_in_a_folder_of_ours_or_not_at_all(tmp_path, monkeypatch, writable):
    (tmp_path / "file").touch()
    second = tmp_path / "folder" if writable else tmp_path / "file" / "other"
    monkeypatch.setattr(jit, "_CACHE_FOLDERS", [tmp_path / "file" / "folder", second])
    monkeypatch.setattr(jit._notice, "outlook", "")
    place = jit.kernel(lambda: 1).stats.cache_path
    assert place.startswith(str(second)) if writable else place is None


def test_each_kind_of_processor_and_of_code_has_its_own_folder(monkeypatch):
    changes = [
        (jit.llvm, "get_host_cpu_name", lambda: "another"),
        (jit.llvm, "get_host_cpu_features", lambda: jit.llvm.FeatureMap(another=True)),
        (numba.config, "CPU_NAME", "another"),
        (numba.config, "CPU_FEATURES", "-another"),
        (numba.config, "OPT", -1),
        (numba, "__version__", "another"),
    ]
    folders = jit._cache_folders()
    assert folders == jit._CACHE_FOLDERS
    for change in changes:
        monkeypatch.setattr(*change)
        assert not set(folders) & set(jit._cache_folders())
        folders += jit._cache_folders()


def test_numba_is_not_sent_to_a_protected_folder(tmp_path, monkeypatch):
    """On Windows it would try two billion names there."""

    def refuse(path):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(jit, "_CACHE_FOLDERS", [tmp_path])
    monkeypatch.setattr(jit._notice, "outlook", "")
    monkeypatch.setattr(Path, "touch", refuse)
    assert jit.kernel(lambda: 1).stats.cache_path is None and not list(tmp_path.iterdir())


WITHOUT_JIT = """
import kselective as ks
print(round(ks.theory.solve(ks.theory.poisson(8), 4, 0.3).G, 3))
for make in (
    lambda: ks.CubicLattice(4),
    lambda: ks.ErdosRenyi(50, 4),
    lambda: ks.ErdosRenyi(10**9, 4),
    lambda: ks.Network([(0, 1)], 2),
    lambda: ks.polymer_network(20),
):
    try:
        ks.simulate(make(), 3)
    except ValueError as error:
        print(error)
"""


def test_with_numba_switched_off_the_theory_works_and_the_samplers_say_why_not():
    variables = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-c", WITHOUT_JIT], env=variables, text=True)
    assert printed.startswith("0.128") and printed.count("NUMBA_DISABLE_JIT") == 5
