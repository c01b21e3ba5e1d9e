"""Tiny seeded scenarios whose costs and quantities lie anywhere from 0.001 to a billion."""

import random

import pandas as pd

from solver.scenario.build import build_scenario
from tests.random_scenarios import FEATURES, random_tables

_AMOUNTS = ("quantity", "low", "high", "capacity", "minimum", "safety_stock", "above")
_LEAST, _MOST = 1e-3, 1e9


def _times(column, factors, whole=False):
    values = pd.to_numeric(column) * factors
    values = values.where(~(values > 0), values.clip(1 if whole else _LEAST, _MOST))
    return (values.round() if whole else values).map(lambda value: "" if pd.isna(value) else f"{value:.9g}")


def uneven_scenario(seed, retailers=2, periods=3):
    """All amounts grow or shrink together, some demands stay tiny, and each cost may get its own size."""
    draw = random.Random(seed)
    features = [feature for feature in FEATURES if draw.random() < 0.15]
    steps = "stepped_holding" in features  # whose rates may not fall
    tables = random_tables(seed, features, retailers, periods)
    whole = "whole_units" in features
    size = 10 ** draw.choice([0, 3, 5, 7] if whole else [-3, -1, 0, 3, 5, 7, 8])
    uneven, wild = draw.choice([0, 0.3]), draw.choice([0, 0.15, 0.5])
    for name, table in tables.items():
        for column in table.columns:
            if column in _AMOUNTS:
                table[column] = _times(table[column], size, whole)
            elif column == "unload_minutes_per_unit":
                table[column] = (pd.to_numeric(table[column]) / size).map("{:.12f}".format)
            elif (
                ("cost" in column or column == "price")
                and "estimates" not in features
                and not (steps and "holding" in name + column)
            ):
                factor = 10 ** draw.uniform(-3, 9) if draw.random() < wild else 1
                table[column] = _times(table[column], factor)
        if name == "demand" and "estimates" not in features:
            shares = [10 ** draw.uniform(-11, -3) if draw.random() < uneven else 1 for _ in table.index]
            table["quantity"] = _times(table["quantity"], shares, whole)
    return build_scenario(tables)
