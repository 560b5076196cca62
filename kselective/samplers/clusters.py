"""The largest cluster of the lattice and the spanning test, without labelling every site.

Both methods are exact and need no memory per site: a cluster is measured by erasing it.
"""

from typing import NamedTuple

import numpy as np

from .bonds import BONDS, EACH_BYTE, SEEN, WRAPS, Sites, Words, gather, offsets
from .instructions import count_bits, is_set, lowest_bit, prefetch
from .jit import i64, inline, lean, u64
from .queue import LOOKAHEAD, compact
from .records import Flag, Table

# An entry of the frontier packs three fields: the height above the seed, not folded by the
# periodic boundary; the site; and the bit of the bond that leads back.
_SITE, _HEIGHT = 6, 38


class FrontierFull(Exception):
    """The frontier array was too short. The same realization can be run with a longer one."""


class Search(NamedTuple):
    """Room for the frontier, and the first moves that each set of six bonds allows."""

    frontier: Table
    moves: Table


def new_search(frontier: Table, side: int) -> Search:
    """Prepare to search lattices of this side."""
    moves = np.zeros((64, 6), np.int64)
    for direction, step in enumerate(offsets(0, 0, side, side)):
        bonds = np.flatnonzero(np.arange(64) >> direction & 1)
        moves[bonds, np.bitwise_count(bonds % (1 << direction))] = _move(direction, step)
    return Search(frontier, moves)


@inline
def _move(direction: int, step: int) -> int:
    rise = (direction == 2) - (direction == 5)
    return (rise << _HEIGHT) + (step << _SITE) + (1 << (direction + 3) % 6)


@lean
def measure(
    sites: Sites, words: Words, side: int, dense: bool, search: Search, stop: Flag
) -> tuple[int, int, bool]:
    """The largest cluster, the number of sites with a bond, and whether any cluster spans.

    A cluster spans if it has a site in every layer of constant z. Single sites are not counted
    as clusters here. ``sites`` is destroyed.
    """
    bonded = _count_bonded(sites, 0, side**3)
    if dense:
        largest, spans = _erase_all_but_one(sites, words, side, search, stop)
    else:
        largest, spans = _erase_from_grid(sites, side, search, stop)
    return largest, bonded, spans


@inline
def _count_bonded(sites: Sites, start: int, end: int) -> int:
    count = 0
    for first in range(start, end, 1 << 15):  # Narrow sums fit more sites in a vector.
        part = np.uint16(0)
        for i in range(u64(first), u64(min(end, first + (1 << 15)))):
            part = np.uint16(part + np.uint16(sites[i] & BONDS != 0))
        count += int(part)
    return count


@lean
def _erase(sites: Sites, side: int, seed: int, search: Search, stop: Flag) -> tuple[int, bool]:
    """Erase the cluster of ``seed``, breadth first. Returns its size and whether it spans."""
    frontier, moves = search
    size, head, tail = 0, 0, 1
    frontier[0] = lowest = highest = seed << _SITE
    while head < tail and not is_set(stop):
        if head > 1024 + tail // 2:
            compact(frontier, head, tail)
            head, tail = 0, tail - head
        if tail + 6 + LOOKAHEAD > len(frontier):
            raise FrontierFull
        entry = frontier[u64(head)]
        head += 1
        lowest, highest = min(lowest, entry), max(highest, entry)
        site = entry >> _SITE & 0xFFFFFFFF
        prefetch(sites, frontier[u64(head + LOOKAHEAD)] >> _SITE & 0xFFFFFFFF)
        byte = i64(sites[u64(site)])  # Zero if the site was reached before, round a loop.
        sites[u64(site)] = 0
        size += byte != 0
        onward, here = byte & ~(entry & BONDS), entry & ~BONDS
        if onward & WRAPS or count_bits(onward) > 3:
            for direction, step in enumerate(offsets(site, byte, side, side)):
                frontier[u64(tail)] = here + _move(direction, step)
                tail += onward >> direction & 1
        else:  # Always write three moves and keep those that exist: no branch to mispredict.
            for i in range(3):
                frontier[u64(tail + i)] = here + moves[u64(onward), i]
            tail += count_bits(onward)
    return size, (highest >> _HEIGHT) - (lowest >> _HEIGHT) + 1 >= side


