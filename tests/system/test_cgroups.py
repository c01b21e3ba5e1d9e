"""Limits as Linux shows them, in invented files."""

import math
import os

import pytest

from solver.system import cgroups
from solver.system.children import CORES, cores


@pytest.fixture
def linux(tmp_path, monkeypatch):
    def show(own, files):
        for name, text in {"own": own, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(cgroups, "OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(cgroups, "MOUNT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv(CORES, raising=False)
    return show


def first_version(quota):
    return {"cpu,cpuacct/cpu.cfs_quota_us": quota, "cpu,cpuacct/cpu.cfs_period_us": 100_000}


@pytest.mark.parametrize(
    ("own", "files", "expected"),
    [
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "30000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/slice/app", {"slice/cpu.max": "250000 100000", "slice/app/cpu.max": "800000 100000"}, 3),
        ("3:cpuset:/\n2:cpu,cpuacct:/docker/abc", first_version(400_000), 4),
        ("2:cpu,cpuacct:/", first_version(-1), 64),
    ],
)
def test_the_tightest_quota_limits_the_cores(linux, own, files, expected):
    linux(own, files)
    assert cores() == expected


@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("0::/a/b", {"a/memory.max": 900, "a/memory.stat": "anon 200\nfile 500", "a/b/memory.max": "max"}),
        ("4:memory:/a", {"memory/memory.limit_in_bytes": 900, "memory/memory.stat": "rss 5\ntotal_rss 200"}),
    ],
)
def test_memory_is_what_the_limit_leaves(linux, own, files):
    linux(own, files)
    assert cgroups.memory_left() == 700


def test_other_systems_have_no_limits(linux):
    assert (cores(), cgroups.memory_left()) == (64, math.inf)
