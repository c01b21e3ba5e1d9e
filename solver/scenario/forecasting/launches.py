"""Changes to the range as changes to the tables: a new shop or product, and a new name."""

from collections.abc import Mapping
from datetime import date, timedelta

import pandas as pd

from solver.forecast.sales import CLOSED
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Tables
from solver.inputs.tables.cells import quoted
from solver.inputs.tables.edit import Change, apply_changes, table_or_default
from solver.inputs.tables.features import with_row
from solver.inputs.tables.history import pack
from solver.inputs.tables.values import read_id

_TERMS = ("production", "prices", "holding", "hours")  # the tables whose rows a new one takes over
_OWN = ("name", "address", "house_number", "postcode", "town", "address_match", "road_stamp", "replaces")


def with_new_product(tables: Tables, name: str, like: str, start: date) -> Tables:
    """It has the other's shelf life, prices and costs."""
    products = table_or_default(tables, "products")
    name = _unused(name, products["product"].tolist(), "product")
    changed = with_row(tables, "products", _row(products, "product", like) | {"product": name, "like": like})
    if len(products) == 1:  # its sales could leave their product unsaid
        changed = {**changed, "history": pack(tables["history"], {"product": {"": like}})}
    return _starting(_with_terms(changed, ("product",), name, like), {"product": name}, start)


def with_new_shop(tables: Tables, name: str, like: str, start: date, position: Mapping[str, str]) -> Tables:
    """It has the other's hours, room and prices. Without a position, it also has its distances."""
    shops = tables["retailers"]
    taken = [*shops["id"], *tables["plant"]["id"], *shops.get("name", ())]
    name = _unused(name, taken, "site")
    row = _row(shops, "id", like) | dict(position) | {"id": name, "like": like}
    changed = _with_terms(with_row(tables, "retailers", row), ("retailer", "site"), name, like)
    if not position and "distances" in tables:
        changed = {**changed, "distances": _beside(tables["distances"], name, like)}
    return _starting(changed, {"retailer": name}, start)


def with_rename(tables: Tables, old: str, new: str) -> Tables:
    earlier = _row(table_or_default(tables, "products"), "product", new, ()).get("replaces", "")
    names = "; ".join(filter(None, (earlier, old)))
    return apply_changes(tables, [Change("products", {"product": new}, "replaces", names)])


def _unused(name: str, taken: list[str], kind: str) -> str:
    name = read_id(" ".join(name.split()))
    if not name:
        raise InputError(Problem("The name is missing.", "Fill it in."))
    if name.casefold() in map(str.casefold, taken):
        raise InputError(Problem(f"There is already a {kind} {quoted(name)}.", "Choose another name."))
    return name


def _row(table: pd.DataFrame, key: str, name: str, but: tuple[str, ...] = _OWN) -> dict[str, str]:
    return {
        str(column): text for column, text in table[table[key] == name].iloc[0].items() if column not in but
    }


def _with_terms(tables: Tables, keys: tuple[str, ...], name: str, like: str) -> Tables:
    changed = dict(tables)
    for table in tables.keys() & set(_TERMS):
        for key in set(keys) & set(tables[table]):
            changed[table] = _with_copies(changed[table], key, name, like)
    return changed


def _with_copies(table: pd.DataFrame, key: str, name: str, like: str) -> pd.DataFrame:
    return pd.concat([table, table[table[key] == like].assign(**{key: name})], ignore_index=True)


def _beside(distances: pd.DataFrame, name: str, like: str) -> pd.DataFrame:
    distances = _with_copies(distances, "from", name, like)
    if "to" in distances:
        apart = {"from": name, "to": like} | dict.fromkeys({"km", "minutes"} & set(distances), "0")
        rows = [_with_copies(distances, "to", name, like), pd.DataFrame([apart], dtype=str)]
        return pd.concat(rows, ignore_index=True).fillna("").drop_duplicates(["from", "to"])
    distances.loc[distances["from"].isin((name, like)), like] = "0"
    return distances.assign(**{name: distances[like]})


def _starting(tables: Tables, keys: Mapping[str, str], start: date) -> Tables:
    closure = pd.DataFrame([{**keys, "event": CLOSED, "until": str(start - timedelta(1))}], dtype=str)
    return {**tables, "events": pd.concat([tables.get("events"), closure], ignore_index=True).fillna("")}
