"""Where compiled kernels are kept."""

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
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    stamps = [(str(path), path.stat().st_mtime_ns, path.stat().st_size) for path in sources]
    digest = hashlib.sha256(repr((stamps, version("numba"), sys.version)).encode()).hexdigest()
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("freshroute")) / f"kernel-{digest[:16]}"


def is_compiled() -> bool:
    return (cache_folder() / "ready").exists()
