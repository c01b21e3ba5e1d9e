"""The three questions that are put to OSRM, whether it runs in this process or on a server."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Floats
from solver.scenario.locations import Point


class Refusal(Exception):
    """OSRM has understood the question, and gives this code in place of an answer."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(f"{code}: {message}" if message else code)
        self.code = code


class Block(NamedTuple):
    km: Floats  # [start, end]; inf where there is no way
    minutes: Floats
    gaps: Floats  # metres from each start, and then each end, to the road from which it is measured


class Router(ABC):
    name: str  # in messages
    block_size: int  # the most starts, and ends, of one question
    on_wait: Callable[[str], None] | None = None  # is told why an answer is held up

    @abstractmethod
    def ask(self, service: str, points: Sequence[Point], **options: Any) -> Any:
        """OSRM's answer. Raises Refusal, or InputError if there is none."""

    def table(self, starts: Sequence[Point], ends: Sequence[Point]) -> Block:
        count, shape = len(starts), (len(starts), len(ends))
        answer = self.ask(
            "table",
            [*starts, *ends],
            sources=list(range(count)),
            destinations=list(range(count, count + len(ends))),
            annotations=["duration", "distance"],
        )
        with self._reading():
            metres, seconds = (
                np.array([list(row) for row in answer[name]], float).reshape(shape)
                for name in ("distances", "durations")
            )
            gaps = np.array([end["distance"] for side in ("sources", "destinations") for end in answer[side]])
            gaps = gaps.astype(float).reshape(sum(shape))
        no_way = ~np.isfinite(metres + seconds)
        metres[no_way] = seconds[no_way] = np.inf
        return Block(np.maximum(metres, 0) / 1000, np.maximum(seconds, 0) / 60, gaps)

    def nearest_road(self, point: Point) -> float:
        """Metres to any road, even one that is cut off from the rest."""
        answer = self.ask("nearest", [point])
        with self._reading():
            return float(answer["waypoints"][0]["distance"])

    def shapes(self, stops: Sequence[Point]) -> list[Floats]:
        """The road from each stop to the next. As in the table, a vehicle may turn round at a stop."""
        answer = self.ask(
            "route", stops, steps=True, geometries="geojson", overview="false", continue_straight=False
        )
        with self._reading():
            lines = []
            for leg, _ in zip(answer["routes"][0]["legs"], stops[1:], strict=True):
                points = [list(point) for step in leg["steps"] for point in step["geometry"]["coordinates"]]
                lines.append(np.array(points, float).reshape(len(points), 2))
            return lines

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (LookupError, TypeError, ValueError):
            raise self.strange() from None

    def strange(self) -> InputError:
        message = f"{self.name} does not answer as OSRM does."
        return InputError(Problem(message, "Check that it is an OSRM server, of version 5.20 or later."))