@lean
def _erase_from_grid(sites: Sites, side: int, search: Search, stop: Flag) -> tuple[int, bool]:
    """For a sparse lattice: visit only the clusters that could be the largest.

    Every spanning cluster crosses the first layer. After those, cut the lattice into boxes no
    larger than the best so far. Only a cluster with a bond through a wall can be larger.
    """
    area, best, spans = side * side, 0, False
    for site in range(area):
        if sites[site] & 4:
            size, crosses = _erase(sites, side, site, search, stop)
            best, spans = max(best, size), spans or crosses
    box = 1
    while (box + 1) ** 3 <= best:
        box += 1
    for stride, across, along, axis in ((area, side, 1, 2), (side, area, 1, 1), (1, area, side, 0)):
        for wall in range(0, side, box):
            for line in range(wall * stride, wall * stride + side * across, across):
                for site in range(line, line + side * along, along):
                    if sites[u64(site)] >> axis & 1:
                        size, crosses = _erase(sites, side, site, search, stop)
                        best, spans = max(best, size), spans or crosses
            if is_set(stop):
                return best, spans
    return best, spans


@lean
def _erase_all_but_one(
    sites: Sites, words: Words, side: int, search: Search, stop: Flag
) -> tuple[int, bool]:
    """For a dense lattice: keep the first large cluster, erase the others, and count the rest.

    A cluster's first site has no bond to an earlier one, and few sites are like that. A short
    search from each either closes a cluster or reaches an earlier site, which, as it is still
    there, belongs to the cluster that is kept.
    """
    area = side * side
    best, spans = 0, False
    limit = 2 * side  # A wrong guess at what is large costs time, but changes no result.
    for w in range((side**3 + 7) // 8):
        # Adding a mask to the bits under it carries into the next bit unless they are all zero.
        forward = ((words[w] & u64(7) * EACH_BYTE) + u64(7) * EACH_BYTE) >> u64(3)
        backward = ((words[w] & u64(0x38) * EACH_BYTE) + u64(0x38) * EACH_BYTE) >> u64(6)
        # A bond that wraps may point to a later site. Past the first layer -z does not wrap,
        # and in that layer, past its first line, -y does not.
        sure = words[w] >> u64(5) if 8 * w >= area else u64(0)
        if side <= 8 * w <= area - 8:
            sure = words[w] >> u64(4)
        suspects = gather(forward & ~backward | words[w] >> u64(6) & ~sure)
        while suspects and not is_set(stop):
            site = 8 * w + lowest_bit(suspects)
            suspects &= suspects - u64(1)
            byte, earlier = i64(sites[u64(site)]), False
            for direction, step in enumerate(offsets(site, byte, side, side)):
                earlier |= (byte >> direction & 1 != 0) & (step < 0)
            if earlier or not byte & BONDS:
                continue
            if _is_closed(sites, side, site, limit, search.frontier):
                size, crosses = _erase(sites, side, site, search, stop)
                best, spans = max(best, size), spans or crosses
            else:
                limit = side**3
    kept, kept_spans = 0, True
    for first in range(0, side**3, area):
        in_layer = _count_bonded(sites, first, first + area)
        kept, kept_spans = kept + in_layer, kept_spans and in_layer > 0
    return max(best, kept), spans or kept_spans


@lean
def _is_closed(sites: Sites, side: int, seed: int, limit: int, found: Table) -> bool:
    """Whether the cluster of ``seed`` has no earlier site, and at most ``limit`` sites."""
    found[0], head, tail, closed = seed, 0, 1, True
    sites[seed] |= SEEN
    while closed and head < tail:
        if tail + 6 > len(found):
            raise FrontierFull
        site = found[head]
        head += 1
        steps = offsets(site, i64(sites[site]), side, side)
        for direction in range(5, -1, -1):
            other = site + steps[direction]
            if sites[site] >> direction & 1 and not sites[other] & SEEN:
                if other < seed or tail == limit:
                    closed = False
                    break
                sites[other] |= SEEN
                found[tail] = other
                tail += 1
    for i in range(tail):
        sites[found[i]] &= BONDS | WRAPS
    return closed
