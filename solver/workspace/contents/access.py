"""The one place that decides what a person may read or change.

Reading goes through views that take the tables' own names, so no query can forget to ask. Changing names its
row first. Whatever was made without sign-in has no author, and belongs to the admins.
"""

import copy
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, Self

from solver.inputs.schema.problems import InputError, Problem
from solver.system.home import home_folder
from solver.workspace.store import FILE_NAME, prepare, transaction
from solver.workspace.team.person import Person

Owned = Literal["runs", "scenarios", "businesses"]
NOUNS = {"runs": "run", "scenarios": "scenario", "businesses": "business"}

VISIBLE = "deleted IS NULL AND ({mine} OR shared)"
VIEWS = (
    f"runs AS SELECT *, {{mine}} AS is_mine FROM main.runs WHERE {VISIBLE}",
    f"scenarios AS SELECT *, {{mine}} AS is_mine FROM main.scenarios WHERE {VISIBLE}",
    "plans AS SELECT * FROM main.plans WHERE EXISTS (SELECT 1 FROM temp.runs WHERE runs.id = plans.run)",
    f"businesses AS SELECT *, {{mine}} AS is_mine FROM main.businesses WHERE {VISIBLE}",
    *(
        f"{table} AS SELECT * FROM main.{table} WHERE business IN (SELECT id FROM temp.businesses)"
        for table in ("journal_entries", "journal_contents")
    ),
    """edits AS SELECT * FROM main.edits
        WHERE run IN (SELECT id FROM temp.runs) OR business IN (SELECT id FROM temp.businesses)""",
    "drafts AS SELECT * FROM main.drafts WHERE {mine}",
    """bin AS SELECT 'runs' AS kind, id, name, deleted FROM main.runs
        WHERE deleted IS NOT NULL AND parent IS NULL AND {mine}
        UNION ALL SELECT 'scenarios', id, name, deleted FROM main.scenarios
        WHERE deleted IS NOT NULL AND {mine}
        UNION ALL SELECT 'businesses', id, name, deleted FROM main.businesses
        WHERE deleted IS NOT NULL AND {mine}""",
)


class Access:
    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or home_folder()
        self.path = self.folder / FILE_NAME
        self.person: Person | None = None
        prepare(self.path)

    def seen_by(self, person: Person | None) -> Self:
        """It holds what is theirs, and what others have shared, which they can read and copy."""
        seen = copy.copy(self)
        seen.person = person
        return seen

    @property
    def _author(self) -> str:
        return self.person.address if self.person else ""

    @property
    def _mine(self) -> str:
        """An SQL condition. A view takes no parameters, so the address is spelt in hexadecimal."""
        if self.person is None:
            return "1"
        me = f"CAST(x'{self._author.encode().hex()}' AS TEXT)"
        return f"(author = {me} OR author = '')" if self.person.is_admin else f"(author = {me})"

    @contextmanager
    def _reading(self, *, to_copy: bool = False) -> Iterator[sqlite3.Connection]:
        with transaction(self.path, write=to_copy) as database:
            for view in VIEWS:
                database.execute(f"CREATE TEMP VIEW {view.format(mine=self._mine)}")
            yield database

    def _read(self, query: str, *values: Any) -> list[sqlite3.Row]:
        with self._reading() as database:
            return database.execute(query, values).fetchall()

    @contextmanager
    def _changing(self, table: Owned, row: int | None) -> Iterator[sqlite3.Connection]:
        """For that row and what belongs to it. With None, only for new rows under the person's name."""
        with transaction(self.path, write=True) as database:
            own = f"SELECT 1 FROM {table} WHERE id = ? AND {self._mine}"
            if self.person and row is not None and not database.execute(own, (row,)).fetchone():
                remedy = "It has been deleted, or is somebody else's. Of what is shared, you can make a copy."
                raise InputError(Problem(f"This {NOUNS[table]} cannot be changed.", remedy))
            yield database

    def _change(self, table: Owned, row: int, settings: str, *values: Any, where: str = "1") -> bool:
        with self._changing(table, row) as database:
            query = f"UPDATE {table} SET {settings} WHERE id = ? AND {where}"
            return database.execute(query, (*values, row)).rowcount > 0


def not_there(table: Owned, row: int) -> InputError:
    """The same for what is private as for what does not exist."""
    message = f"{NOUNS[table].capitalize()} {row} is not in the workspace."
    return InputError(Problem(message, "It may have been deleted, or is not shared with you."))


def row_of(database: sqlite3.Connection, table: Owned, row: int, columns: str) -> sqlite3.Row:
    if (found := database.execute(f"SELECT {columns} FROM {table} WHERE id = ?", (row,)).fetchone()) is None:
        raise not_there(table, row)
    return found
