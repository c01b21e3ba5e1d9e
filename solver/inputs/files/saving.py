"""Write files so that either all of them change or none does."""

import errno
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from solver.inputs.schema.problems import InputError, Problem

PAUSES = (0.02, 0.1, 0.3)
"""Seconds before each further try to move a file, which a virus scanner may hold for a moment."""

Contents = Iterable[tuple[Path, bytes | None]]
"""Each path once, with its new content, or with None to remove it."""


def save_files(contents: Contents) -> None:
    """If anything fails or is interrupted, the making of `contents` included, all is left as it was.

    New files are written beside their places under hidden names. Only when all are complete do the earlier
    ones step aside, which is what Windows refuses for a file that is open, and the new ones move in.
    """
    saving = _Saving()
    try:
        for path, content in contents:
            saving.prepare(path, content)
        saving.swap()
    except BaseException as error:
        stranded = saving.undo()
        if not isinstance(error, OSError):
            raise
        state = "Nothing was changed."
        if stranded:
            state = f"Some earlier files could not be put back, and are kept under names like {stranded[0]}."
        raise refusal(error, saving.busy_with, state) from None
    saving.forget_earlier()


def refusal(error: OSError, path: Path, state: str) -> InputError:
    message = f"It cannot be written: {error.strerror or error}. {state}"
    return InputError(
        Problem(message, "Close any program that has it open, or choose another place.", str(path))
    )


def clear_leftovers(folder: Path) -> None:
    """The hidden files of a `save_files` that was killed."""
    for path in folder.glob(".*"):
        if re.fullmatch(r"\..+\.[0-9a-f]{8}\d+-\d+\.(new|old)", path.name):
            with suppress(OSError):
                path.unlink()


class _Saving:
    """Each step is noted before it is taken, so that one that is cut short is undone too."""

    def __init__(self) -> None:
        self.busy_with = Path()
        self._mark = secrets.token_hex(4)
        self._folders: list[Path] = []
        self._new: dict[Path, Path] = {}
        self._earlier: dict[Path, Path] = {}
        self._placed: list[Path] = []

    def prepare(self, path: Path, content: bytes | None) -> None:
        self.busy_with = path
        if content is None:
            if path.is_file():
                self._earlier[path] = self._beside(path, "old")
            return
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # a pipe or a device takes it as it comes, and a folder refuses it
            return
        path = Path(os.path.realpath(path)) if path.is_symlink() else path
        if (replaces := path.exists()) and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "It is read-only")
        for folder in reversed([folder for folder in path.parents if not folder.is_dir()]):
            self.busy_with = folder
            self._folders.append(folder)
            folder.mkdir(exist_ok=True)
        self.busy_with = path
        self._new[path] = draft = self._beside(path, "new")
        with draft.open("xb") as file:
            file.write(content)
            if replaces:  # or a power cut could leave neither the earlier content nor the new
                file.flush()
                os.fsync(file.fileno())
        if replaces:
            self._earlier[path] = self._beside(path, "old")
            with suppress(OSError):  # some drives keep no rights
                shutil.copymode(path, draft)

    def swap(self) -> None:
        if len(self._new) == 1 and self._new.keys() >= self._earlier.keys():
            # One move does it all, so the file is never missing.
            ((self.busy_with, draft),) = self._new.items()
            move(draft, self.busy_with)
            return
        for path, aside in self._earlier.items():
            self.busy_with = path
            move(path, aside)
        # The first file leaves first and arrives last, so a list of the others never stands beside a mixture.
        for path, draft in reversed(self._new.items()):
            self.busy_with = path
            self._placed.append(path)
            move(draft, path)

    def undo(self) -> list[Path]:
        """Returns where any earlier files are that could not be put back."""
        for path in (*self._new.values(), *self._placed):
            with suppress(OSError):
                path.unlink()
        for path, aside in self._earlier.items():
            with suppress(OSError):
                move(aside, path)
        for folder in reversed(self._folders):
            with suppress(OSError):
                folder.rmdir()
        return [aside for aside in self._earlier.values() if os.path.lexists(aside)]

    def forget_earlier(self) -> None:
        for aside in self._earlier.values():
            with suppress(OSError):
                aside.unlink()

    def _beside(self, path: Path, ending: str) -> Path:
        """In the same folder, a file is on the same drive and inherits the same rights."""
        return path.with_name(f".{path.name[:50]}.{self._mark}{len(self._new)}-{len(self._earlier)}.{ending}")


def move(source: Path, target: Path) -> None:
    for pause in PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)
