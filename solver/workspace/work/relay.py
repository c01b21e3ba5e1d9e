"""Having a run carried out by one worker of a Dask cluster, which need not see the workspace.

The task starts a process there, so that a solve can be ended at once and cannot take the worker down. Its
news comes back through a queue on the scheduler.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

from solver.inputs.schema.problems import InputError, Problem
from solver.methods.job.pools import connect
from solver.system.children import CORES, start_child
from solver.workspace.processes import OWN_GROUP, end_family
from solver.workspace.work.carry_out import carry_out
from solver.workspace.work.news import Ending, News
from solver.workspace.work.order import Order

LOOK_SECONDS = 0.5  # how often each side checks that the other is still there
BACKLOG = 20  # messages that may wait on the scheduler


class WorkerLost(Exception):
    """The run can be taken up by another."""


class WorkerPaused(Exception):
    """It paused before it began the run, which is therefore not to blame."""


def relayed(order: Order, scheduler: str, worker: str) -> Iterator[News]:
    """If this process dies, the scheduler drops its task, and the task then ends the solve."""
    import distributed

    try:
        client = connect(scheduler)
    except InputError as error:
        raise WorkerLost from error
    key = f"freshroute-run-{order.run.id}-{uuid.uuid4().hex}"
    try:
        with client:
            channel = distributed.Queue(key, client, BACKLOG)
            try:
                parcel = client.scatter(
                    pickle.dumps(order), workers=[worker], direct=False, hash=False, timeout=5
                )
            except TimeoutError:
                _raise_if_paused(client, worker)
                raise
            task = client.submit(_serve_order, parcel, key, key=key, workers=[worker])
            has_begun = False
            while True:
                had_ended = task.done() or worker not in client.nthreads()
                if (message := _next_message(channel)) is not None:
                    has_begun = True
                    yield (news := pickle.loads(message))
                    if isinstance(news, Ending):
                        return
                elif had_ended:
                    _raise_any_fault(task)
                    raise WorkerLost
                elif not has_begun:
                    _raise_if_paused(client, worker)
    except (OSError, CancelledError, distributed.KilledWorker) as error:
        raise WorkerLost from error


def _next_message(channel: Any) -> bytes | None:
    with suppress(TimeoutError):
        return bytes(channel.get(timeout=LOOK_SECONDS))
    return None


def _raise_if_paused(client: Any, worker: str) -> None:
    """A paused worker finishes what it has begun, and lets the rest wait without end."""
    if worker not in client.sync(client.scheduler.ncores_running) and worker in client.nthreads():
        raise WorkerPaused


def _raise_any_fault(task: Any) -> None:
    if task.status == "error" and isinstance(error := task.exception(), ImportError | AttributeError):
        remedy = "Install this version of FreshRoute on the cluster's scheduler and workers."
        raise InputError(Problem(f"The Dask cluster cannot run the solve: {error}.", remedy))


def _serve_order(parcel: bytes, key: str) -> None:
    """The task. It ends without an Ending if its process is killed."""
    import distributed

    client, worker = distributed.get_client(), distributed.get_worker()
    channel, messages = distributed.Queue(key, client, BACKLOG), queue.Queue[bytes](BACKLOG)
    granted = {CORES: str(worker.state.nthreads)}
    process = start_child(
        __name__,
        worker.scheduler.address,
        variables=granted,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        **OWN_GROUP,
    )
    ended = threading.Event()
    threading.Thread(target=_talk, args=(process, parcel, messages, ended), daemon=True).start()
    try:
        message, looked = None, time.monotonic()
        while message != b"":
            with suppress(queue.Empty, TimeoutError):
                message = messages.get(timeout=LOOK_SECONDS) if message is None else message
                if message:
                    channel.put(message, timeout=LOOK_SECONDS)
                    message = None
            if time.monotonic() - looked > LOOK_SECONDS:
                if key not in client.processing([worker.address])[worker.address]:
                    while _next_message(channel):  # nobody else will take them off the scheduler
                        pass
                    return
                looked = time.monotonic()
    finally:
        ended.set()
        end_family(process.pid)
        process.wait()


def _talk(process: Any, parcel: bytes, messages: queue.Queue[bytes], ended: threading.Event) -> None:
    """Hands the process its order, and passes on what it says. An empty message is the last."""
    with suppress(OSError), process.stdin:
        process.stdin.write(parcel)
    with process.stdout:
        for message in _read_messages(process.stdout):
            while not ended.is_set():
                with suppress(queue.Full):
                    messages.put(message, timeout=LOOK_SECONDS)
                    break


def _read_messages(stream: IO[bytes]) -> Iterator[bytes]:
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(stream)
    yield b""


def _main() -> None:
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a library that prints cannot garble the news
    order = replace(pickle.load(sys.stdin.buffer), scheduler=sys.argv[1])
    for news in carry_out(order, "the Dask worker's log", compile_first=True):
        pickle.dump(pickle.dumps(news), results)  # twice, so that the task can pass it on unopened
        results.flush()
    os._exit(0)  # a solver's thread may still be deep in compiled code


if __name__ == "__main__":
    _main()
