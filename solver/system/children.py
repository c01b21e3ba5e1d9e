"""Python processes that end when the one that started them does, however it ends.

A child looks for its parent a few times a second. Waiting for a pipe to close would be simpler, but on
Windows a thread that is blocked on its input keeps libraries such as numpy from loading.
"""

import gc
import math
import os
import runpy
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from solver.system.cgroups import cpu_quota, memory_left

CORES = "FRESHROUTE_CORES"  # the variable that leaves some cores to others

_POLL_SECONDS = 0.2
_last_words: list[Callable[[], None]] = []


def start_child(
    module: str,
    *arguments: str,
    variables: Mapping[str, str] | None = None,
    found_in: Path | None = None,
    **details: Any,
) -> subprocess.Popen[bytes]:
    """Runs `python -m module` with the packages that this process sees. The details are those of `Popen`."""
    own = Path(__file__).parents[2]
    path = dict.fromkeys(map(os.path.abspath, [str(found_in or own), str(own), *sys.path]))
    # The parent is named, because on Windows a virtual environment puts a process of its own in between.
    start = f"from {__name__} import _run; _run({os.getpid()}, {module!r})"
    return subprocess.Popen(
        # -P: a folder named `solver` in the user's current folder must not be imported.
        [sys.executable, "-P", "-c", start, *arguments],
        env={**os.environ, **(variables or {}), "PYTHONPATH": os.pathsep.join(path)},
        **{"stdin": subprocess.DEVNULL, **details},
    )


def when_orphaned(action: Callable[[], None]) -> None:
    """In a child: what to do, before it ends, if its parent has gone."""
    _last_words.append(action)


def cores() -> int:
    """How many this process may use, which in a container can be fewer than the computer has."""
    there = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    there = math.ceil(min(there, cpu_quota()))
    granted = os.environ.get(CORES, "")
    return max(min(int(granted), there), 1) if granted.isdecimal() else there


def free_memory() -> float:
    """Bytes, within the limit of a container or a service, where Linux sets one."""
    return min(float(psutil.virtual_memory().available), memory_left())


def _run(parent: int, module: str) -> None:
    gc.set_threshold(100_000)  # at the default, imports and large tables keep setting off full collections
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    runpy.run_module(module, run_name="__main__", alter_sys=True)


def _end_with(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    try:
        for action in _last_words:
            action()
    finally:
        os._exit(1)
