"""The limits that Linux puts on a container or a service. Elsewhere there are none."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

OWN_GROUPS = Path("/proc/self/cgroup")
MOUNT = Path("/sys/fs/cgroup")


def cpu_quota() -> float:
    """In cores."""
    quotas = [math.inf]
    for group in _groups("cpu"):
        for files in (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us")):
            with suppress(OSError, ValueError):  # no limit is written as max, or as -1
                quota, period = (int(word) for name in files for word in _words(group / name))
                if quota > 0:
                    quotas.append(quota / period)
    return min(quotas)


def memory_left() -> float:
    """In bytes. Cached files do not count as used, since they give way."""
    left = [math.inf]
    for group in _groups("memory"):
        for limit, used in (("memory.max", "anon"), ("memory.limit_in_bytes", "total_rss")):
            with suppress(OSError, ValueError, IndexError):
                figures = _words(group / "memory.stat")
                left.append(int(_words(group / limit)[0]) - int(figures[figures.index(used) + 1]))
    return min(left)


def _groups(controller: str) -> Iterator[Path]:
    """This process's and those around it, in version 1 or 2. A container may see only the outermost."""
    with suppress(OSError, ValueError):
        for line in OWN_GROUPS.read_text(encoding="utf-8").splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = PurePosixPath(path.lstrip("/"))
                yield from (MOUNT / controllers / group for group in (own, *own.parents))


def _words(file: Path) -> list[str]:
    return file.read_text(encoding="ascii").split()
