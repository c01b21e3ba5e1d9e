"""Loads the kernels, and compiles those that are not in the cache."""

import subprocess
import sys
import threading
from collections.abc import Collection, Sequence
from contextlib import suppress
from importlib import import_module

from solver.methods.search.kernels.cache import KERNELS
from solver.system.children import cores, start_child
from solver.system.code_cache import CodeCache, code_cache

_loading = threading.Lock()


def load_kernel(kernels: Collection[str] = KERNELS) -> None:
    """Loads the kernels from the cache, compiling them first if need be."""
    load_modules([f"solver.methods.search.kernels.{kernel}.{KERNELS[kernel]}" for kernel in kernels])


def load_modules(modules: Sequence[str]) -> None:
    with _loading:
        missing = [module for module in modules if not _cache(module).is_ready()]
        if len(missing) > 1 and cores() > 1 and all(_cache(module).mark_unready() for module in missing):
            _compile_side_by_side(missing)
        from solver.methods.search.kernels.compiling import quickly

        with quickly():
            for module in modules:
                if module not in missing:
                    import_module(module).compile_kernel()
                    continue
                with _cache(module).alone():
                    import_module(module).compile_kernel()
                    _cache(module).mark_ready()


def _cache(module: str) -> CodeCache:
    return code_cache(module.rpartition(".")[0])


def _compile_side_by_side(modules: Sequence[str]) -> None:
    """What a child fails to compile is compiled here afterwards, where its error can be seen."""
    children = []
    try:
        for module in modules:
            with suppress(OSError):
                children.append(
                    start_child("solver.methods.search.warmup", module, stderr=subprocess.DEVNULL)
                )
        for child in children:
            child.wait()
    finally:
        for child in children:
            child.kill()
            child.wait()


if __name__ == "__main__":
    if sys.argv[1:]:
        load_modules(sys.argv[1:])
    else:
        load_kernel()
