"""OSRM within this process, on a map that was prepared here."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import osrm

from solver.inputs.schema.problems import InputError, Problem
from solver.roads.extracts import installed
from solver.roads.sources.router import Refusal, Router
from solver.scenario.locations import Point


class Embedded(Router):
    block_size = 400

    def __init__(self, folder: Path, name: str) -> None:
        self.name = f"The map {name}"
        place = installed.plain_path(folder)
        try:
            self._engine = osrm.OSRM(
                storage_config=str(Path(place, "map.osrm")), algorithm="CH", use_shared_memory=False
            )
        except (RuntimeError, UnicodeError):
            if installed.IS_WINDOWS and not place.isascii():
                message = f"OSRM cannot open {folder}, because of the letters in that path."
                remedy = r"Set FRESHROUTE_HOME to a folder such as C:\FreshRoute, and move your data there."
                raise InputError(Problem(message, remedy)) from None
            remedy = f"Delete the folder {folder}, and it is prepared again."
            raise InputError(Problem(f"What was prepared of {name} is damaged.", remedy)) from None

    def ask(self, service: str, points: Sequence[Point], **options: Any) -> Any:
        question = getattr(osrm, f"{service.title()}Parameters")(coordinates=list(points), **options)
        question.generate_hints = False
        try:
            return getattr(self._engine, service.title())(question)
        except RuntimeError as error:
            code, _, message = str(error).partition(" - ")
            raise Refusal(code, message) from None
