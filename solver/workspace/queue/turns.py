"""The order in which waiting runs start."""

from collections.abc import Iterable, Mapping
from itertools import zip_longest

from solver.workspace.records import Run


def in_turns(waiting: Iterable[Run], last_turn: Mapping[str, int]) -> list[Run]:
    """One of each person's in turn, beginning with whoever has gone longest without a start.

    `last_turn` numbers each author's latest start. A person's own runs keep their order.
    """
    by_author: dict[str, list[Run]] = {}
    for run in sorted(waiting, key=lambda run: run.id):
        by_author.setdefault(run.author, []).append(run)
    authors = sorted(by_author, key=lambda author: last_turn.get(author, -1))
    return [run for turn in zip_longest(*(by_author[author] for author in authors)) for run in turn if run]
