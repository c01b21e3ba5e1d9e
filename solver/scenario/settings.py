"""The settings, from their tidy text."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from solver.inputs.schema.columns import SETTINGS
from solver.scenario.scenario import Settings


def build_settings(given: Mapping[str, str], has_prices: bool, period: str) -> Settings:
    values: dict[str, Any] = {"objectives": ("profit" if has_prices else "cost", "age"), "period": period}
    for name in given.keys() & {field.name for field in fields(Settings)}:
        text, setting = given[name], SETTINGS[name]
        if setting.numeric:
            values[name] = float(text)
        elif setting.kind == "yes_no":
            values[name] = text == "yes"
        else:
            values[name] = tuple(text.split()) if setting.kind == "measures" else text
    return Settings(**values)
