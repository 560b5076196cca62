"""How kernels are compiled and cached.

Users wait for the first compilation, so kernels avoid what numba is slow to compile: assigning an
array to a slice, array methods such as ``sum``, and allocations that Python can make for them.
"""

import contextlib
import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from llvmlite import binding as llvm
from numba.core import event
from numba.extending import register_jitable

from ..writing import check_writable

Function = TypeVar("Function", bound=Callable[..., Any])

_numba: Any = numba  # Its type stubs leave out the settings used here.

# Casts. int() keeps an unsigned number unsigned, and mixing the two kinds gives a float. An
# unsigned index also spares the test for a negative one.
i64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
u64 = np.uint64


def _cache_folders() -> list[Path]:
    # numba notices a change to a kernel's own file, but not to a file that it calls into.
    # A folder named after all the sampler sources cannot go stale.
    here = Path(__file__).parent
    sources = b"".join(path.read_bytes() for path in sorted(here.glob("*.py")))
    name = hashlib.sha256(sources + _target().encode()).hexdigest()[:16]
    base = _numba.config.CACHE_DIR or platformdirs.user_cache_path("kselective") / "numba"
    return [Path(base, name), here / "__pycache__" / name]


def _target() -> str:
    """All else that decides the machine code.

    numba writes its index and its code apart, with no lock. If two kinds of processor shared a
    folder, as on a cluster, one could be left with instructions that only the other has.
    """
    target = [numba.__version__, llvm.get_process_triple(), llvm.get_host_cpu_name()]
    with contextlib.suppress(RuntimeError):  # LLVM cannot list them on every system.
        target.append(llvm.get_host_cpu_features().flatten())
    settings = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "BOUNDSCHECK")
    return repr(target + [getattr(_numba.config, name, None) for name in settings])


def _private(name: str, value: bool) -> dict[str, bool]:
    """An option that numba does not promise to keep, if it is there. `make bench` times them."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value} if hasattr(CPUTargetOptions, name) else {}


_CACHE_FOLDERS = _cache_folders()
_OPTIONS = {"error_model": "numpy", **_private("no_cfunc_wrapper", True)}
_LEAN = _private("_nrt", False)


class _Notice(event.Listener):
    """Says why nothing seems to happen, when a sampler is not found in the cache."""

    def __init__(self) -> None:
        names = {"graph": "graph", "lattice": "lattice", "leaps": "histogram", "growth": "polymer"}
        self.unsaid = {f"{__package__}.{module}": name for module, name in names.items()}
        self.outlook = "This takes some seconds, and happens only once."

    def on_start(self, event: Any) -> None:
        name = self.unsaid.pop(event.data["dispatcher"].py_func.__module__, None)
        if name:
            logging.getLogger("kselective").warning(f"Compiling the {name} sampler. {self.outlook}")

    def on_end(self, event: Any) -> None:
        pass


_notice = _Notice()
event.register("numba:compile", _notice)


def kernel(function: Function) -> Function:
    """Compile at the first call, release the GIL, and cache in the first writable folder."""
    if _numba.config.DISABLE_JIT:
        return cast(Function, _refuse)
    options = {"nogil": True, **_OPTIONS}
    usual = _numba.config.CACHE_DIR
    for folder in _CACHE_FOLDERS:
        _numba.config.CACHE_DIR = str(folder)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            check_writable(folder)  # numba's own test can hang on Windows.
            cached = _numba.njit(cache=True, **options)(function)
        except (OSError, RuntimeError):  # No place to write.
            continue
        finally:
            _numba.config.CACHE_DIR = usual
        # Where it cannot write, numba silently takes a folder of its own, which could go stale.
        if Path(cached.stats.cache_path).is_relative_to(folder):
            return cast(Function, cached)
    _notice.outlook = "To do that only once, set NUMBA_CACHE_DIR to a writable folder."
    return cast(Function, _numba.njit(**options)(function))


def _refuse(*arguments: Any) -> None:
    raise ValueError("the samplers run only compiled, so NUMBA_DISABLE_JIT must not be set")


def helper(function: Function, **options: Any) -> Function:
    """Let kernels call a function. It is compiled into them, and stays plain Python for others."""
    return register_jitable(**_OPTIONS, **options)(function)


def lean(function: Function, *, merge: bool = False) -> Function:
    """A :func:`helper` that allocates no array.

    numba can then leave out its atomic reference counts, which may cost more than the work.
    """
    return helper(function, forceinline=merge, **_LEAN)


def inline(function: Function) -> Function:
    """Like :func:`lean`, and merged into its callers."""
    return lean(function, merge=True)
