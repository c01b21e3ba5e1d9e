"""Lay a new list of shops, products or vehicles over the one in use, row by row."""

from dataclasses import dataclass

import pandas as pd

from solver.inputs.reading.columns.known_ids import folded
from solver.inputs.schema.columns import TABLES

LISTS = ("plant", "retailers", "products", "vehicles")

_ADDRESS = ("address", "house_number", "postcode", "town")
_POSITION = ("lat", "lon")


@dataclass(frozen=True)
class Merge:
    table: pd.DataFrame
    added: list[str]
    unlisted: list[str]  # rows that the new list lacks
    changed: list[tuple[str, str, str, str]]  # the id, the column, and the value before and after
    held: list[str]  # sites whose confirmed position stays, though the new list has another


def merge_list(name: str, old: pd.DataFrame, new: pd.DataFrame, drop_unlisted: bool) -> Merge | None:
    """Of tidy tables. What the new one leaves blank stays. None where ids are missing or repeated."""
    key = TABLES[name].keys[0]
    if key not in old or key not in new:
        return None
    is_the_plant = name == "plant" and len(old) == len(new) == 1  # whatever it is now called
    before, after = (
        {"" if is_the_plant else folded(row[key]): row for row in frame.to_dict("records")}
        for frame in (old, new)
    )
    if len(before) < len(old) or len(after) < len(new):
        return None
    if ("x" in new and "lat" in old) or ("lat" in new and "x" in old):  # two maps cannot be mixed
        before = {
            id_: row | dict.fromkeys({"x", "y", *_POSITION} & row.keys(), "") for id_, row in before.items()
        }
    rows, changed, held = [], [], []
    for id_, row in before.items():
        given = {
            column: text for column, text in after.get(id_, {}).items() if text and text != row.get(column)
        }
        if not is_the_plant:
            given.pop(key, None)
        moves = any(row.get(column) for column in _ADDRESS if column in given)
        if row.get("address_match") == "confirmed" and not moves and given.keys() & {*_POSITION}:
            given = {column: text for column, text in given.items() if column not in _POSITION}
            held.append(row[key])
        changed += [(row[key], str(column), row.get(column, ""), text) for column, text in given.items()]
        if id_ in after or not drop_unlisted:
            rows.append(row | given)
    added = [row for id_, row in after.items() if id_ not in before]
    table = pd.DataFrame([*rows, *added], dtype=str).fillna("")
    unlisted = [row[key] for id_, row in before.items() if id_ not in after]
    return Merge(table.loc[:, (table != "").any()], [row[key] for row in added], unlisted, changed, held)
