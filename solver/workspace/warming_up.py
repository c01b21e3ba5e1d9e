"""Compiling the route search in the background, once for all who use a workspace."""

import threading
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

from solver.methods.search.kernels.cache import is_compiled
from solver.workspace.processes import give_way, identity, is_alive, start_module

MARKER = "compiling"
WAITING = "Preparing the route search. This happens once, takes up to a minute, and is not counted."


def is_compiling(folder: Path) -> bool:
    with suppress(OSError):
        return is_alive((folder / MARKER).read_text(encoding="ascii", errors="replace"))
    return False


def held_up(folder: Path, kernels: Mapping[int, Collection[str]]) -> set[int]:
    """Of the runs with these kernels, those that have to wait for the compiler."""
    if not kernels or not is_compiling(folder):
        return set()
    return {run for run, needed in kernels.items() if not is_compiled(needed)}


def start_compiling(folder: Path) -> None:
    """Fill the cache of compiled code, unless it is full or another process is at it."""
    if is_compiling(folder) or is_compiled():
        return
    process = start_module("solver.methods.search.warmup", folder=folder)
    give_way(process.pid, 19)
    (folder / MARKER).write_text(identity(process.pid))
    threading.Thread(target=process.wait, daemon=True).start()
