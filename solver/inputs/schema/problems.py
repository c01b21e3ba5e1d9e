"""What is wrong with an input, where, and what to do about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Choice:
    """A way of reading that a setting settles or overrules."""

    setting: str
    answer: str  # the one that was taken; with an error, the likely one, if there is any
    answers: tuple[tuple[str, str], ...] = ()  # each value with its words; none where a number is wanted

    @classmethod
    def of(cls, setting: str, answer: str, **answers: str) -> "Choice":
        return cls(setting, answer, tuple(answers.items()))


@dataclass(frozen=True)
class Problem:
    """One fault or remark. `row` counts as a spreadsheet does, so the first row under a header is 2."""

    message: str
    remedy: str = ""
    table: str | None = None
    row: int | None = None
    column: str | None = None
    severity: Literal["error", "warning", "note"] = "error"
    choice: Choice | None = None
    more_rows: tuple[int, ...] = ()  # that have the very same fault

    @property
    def place(self) -> str:
        more = f" and {len(self.more_rows):,} more" if self.more_rows else ""
        parts = (self.table, self.row and f"row {self.row}{more}", self.column and f"column {self.column}")
        return ", ".join(part for part in parts if part)

    def __str__(self) -> str:
        text = f"{self.message} {self.remedy}".strip()
        return f"{self.place}: {text}" if self.place else text


def gravest_first(problems: Iterable[Problem]) -> list[Problem]:
    return sorted(problems, key=lambda problem: ("error", "warning", "note").index(problem.severity))


class InputError(ValueError):
    """Input that cannot be used, with every problem that was found in it."""

    def __init__(self, problems: Iterable[Problem] | Problem) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
