"""`python -m solver.search.warmup` compiles the search ahead of a solve."""

import contextlib
from importlib import import_module

from solver.search.kernels.cache import cache_folder

KERNELS = ("tours.anneal",)
"""The modules with entry points. Each has a `compile_kernel` that calls them once."""


def load_kernel() -> None:
    """Loads the kernel from the cache, compiling it first if need be."""
    from solver.search.kernels.compiling import quickly

    with quickly():
        for module in KERNELS:
            import_module(f"solver.search.kernels.{module}").compile_kernel()
    # Without a writable cache the search still works, and compiles on each start.
    with contextlib.suppress(OSError):
        (cache_folder() / "ready").touch()


if __name__ == "__main__":
    load_kernel()
