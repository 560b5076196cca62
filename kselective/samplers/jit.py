"""How kernels are compiled and cached, and the machine instructions that numba lacks."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from llvmlite import ir
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

_numba: Any = numba  # Its type stubs leave out the settings used here.

# Casts. int() keeps an unsigned number unsigned, and mixing the two kinds gives a float. An
# unsigned index also spares the test for a negative one.
i64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
u64 = np.uint64


def _cache_folder() -> str:
    # numba notices a change to a kernel's own file, but not to a file that it calls into.
    # A folder named after all the sampler sources cannot go stale.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    base = _numba.config.CACHE_DIR or platformdirs.user_cache_path("kselective") / "numba"
    return str(Path(base) / hashlib.sha256(sources).hexdigest()[:16])


def _without_reference_counts() -> dict[str, bool]:
    """The one private option that we use, if this numba has it. `make bench` shows its worth."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}


_CACHE_FOLDER, _LEAN = _cache_folder(), _without_reference_counts()


def kernel(function: Function) -> Function:
    """Compile at the first call, release the GIL, and cache wherever a folder is writable."""
    options = {"nogil": True, "error_model": "numpy"}
    usual, _numba.config.CACHE_DIR = _numba.config.CACHE_DIR, _CACHE_FOLDER
    try:
        return cast(Function, _numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder is writable.
        return cast(Function, _numba.njit(**options)(function))
    finally:
        _numba.config.CACHE_DIR = usual


def lean(function: Function, *, merge: bool = False) -> Function:
    """Compile a function that only kernels call, and that allocates no array.

    numba can then leave out its atomic reference counts, which may cost more than the work.
    """
    return cast(Function, _numba.njit(forceinline=merge, error_model="numpy", **_LEAN)(function))


def inline(function: Function) -> Function:
    """Like :func:`lean`, and merged into its callers."""
    return lean(function, merge=True)


# Each intrinsic returns its signature, and a function that emits its LLVM code.
_intrinsic: Callable[[Any], Callable[..., Any]] = intrinsic
_BIT, _BYTE, _INT, _WORD, _WIDE = map(ir.IntType, (1, 8, 32, 64, 128))


@_intrinsic
def count_bits(_: Any, word: Any) -> Any:
    """Number of set bits."""
    return numba.int64(numba.uint64), lambda _, builder, __, args: builder.ctpop(args[0])


@_intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """Position of the lowest set bit of a nonzero word."""
    return numba.int64(numba.uint64), lambda _, builder, __, args: builder.cttz(args[0], _BIT(1))


@_intrinsic
def high_product(_: Any, a: Any, b: Any) -> Any:
    """The upper word of the 128-bit product of two unsigned words."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        product = builder.mul(builder.zext(args[0], _WIDE), builder.zext(args[1], _WIDE))
        return builder.trunc(builder.lshr(product, _WIDE(64)), _WORD)

    return numba.uint64(numba.uint64, numba.uint64), emit


@_intrinsic
def _prefetch(_: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [_BYTE.as_pointer(), _INT, _INT, _INT])
        call = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(call, [builder.inttoptr(args[0], kind.args[0]), _INT(0), _INT(3), _INT(1)])
        return args[0]

    return numba.int64(numba.int64), emit


@_intrinsic
def _load_atomic(_: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(builder.inttoptr(args[0], _BYTE.as_pointer()), "monotonic", 1)

    return numba.uint8(numba.int64), emit


@inline
def prefetch(array: Any, index: Any) -> None:
    """Start loading ``array[index]`` into the cache. An index out of bounds is harmless."""
    _prefetch(i64(array.ctypes.data) + i64(index) * array.itemsize)


@inline
def is_set(flag: Any) -> bool:
    """Read a one-byte flag that another thread may set; a plain read is hoisted out of loops."""
    return _load_atomic(flag.ctypes.data) != 0
