"""Printing. Text is never read as markup, since much of it comes from the user's tables."""

import re
import shlex
import sys
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table

from solver.inputs.schema.problems import Problem

if TYPE_CHECKING:
    import pandas as pd

BAD_INPUT, NO_PLAN, INTERRUPTED = 2, 3, 130

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_STYLES = {"error": "red", "warning": "yellow", "note": "dim"}


def console(stderr: bool = False) -> Console:
    screen = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not screen.is_terminal:
        screen.width = 1000  # a file or a pipe gets whole lines
    return screen


def say(text: str, style: str | None = None) -> None:
    console().print(_printable(text), style=style, soft_wrap=True)


def warn(text: str, style: str | None = None) -> None:
    console(stderr=True).print(_printable(text), style=style, soft_wrap=True)


def caution(message: str) -> None:
    report([Problem(message, severity="warning")])


def report(problems: Iterable[Problem]) -> None:
    for problem in problems:
        warn(f"{problem.severity.capitalize()}: {problem}", _STYLES[problem.severity])


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], left: Collection[int] = (0,)) -> None:
    """Columns align to the right, as figures do, unless they are in `left`."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, title in enumerate(header):
        table.add_column(_printable(title), justify="left" if index in left else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(_printable, row))
    console().print("", table, "", sep="")


def print_frame(frame: "pd.DataFrame", most: int) -> None:
    """The first rows of a table that is already in words."""
    rows = frame.head(most).astype("string").fillna("").to_numpy().tolist()
    print_table([name.capitalize() for name in frame.columns], rows, left=range(frame.shape[1]))
    if len(frame) > most:
        say(f"{len(frame) - most:,} more rows are not shown.")


def shell_word(text: str) -> str:
    """As it is typed in a command. Windows' command prompt knows only double quotes."""
    if sys.platform == "win32":
        return text if re.fullmatch(r"[\w.:\\/-]+", text) else f'"{text}"'
    return shlex.quote(text)


def _printable(text: str) -> str:
    return _CONTROL.sub("?", text)
