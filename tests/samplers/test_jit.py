"""The first compilation: what it says, and that it needs nothing private of numba."""

import os
import subprocess
import sys

import numba

import kselective as ks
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
