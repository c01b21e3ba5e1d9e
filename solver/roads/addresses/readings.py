"""The ways in which a line of an address can be split into a street, a house number and the rest."""

from collections.abc import Iterator
from typing import NamedTuple

from solver.roads.addresses.spelling import BREAK, JOIN, NUMBER_ENDINGS

_MOST_WORDS = 30
_BEFORE_A_NUMBER = ("nr", "no", "nr.", "no.", "n.", "num.")


class Reading(NamedTuple):
    street: list[str]
    number: str
    beside: list[str]  # words that run on into the street's name, and so may belong to it
    rest: list[str]  # everything but the street and the number


def readings(line: list[str]) -> Iterator[Reading]:
    """The number may stand before the street or after it. Which reading is right is for the map to say."""
    line = line[:_MOST_WORDS]
    line = [
        word
        for word, following in zip(line, [*line[1:], ""], strict=False)
        if not (word in _BEFORE_A_NUMBER and following.isdecimal())
    ]
    for start, end in _numbers(line):
        number = "".join(line[start:end]).replace(".", "").lstrip("0")
        last = start - (line[start - 1 : start] == [BREAK])
        opening = _part(line, last - 1)[0]
        for first in range(opening, last):
            yield Reading(line[first:last], number, line[opening:first], [*line[:first], BREAK, *line[end:]])
        first = end + (line[end : end + 1] == [BREAK])
        closing = _part(line, first)[1]
        for last in range(first + 1, closing + 1):
            yield Reading(line[first:last], number, line[last:closing], [*line[:start], BREAK, *line[last:]])
    for first, closing in {_part(line, at) for at in range(len(line))}:
        for last in range(first + 1, closing + 1):
            yield Reading(line[first:last], "", line[last:closing], [*line[:first], BREAK, *line[last:]])


def _numbers(line: list[str]) -> Iterator[tuple[int, int]]:
    for at, word in enumerate(line):
        if not word.isdecimal() or line[at - 1 : at] == [JOIN]:
            continue
        end = at + 1
        while line[end : end + 1] == [JOIN]:
            end += 2
        ending = "".join(line[end : end + 1]).rstrip(".")
        has_letter = (len(ending) == 1 and ending.isalpha()) or ending in NUMBER_ENDINGS
        if has_letter:
            yield at, end + 1
        # In "12 N Main St" the letter is the street's. With nothing after it, it can only be the house's.
        if (
            not has_letter
            or line[end + 1 : end + 2] not in ([], [BREAK])
            and line[at - 1 : at] in ([], [BREAK])
        ):
            yield at, end


def _part(line: list[str], at: int) -> tuple[int, int]:
    """The start and the end of the words between two commas."""
    if not 0 <= at < len(line) or line[at] == BREAK:
        return at + 1, at
    start = max((i + 1 for i in range(at) if line[i] == BREAK), default=0)
    return start, next((i for i in range(at, len(line)) if line[i] == BREAK), len(line))
