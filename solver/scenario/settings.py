"""The settings, from their tidy text."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from solver.inputs.schema.columns import SETTINGS
from solver.inputs.tables.weekdays import WEEKDAYS
from solver.scenario.scenario import Round, Settings, Uncertainty


def build_settings(given: Mapping[str, str], period: str) -> Settings:
    values: dict[str, Any] = {"period": period}
    for name in given.keys() & {field.name for field in fields(Settings)}:
        text, setting = given[name], SETTINGS[name]
        if setting.numeric:
            values[name] = float(text)
        elif setting.kind == "yes_no":
            values[name] = text == "yes"
        else:
            values[name] = tuple(text.split()) if setting.kind == "measures" else text
    return Settings(**values)


def usual_objectives(
    has_prices: bool, uncertainty: Uncertainty | None, rounds: Sequence[Round], periods: int
) -> tuple[str, ...]:
    """Where the settings name none. Both rounds and a forecast come only with periods that are weekdays."""
    if periods >= len(WEEKDAYS) and (rounds or (uncertainty and uncertainty.forecast)):
        return "weekly_profit" if has_prices else "weekly_waste", "weekly_availability"
    if uncertainty:
        return "expected_profit" if has_prices else "expected_waste", "availability"
    return "profit" if has_prices else "cost", "age"
