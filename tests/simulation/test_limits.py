"""Control groups, laid out as Linux shows them under SLURM, Docker and systemd."""

import os
from types import SimpleNamespace

import psutil
import pytest

from kselective.simulation import limits

GB = 10**9
UNLIMITED = 9223372036854771712  # What version 1 shows.


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Lay out groups on a machine with 64 cores and 500 GB free, of which we hold 1 GB."""
    monkeypatch.setattr(limits, "_MEMBERSHIP", tmp_path / "cgroup")
    monkeypatch.setattr(limits, "_MOUNT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=500 * GB))
    held = SimpleNamespace(rss=GB, vms=GB, data=GB)
    monkeypatch.setattr(psutil.Process, "memory_info", lambda _: held)
    monkeypatch.setattr(psutil.Process, "rlimit", lambda *_: (-1, -1), raising=False)

    def lay_out(files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n", encoding="utf-8")

    return lay_out


CASES = {
    "not Linux": (64, 500, {}),
    "version 2, limits on the job and none on its step": (
        3,
        5,
        {
            "cgroup": "0::/job/step",
            "job/cpu.max": "250000 100000",
            "job/memory.max": 8 * GB,
            "job/memory.stat": f"anon {3 * GB}\nfile {4 * GB}",
            "job/step/cpu.max": "max 100000",
            "job/step/memory.max": "max",
        },
    ),
    "version 2, a container that is throttled first": (
        1,
        3,
        {"cgroup": "0::/", "cpu.max": "20000 100000", "memory.max": 8 * GB, "memory.high": 4 * GB},
    ),
    "version 2, a quota above the cores and memory used up": (
        64,
        0,
        {"cgroup": "0::/", "cpu.max": "9900000 100000", "memory.max": GB // 2},
    ),
    "version 1 beside an empty version 2": (
        64,
        14,
        {
            "cgroup": "5:cpuset:/other\n4:memory:/slurm/job/step\n2:cpuacct,cpu:/\n0::/",
            "cpu/cpu.cfs_quota_us": -1,
            "cpu/cpu.cfs_period_us": 100000,
            "cpu/other/cpu.cfs_quota_us": 100000,
            "cpu/other/cpu.cfs_period_us": 100000,
            "memory/slurm/job/memory.limit_in_bytes": 16 * GB,
            "memory/slurm/job/memory.stat": f"rss 0\ntotal_cache {9 * GB}\ntotal_rss {2 * GB}",
            "memory/slurm/job/step/memory.limit_in_bytes": UNLIMITED,
        },
    ),
    "version 1, a container whose group is mounted as the root": (
        4,
        1,
        {
            "cgroup": "4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc",
            "cpu/cpu.cfs_quota_us": 200000,
            "cpu/cpu.cfs_period_us": 50000,
            "memory/memory.limit_in_bytes": 2 * GB,
        },
    ),
}


@pytest.mark.parametrize(("cores", "free", "files"), CASES.values(), ids=CASES)
def test_the_tightest_limit_counts(machine, cores, free, files):
    machine(files)
    assert (limits.available_cores(), limits.available_memory()) == (cores, free * GB)
