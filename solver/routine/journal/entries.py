"""The entries of a journal, and what a place needs in order to keep them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Protocol

from solver.inputs.schema.problems import InputError, Problem


@dataclass(frozen=True)
class Entry:
    """One thing that was planned or reported. It never changes: a later entry corrects or undoes it."""

    number: int  # from 1
    step: int  # the number of the first entry that was made together with it
    kind: str
    first: date  # the days on which it bears
    last: date
    words: str = ""  # what it says, for a planner
    source: str = ""  # the file that it came from
    by: str = ""
    at: float = 0.0  # seconds since 1970
    content: str = ""  # the key of its tables in the store
    details: Mapping[str, Any] = field(default_factory=dict)  # plain enough for JSON


class Store(Protocol):
    """Entries in order, and contents by key. The same key always stands for the same content."""

    def entries(self) -> list[Entry]: ...

    def read(self, key: str) -> bytes | None: ...

    def write(self, entries: Sequence[Entry], contents: Mapping[str, bytes]) -> None:
        """All or nothing. There may be no entries. Raises `overtaken()` if the first number is taken."""


def overtaken() -> InputError:
    message = "Somebody else has added to this journal meanwhile, so nothing was recorded."
    return InputError(Problem(message, "Look at it again, and repeat what is still needed."))


class MemoryStore:
    """For a journal that need not last."""

    def __init__(self, entries: Sequence[Entry] = ()) -> None:
        self._entries, self.contents = list(entries), dict[str, bytes]()

    def entries(self) -> list[Entry]:
        return list(self._entries)

    def read(self, key: str) -> bytes | None:
        return self.contents.get(key)

    def write(self, entries: Sequence[Entry], contents: Mapping[str, bytes]) -> None:
        if entries and entries[0].number != len(self._entries) + 1:
            raise overtaken()
        self._entries += entries
        self.contents |= contents
