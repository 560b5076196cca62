"""The cores and memory that this process may use.

Containers and batch jobs limit both through Linux's control groups, of version 1 or 2. The files
are described in the kernel's cgroup-v2.rst, cgroup-v1/memory.rst and sched-bwc.rst.
"""

import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import psutil

_MEMBERSHIP, _MOUNT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def available_cores() -> int:
    """The cores that this process may run on, within its quota of processor time."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1]
    for group in _groups("cpu"):
        match _words(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period] if quota.isdecimal():  # No quota reads "max" or "-1".
                limits.append(math.ceil(int(quota) / int(period)))
    return min(limits)


def available_memory() -> int:
    """Free bytes, within the limits of this process and of its container or batch job."""
    free, process = psutil.virtual_memory().available, psutil.Process()
    own = process.memory_info()
    if sys.platform == "linux":  # ulimit -v and ulimit -d. No limit reads -1.
        for kind, taken in (psutil.RLIMIT_AS, own.vms), (psutil.RLIMIT_DATA, own.data):
            most, _ = process.rlimit(kind)
            free = min(free, most - taken) if most >= 0 else free
    for group in _groups("memory"):
        # The group's total usage would include cached files, which give way when memory is short.
        words = _words(group, "memory.stat")
        usage = dict(zip(words[::2], words[1::2], strict=True))
        used = max(own.rss, int(usage.get("anon") or usage.get("total_rss") or 0))
        for limit in _words(group, "memory.max", "memory.high", "memory.limit_in_bytes"):
            if limit.isdecimal():
                free = min(free, int(limit) - used)
    return max(free, 0)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of all above it, whose limits bind it too.

    Some may not exist: a container can have its own group mounted as the root.
    """
    if not _MEMBERSHIP.exists():
        return
    for line in os.fsdecode(_MEMBERSHIP.read_bytes()).splitlines():
        _, controllers, path = line.split(":", 2)  # Version 2 names no controller.
        if not controllers or controller in controllers.split(","):
            root, group = _MOUNT / controller if controllers else _MOUNT, Path(path.lstrip("/"))
            yield from (root / level for level in (group, *group.parents))


def _words(group: Path, *names: str) -> list[str]:
    """The words in those of these files that can be read."""
    files = [group / name for name in names if os.access(group / name, os.R_OK)]
    return [word for file in files for word in file.read_text(encoding="ascii").split()]
