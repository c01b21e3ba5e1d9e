"""Run one function on many tasks, on local processes or on a Dask cluster.

The local processes are not those of `multiprocessing`, which run the caller's script again and outlive it.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, TypeVar

from solver.inputs.schema.problems import InputError, Problem
from solver.system.children import start_child

T = TypeVar("T")
Tasks = Sequence[tuple[Any, ...]]

CONNECT_SECONDS = 10.0
WITHOUT_WORKERS_SECONDS = 60.0
NO_CLUSTER = "Check that the cluster is running, or leave the scheduler address blank."

_turn = threading.Lock()


def on_processes(function: Callable[..., T], tasks: Tasks, workers: int) -> Generator[T, None, None]:
    """Yield the results as they come."""
    if workers < 1:
        raise InputError(Problem(f"A sweep cannot run on {workers} processes.", "Ask for 1 or more."))
    waiting: queue.SimpleQueue[Any] = queue.SimpleQueue()
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    for task in tasks:
        waiting.put((function, task))
    started = []
    try:
        for _ in range(min(len(tasks), workers)):
            process = start_child(__name__, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            started.append(process)
            threading.Thread(target=_feed, args=(process, waiting, finished), daemon=True).start()
        for _ in tasks:
            if isinstance(result := finished.get(), Exception):
                raise result
            yield result
    finally:
        for process in started:
            process.kill()
            process.wait()


def _feed(process: Any, waiting: queue.SimpleQueue[Any], finished: queue.SimpleQueue[Any]) -> None:
    with suppress(OSError), process.stdin, process.stdout:
        try:
            while True:
                pickle.dump(waiting.get_nowait(), process.stdin)
                process.stdin.flush()
                finished.put(pickle.load(process.stdout))
        except queue.Empty:
            return
        except (OSError, EOFError, pickle.UnpicklingError):
            remedy = "It may have run out of memory: try fewer processes."
            finished.put(InputError(Problem("A process of the sweep ended unexpectedly.", remedy)))
        except Exception as error:
            finished.put(error)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller gets it too, and ends this process
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a library that prints cannot garble the results
    while True:
        try:
            function, task = pickle.load(sys.stdin.buffer)
        except EOFError:
            os._exit(0)  # a solver's thread may still be deep in compiled code
        try:
            result = function(*task)
        except Exception:
            result = RuntimeError(f"A process of the sweep failed:\n{traceback.format_exc()}")
        pickle.dump(result, results)
        results.flush()


def in_turn(function: Callable[..., T], *arguments: Any) -> T:
    """For when a process gets two tasks after all: from two sweeps, or from a worker that was lost."""
    with _turn:
        return function(*arguments)


def connect(address: str) -> Any:
    """A Dask client of one's own."""
    try:
        import distributed
    except ImportError:
        remedy = "Install FreshRoute with its dask extra, or leave the scheduler address blank."
        raise InputError(Problem("Dask is not installed.", remedy)) from None
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(Problem(f"No Dask scheduler answers at '{address}'.", NO_CLUSTER)) from None


def on_cluster(function: Callable[..., T], tasks: Tasks, address: str) -> Generator[T, None, None]:
    """Yield the results as they come. Dask gives the task of a lost worker to another.

    A worker gets one task at a time, however many threads it has. Solves in one process share its
    interpreter, so each would get only a part of its time limit.
    """
    client = connect(address)
    from distributed import KilledWorker

    with client:
        waiting, staffed = deque(tasks), time.monotonic()
        running: dict[Any, str] = {}  # each future's worker
        try:
            while waiting or running:
                finished = [future for future in running if future.done()]
                running = {future: worker for future, worker in running.items() if future not in finished}
                workers = client.sync(client.scheduler.ncores_running)  # not those that have paused
                for worker in workers:
                    if waiting and worker not in running.values():
                        where = {"workers": [worker], "allow_other_workers": True, "pure": False}
                        running[client.submit(in_turn, function, *waiting.popleft(), **where)] = worker
                for future in finished:
                    yield future.result()
                if workers or finished:
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > WITHOUT_WORKERS_SECONDS:
                    raise InputError(Problem("The Dask cluster has no workers.", NO_CLUSTER))
                time.sleep(0.1)
        except (OSError, CancelledError, KilledWorker) as error:
            raise InputError(
                Problem("The Dask cluster stopped before the sweep was done.", NO_CLUSTER)
            ) from error


if __name__ == "__main__":
    _serve()
