"""Where compiled code is kept: a folder for each package, in which every file starts with its checksum.

Loading damaged machine code ends the process, so a file that fails its check counts as missing.
"""

import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from uuid import uuid4

from platformdirs import user_cache_path

_READY, _LOCK = "ready", "lock"
_CHECKSUM_BYTES = sha256().digest_size
_IMPORT = re.compile(rb"^\s*(?:from|import) ([\w.]+)", re.MULTILINE)


class CodeCache:
    def __init__(self, package: str) -> None:
        self.folder = f"{package.rpartition('.')[2]}-{_fingerprint(package)}"
        self._used: set[str] = set()

    def load(self, name: str) -> bytes | None:
        self._used.add(name)
        return self._read(name)

    def save(self, name: str, content: bytes) -> bool:
        """Whether some place took it. If none does, the code still runs, and is compiled on each start."""
        for place in _places(create=True):
            draft = place / self.folder / f"{uuid4().hex[:12]}.part"
            try:
                draft.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(sha256(content).digest() + content)
                draft.replace(draft.with_name(name))
            except OSError:
                with suppress(OSError):
                    draft.unlink()
            else:
                return True
        return False

    def mark_ready(self) -> None:
        """Notes that the files which this process has asked for are all that the package needs."""
        self.save(_READY, "\n".join(sorted(self._used)).encode())

    def mark_unready(self) -> bool:
        """Also tells whether the cache can be written."""
        return self.save(_READY, b"")

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Waits for any other process that is compiling the package, if a lock can be had."""
        from filelock import FileLock

        with ExitStack() as held:
            for place in _places(create=True):
                with suppress(OSError, NotImplementedError):
                    (place / self.folder).mkdir(parents=True, exist_ok=True)
                    held.enter_context(FileLock(place / self.folder / _LOCK))
                    break
            yield

    def is_ready(self) -> bool:
        lists = (content.decode().split() for content in self._copies(_READY))
        return any(names and all(map(self._read, names)) for names in lists)

    def _read(self, name: str) -> bytes | None:
        return next(self._copies(name), None)

    def _copies(self, name: str) -> Iterator[bytes]:
        for place in _places():
            with suppress(OSError):
                stored = (place / self.folder / name).read_bytes()
                checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if sha256(content).digest() == checksum:
                    yield content


@cache
def code_cache(package: str) -> CodeCache:
    return CodeCache(package)


def _places(create: bool = False) -> Iterator[Path]:
    """The user's cache folder, and then a temporary one for when that cannot be written."""
    usual = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("freshroute"))
    yield usual
    user = os.getuid() if hasattr(os, "getuid") else None  # Windows gives each user a temporary folder
    with suppress(OSError):
        spare = Path(tempfile.gettempdir(), f"freshroute-{short_hash((str(usual), user))}")
        if create:
            spare.mkdir(mode=0o700, exist_ok=True)
        # What is in it gets run, so nobody else may be able to write there.
        status = spare.lstat()
        if user is None or (status.st_uid == user and not status.st_mode & 0o022):
            yield spare


def short_hash(value: object) -> str:
    return sha256(repr(value).encode()).hexdigest()[:16]


def _fingerprint(package: str) -> str:
    """Changes with all that the compiled code depends on. numba would notice only the calling file."""
    from llvmlite.binding import get_host_cpu_name

    tools = (version("numba"), version("numpy"), sys.version, get_host_cpu_name())
    return short_hash((tools, [sha256(source).digest() for source in _sources(package)]))


def _sources(package: str) -> list[bytes]:
    """The package's files and those that they import. Imports are followed further among its neighbours."""
    spec = find_spec(package)
    assert spec and spec.submodule_search_locations, f"{package} is not a package"
    folder = Path(spec.submodule_search_locations[0])
    root, top = folder.parents[package.count(".")], package.partition(".")[0]
    found: dict[Path, bytes] = {}
    waiting = list(folder.glob("*.py"))
    while waiting:
        if (path := waiting.pop()) in found:
            continue
        found[path] = path.read_bytes()
        for module in _IMPORT.findall(found[path]) if path.is_relative_to(folder.parent) else ():
            if (parts := module.decode().split("."))[0] == top:
                imported = root.joinpath(*parts)
                waiting += imported.glob("*.py") if imported.is_dir() else [imported.with_suffix(".py")]
    return [found[path] for path in sorted(found)]
