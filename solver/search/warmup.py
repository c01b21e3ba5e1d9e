"""Where the compiled kernel is kept, and `python -m solver.search.warmup` to compile it ahead of a solve."""

import contextlib
import hashlib
import os
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path


@cache
def cache_folder() -> Path:
    """One folder per state of the kernel's sources, since numba only notices changes to the calling file."""
    sources = sorted((Path(__file__).parent / "kernel").glob("*.py"))
    stamps = [(str(path), path.stat().st_mtime_ns, path.stat().st_size) for path in sources]
    digest = hashlib.sha256(repr((stamps, version("numba"), sys.version)).encode()).hexdigest()
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("freshroute")) / f"kernel-{digest[:16]}"


def is_compiled() -> bool:
    return (cache_folder() / "ready").exists()


def load_kernel() -> None:
    """Loads the kernel from the cache, compiling it first if need be."""
    from solver.search.kernel.anneal import compile_kernel

    compile_kernel()
    # Without a writable cache the search still works, and compiles on each start.
    with contextlib.suppress(OSError):
        (cache_folder() / "ready").touch()


if __name__ == "__main__":
    load_kernel()
