"""The periodic cubic lattice, in one byte per site.

Site ``(z L + y) L + x`` has bits 0 to 2 for its bonds towards +x, +y and +z, and bits 3 to 5 for
the opposite ones. Bit 6 marks a site with a bond across the boundary, the only place where finding
a neighbour takes more than an addition. A removed site is one without bonds.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .instructions import is_set
from .jit import i64, inline, kernel, lean, u64
from .random import Stream, bernoulli_word
from .records import Flag

Sites: TypeAlias = NDArray[np.uint8]
Words: TypeAlias = NDArray[np.uint64]  # The same memory, eight sites at a time.
Six: TypeAlias = tuple[int, int, int, int, int, int]

BONDS, WRAPS, SEEN = 0x3F, 0x40, 0x80

EACH_BYTE = u64(0x0101010101010101)


def padded(n: int) -> int:
    """The length of the array for n sites, which are handled 64 at a time."""
    return -(-n // 64) * 64


@inline
def offsets(site: int, byte: int, side: int, depth: int) -> Six:
    """What to add to ``site`` to cross each bond in its ``byte``, with ``depth`` layers in z."""
    area = side * side
    if not byte & WRAPS:
        return 1, side, area, -1, -side, -area
    line = np.uint32(site) // np.uint32(side)
    z = i64(line // np.uint32(side))
    x, y, last = site - i64(line) * side, i64(line) - z * side, side - 1
    return (
        -last if x == last else 1,
        -last * side if y == last else side,
        (1 - depth) * area if z == depth - 1 else area,
        last if x == 0 else -1,
        last * side if y == 0 else -side,
        (depth - 1) * area if z == 0 else -area,
    )


@inline
def degrees_of(word: np.uint64) -> np.uint64:
    """The degrees of eight sites at once, each in its own byte."""
    word &= u64(BONDS) * EACH_BYTE
    word -= (word >> u64(1)) & u64(0x55) * EACH_BYTE
    word = (word & u64(0x33) * EACH_BYTE) + ((word >> u64(2)) & u64(0x33) * EACH_BYTE)
    return (word + (word >> u64(4))) & u64(0x0F) * EACH_BYTE


@inline
def within(degrees: np.uint64, low: int, high: int) -> np.uint64:
    """1 in each byte whose degree is from ``low`` to ``high``, and 0 in the others."""
    # The sums carry into the top bit of a byte if its degree is >= low, and if it is > high.
    reached = degrees + u64(128 - min(low, 7)) * EACH_BYTE
    exceeded = degrees + u64(127 - min(high, 7)) * EACH_BYTE
    return (reached & ~exceeded) >> u64(7) & EACH_BYTE


@inline
def gather(flags: np.uint64) -> np.uint64:
    """Pack the lowest bit of each of eight bytes into one byte."""
    return ((flags & EACH_BYTE) * u64(0x0102040810204080)) >> u64(56)


def draw_bonds(stream: Stream, sites: Sites, side: int, q: float, stop: Flag) -> None:
    """Cut each bond of the full lattice with probability q."""
    copy = np.empty(side**2 + side, np.uint8)
    _draw(stream, sites, sites.view(np.uint64), copy, side, side**3, q, stop)


@lean
def draw(
    stream: Stream, sites: Sites, words: Words, copy: Sites, side: int, n: int, q: float, stop: Flag
) -> None:
    """:func:`draw_bonds` for kernels, on n sites. ``copy`` is room for a plane and a line."""
    area = side * side
    threshold = u64(q * 2.0**64) if q < 1 else u64(0)
    everything = ~u64(0) if q < 1 else u64(0)
    for block in range((n + 63) // 64):
        x = bernoulli_word(stream, threshold) ^ everything
        y = bernoulli_word(stream, threshold) ^ everything
        z = bernoulli_word(stream, threshold) ^ everything
        for i in range(8):
            shift = u64(i)
            words[u64(8 * block + i)] = (
                (x >> shift & EACH_BYTE)
                | (y >> shift & EACH_BYTE) << u64(1)
                | (z >> shift & EACH_BYTE) << u64(2)
            )
        if is_set(stop):
            break
    for i in range(n, len(sites)):
        sites[i] = 0

    # Copy each bond to its far end. Reading from a copy of the plane lets the loop vectorize.
    width, plane = u64(side), u64(area)
    for first in range(0, n, area):
        here, before = u64(first), u64((first or n) - area)
        for i in range(plane):
            copy[width + i] = sites[here + i]
        for i in range(width):
            copy[i] = copy[plane + i]
        for i in range(plane):
            back = (copy[width + i - u64(1)] & 1) | (copy[i] & 2) | (sites[before + i] & 4)
            sites[here + i] = copy[width + i] | back << 3
        for line in range(first, first + area, side):
            wraps = sites[u64(line + side - 1)] & 1
            sites[u64(line)] = sites[u64(line)] & ~8 | wraps * (8 | WRAPS)
            sites[u64(line + side - 1)] |= wraps * WRAPS
        _mark_wraps(sites, first, side, 16)
        _mark_wraps(sites, first + area - side, side, 2)
    _mark_wraps(sites, 0, area, 32)
    _mark_wraps(sites, n - area, area, 4)


@lean
def _mark_wraps(sites: Sites, first: int, count: int, bond: int) -> None:
    for i in range(u64(first), u64(first + count)):
        sites[i] |= WRAPS if sites[i] & np.uint8(bond) else 0


_draw = kernel(draw)
