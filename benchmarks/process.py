"""Running a child process, with its wall time and peak memory."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import psutil

from solver.cli.watch import FIRST_PLAN

NO_PLAN = 3


@dataclass(frozen=True)
class Usage:
    wall: float  # seconds from starting the process to its end
    first_plan: float | None
    peak_mb: float
    status: int
    one_core: bool = False


def freshroute(*arguments: object, core: int | None = None) -> Usage:
    return python("-m", "solver", *arguments, allowed=(0, NO_PLAN), core=core)


def python(
    *arguments: object,
    allowed: Sequence[int] = (0,),
    core: int | None = None,
    environment: Mapping[str, str] | None = None,
) -> Usage:
    """Run Python to its end, on one core if that is given. An exit status not in `allowed` is an error."""
    command = [sys.executable, *map(str, arguments)]
    started, first_plan, output = time.perf_counter(), None, []
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env={**os.environ, **(environment or {})},
    ) as child:
        if core is not None:
            psutil.Process(child.pid).cpu_affinity([core])
        for line in child.stdout or ():
            output.append(line)
            if first_plan is None and line.startswith(FIRST_PLAN):
                first_plan = time.perf_counter() - started
        _, status, resources = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    wall = time.perf_counter() - started
    if child.returncode not in allowed:
        raise ChildProcessError(
            f"{' '.join(command)} ended with {child.returncode}:\n{''.join(output[-20:])}"
        )
    peak_bytes = resources.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Usage(wall, first_plan, peak_bytes / 1e6, child.returncode, core is not None)
