"""Starting and waiting for other processes."""

import os
import time
from contextlib import suppress
from pathlib import Path

import psutil


def until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def all_gone(processes):
    def lives(process):
        with suppress(psutil.NoSuchProcess):
            # It shows as a zombie once its first thread has ended, while the others may still hold its port.
            ended = process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1
            return process.is_running() and not ended

    return not any(map(lives, processes))


def python_path():
    """Lets a child find this package in a checkout that was never installed."""
    root = str(Path(__file__).parents[1])
    return os.pathsep.join(filter(None, (root, os.environ.get("PYTHONPATH"))))
