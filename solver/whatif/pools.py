"""Run one function on many tasks, on local processes or on a Dask cluster.

The local processes are started with `python -m`, because those of `multiprocessing` run the caller's script
again. Each ends when its input closes, so none outlives the caller, however that ends.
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
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, TypeVar

from solver.schema.problems import InputError, Problem

T = TypeVar("T")
Tasks = Sequence[tuple[Any, ...]]

CONNECT_SECONDS = 10.0
WITHOUT_WORKERS_SECONDS = 60.0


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
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            )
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
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, task = tasks.get()
        try:
            result = function(*task)
        except Exception:
            result = RuntimeError(f"A process of the sweep failed:\n{traceback.format_exc()}")
        pickle.dump(result, results)
        results.flush()


def on_cluster(function: Callable[..., T], tasks: Tasks, address: str) -> Generator[T, None, None]:
    """Yield the results as they come. Dask gives the task of a lost worker to another."""
    try:
        import distributed
    except ImportError:
        remedy = "Install FreshRoute with its dask extra, or leave the scheduler address blank."
        raise InputError(Problem("Dask is not installed.", remedy)) from None
    remedy = "Check that the cluster is running, or leave the scheduler address blank."
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(Problem(f"No Dask scheduler answers at '{address}'.", remedy)) from None
    with client:
        pending = [client.submit(function, *task, pure=False) for task in tasks]
        staffed = time.monotonic()
        try:
            while pending:
                for future in [future for future in pending if future.done()]:
                    pending.remove(future)
                    yield future.result()
                if client.nthreads():
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > WITHOUT_WORKERS_SECONDS:
                    raise InputError(Problem("The Dask cluster has no workers.", remedy))
                time.sleep(0.1)
        except (OSError, CancelledError, distributed.KilledWorker) as error:
            raise InputError(
                Problem("The Dask cluster stopped before the sweep was done.", remedy)
            ) from error


if __name__ == "__main__":
    _serve()
