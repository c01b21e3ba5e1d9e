"""Change many files of a folder in one step that a kill cannot split, with one writer at a time."""

import ctypes
import json
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from solver.inputs.files.saving import Contents, move, refusal
from solver.inputs.schema.problems import InputError, Problem

LOCK = "next-day.lock"
_WORK = ".switch"  # in the folder: the new files by number, and once they are complete their list
_LIST = "list.json"
_MOST_LINKED = 50_000  # files; a folder with more is not worth a stand-in


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Holds the folder's lock, and first finishes or clears away what a killed writer left."""
    made = [place for place in (folder, *folder.parents) if not place.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder.resolve() / LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        message = f"Another command is writing to {folder}, so nothing was done."
        raise InputError(Problem(message, "Wait until it has ended, and run this one again.")) from None
    try:
        _finish(folder.resolve())
        yield
    finally:
        lock.release()
        if made and {file.name for file in folder.iterdir()} <= {LOCK}:
            with suppress(OSError):
                (folder / LOCK).unlink(missing_ok=True)
                for place in made:
                    place.rmdir()


def is_unfinished(folder: Path) -> bool:
    return (folder / _WORK / _LIST).is_file()


def switch_files(folder: Path, contents: Contents) -> None:
    """For the `sole_writer`. As `save_files`, but also safe against a kill.

    The new files are written aside, and the switch is made once their list is there: if it is then cut short,
    the next writer finishes it. Where the system can exchange two folders, readers never see a mixture
    either.
    """
    home, work, names = folder.resolve(), folder / _WORK, list[tuple[int, str, bool]]()
    try:
        work.mkdir()
        for number, (path, content) in enumerate(contents):
            if content is not None or path.is_file():
                _check_replaceable(path)
                names.append((number, path.relative_to(folder).as_posix(), content is not None))
            if content is not None:
                _write(work / str(number), content, like=path)
        _write(work / "draft", json.dumps(names).encode())
        move(work / "draft", work / _LIST)
    except BaseException as error:
        shutil.rmtree(work, ignore_errors=True)
        if isinstance(error, OSError):
            raise refusal(error, Path(error.filename or folder), "Nothing was changed.") from None
        raise
    _finish(home)


def _check_replaceable(path: Path) -> None:
    """Windows refuses this for a file that is open in Excel, which is better found before the switch."""
    if path.exists():
        path.open("ab").close()


def _write(path: Path, content: bytes, like: Path | None = None) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    if like and like.exists():
        with suppress(OSError):  # some drives keep no rights
            shutil.copymode(like, path)


def _finish(folder: Path) -> None:
    twin = folder.with_name(f".{folder.name[:80]}{_WORK}")
    shutil.rmtree(twin, ignore_errors=True)
    if is_unfinished(folder):
        # A finished twin stands in while the folder itself is changed, as a shell may be working in that.
        stands_in = _make_twin(folder, twin) and _exchange(folder, twin)
        try:
            _apply(twin if stands_in else folder)
        except OSError as error:
            raise refusal(
                error, Path(error.filename or folder), "The next run finishes the change."
            ) from None
        if stands_in:
            _exchange(folder, twin)
        shutil.rmtree(twin, ignore_errors=True)
    shutil.rmtree(folder / _WORK, ignore_errors=True)


def _apply(folder: Path) -> None:
    """It can be repeated, wherever it was cut short."""
    work = folder / _WORK
    for number, name, stays in json.loads((work / _LIST).read_bytes()):
        path = folder / name
        if Path(name).anchor or ".." in Path(name).parts:  # the folder may have come from anywhere
            continue
        if not stays:
            path.unlink(missing_ok=True)
            with suppress(OSError):
                path.parent.rmdir()
        elif (work / str(int(number))).exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            move(work / str(number), path)
    shutil.rmtree(work)


def _make_twin(folder: Path, twin: Path) -> bool:
    if sys.platform not in ("linux", "darwin"):
        return False
    left = iter(range(_MOST_LINKED))

    def link(source: str, target: str) -> None:
        next(left)
        os.link(source, target)

    try:
        shutil.copytree(folder, twin, symlinks=True, copy_function=link)
        _apply(twin)
    except (OSError, StopIteration):
        return False
    return True


def _exchange(one: Path, other: Path) -> bool:
    """Whether the two have changed places. The system does that at once or not at all."""
    library, paths = ctypes.CDLL(None), (os.fsencode(one), os.fsencode(other))
    here, swap = -100, 2  # AT_FDCWD, and RENAME_EXCHANGE or RENAME_SWAP
    if hasattr(library, "renameat2"):
        return bool(library.renameat2(here, paths[0], here, paths[1], swap) == 0)
    return hasattr(library, "renamex_np") and library.renamex_np(*paths, swap) == 0
