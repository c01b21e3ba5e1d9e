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
_MOST_LINKED = 50_000  # files; a folder with more is not worth a twin

Move = tuple[int, str, bool]  # the new file's number, its place, and False if the place is only cleared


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

    Where the system can exchange two folders, that is the switch, and readers never see a mixture. Elsewhere
    it is the arrival of the list of new files, and if their moving is cut short, the next writer finishes it.
    """
    home, changes = folder.resolve(), list[Move]()
    work, twin = home / _WORK, _twin_of(home)
    try:
        work.mkdir()
        for number, (path, content) in enumerate(contents):
            if content is not None or path.is_file():
                _check_replaceable(path)
                changes.append((number, path.relative_to(folder).as_posix(), content is not None))
            if content is not None:
                _write(work / str(number), content, like=path)
        stands_in = _make_twin(home, twin, changes) and _exchange(home, twin)
        if not stands_in:
            _write(work / "draft", json.dumps(changes).encode())
            move(work / "draft", work / _LIST)
    except BaseException as error:
        for place in (work, twin):
            shutil.rmtree(place, ignore_errors=True)
        if isinstance(error, OSError):
            raise refusal(error, Path(error.filename or folder), "Nothing was changed.") from None
        raise
    if stands_in:
        # The folder itself is brought up to date and put back, as a shell may be working in it.
        with suppress(OSError):
            _apply(twin, changes)
            _exchange(home, twin)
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


def _twin_of(folder: Path) -> Path:
    return folder.with_name(f".{folder.name[:80]}{_WORK}")


def _finish(folder: Path) -> None:
    if is_unfinished(folder):
        try:
            _apply(folder, json.loads((folder / _WORK / _LIST).read_bytes()))
        except OSError as error:
            raise refusal(
                error, Path(error.filename or folder), "The next run finishes the change."
            ) from None
    for place in (folder / _WORK, _twin_of(folder)):
        shutil.rmtree(place, ignore_errors=True)


def _apply(folder: Path, changes: list[Move]) -> None:
    """It can be repeated, wherever it was cut short."""
    for number, name, stays in changes:
        path, new = folder / name, folder / _WORK / str(int(number))
        if Path(name).anchor or ".." in Path(name).parts:  # the folder may have come from anywhere
            continue
        if not stays:
            path.unlink(missing_ok=True)
            with suppress(OSError):
                path.parent.rmdir()
        elif new.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            move(new, path)
    shutil.rmtree(folder / _WORK)


def _make_twin(folder: Path, twin: Path, changes: list[Move]) -> bool:
    """The folder as it is to be, of links to the same files."""
    if sys.platform not in ("linux", "darwin") or os.path.ismount(folder):
        return False
    left = iter(range(_MOST_LINKED))

    def link(source: str, target: str) -> None:
        next(left)
        os.link(source, target)

    try:
        shutil.copytree(folder, twin, symlinks=True, copy_function=link)
        _apply(twin, changes)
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
