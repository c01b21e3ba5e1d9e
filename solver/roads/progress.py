"""Saying how far a long task has come."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Is given the share that is done, and what is going on. It may raise, which stops the task cleanly."""


def silently(share: float, activity: str) -> None:
    """The progress that nobody watches."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    return lambda share, activity: progress(start + share * (end - start), activity)
