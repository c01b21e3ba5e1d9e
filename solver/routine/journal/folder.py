"""A journal as files: `entries.jsonl`, and a zip for each content."""

import json
import re
from collections.abc import Iterator
from dataclasses import asdict
from datetime import date
from pathlib import Path

from solver.inputs.schema.problems import InputError, Problem
from solver.routine.journal.entries import Entry, MemoryStore
from solver.routine.journal.journal import Journal

FOLDER, ENTRIES = "journal", "entries.jsonl"
_KEY = re.compile(r"[0-9a-f]{32}")


class FolderStore(MemoryStore):
    """It reads the folder and never changes it.

    What is added is in `files`, to be saved with the day's plans.
    """

    def __init__(self, export: Path | None = None) -> None:
        self._home = export / FOLDER if export else None
        super().__init__(_read_entries(self._home / ENTRIES) if self._home else ())

    def read(self, key: str) -> bytes | None:
        if key in self.contents or self._home is None or not _KEY.fullmatch(key):
            return self.contents.get(key)
        try:
            return (self._home / f"{key}.zip").read_bytes()
        except FileNotFoundError:
            return None

    def files(self, export: Path) -> Iterator[tuple[Path, bytes]]:
        """What that export's journal lacks."""
        home = export / FOLDER
        lines = (json.dumps(asdict(entry), default=str) + "\n" for entry in self.entries())
        yield home / ENTRIES, "".join(lines).encode()
        yield from ((home / f"{key}.zip", data) for key, data in self.contents.items())
        if self._home and self._home.resolve() != home.resolve():
            for file in self._home.glob("*.zip"):
                if file.stem not in self.contents and not (home / file.name).exists():
                    yield home / file.name, file.read_bytes()


def has_journal(export: Path) -> bool:
    return (export / FOLDER / ENTRIES).is_file()


def open_journal(folder: str | Path) -> Journal:
    """That of a folder which `next-day` wrote. What is added to it is not saved there."""
    if not has_journal(Path(folder)):
        remedy = "Give a folder that next-day has written. Its journal begins with the next morning."
        raise InputError(Problem(f"There is no journal in {folder}.", remedy))
    return Journal(FolderStore(Path(folder)))


def _read_entries(path: Path) -> list[Entry]:
    entries = []
    for number, line in enumerate(filter(bytes.strip, path.read_bytes().splitlines()), 1):
        try:
            fields = json.loads(line)
            days = {name: date.fromisoformat(fields[name]) for name in ("first", "last")}
            entries.append(Entry(**fields | days))
        except (ValueError, KeyError, TypeError):
            pass
        if len(entries) < number or entries[-1].number != number:
            remedy = f"Put back a copy, or move {path.parent} away to begin a new journal."
            message = "This entry is damaged, or one is missing before it."
            raise InputError(Problem(message, remedy, str(path), number))
    return entries
