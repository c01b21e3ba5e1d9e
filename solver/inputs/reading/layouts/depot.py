"""Find the plant in a list of all sites."""

import re
from collections.abc import Mapping

import numpy as np

from solver.inputs.reading.columns.known_ids import folded
from solver.inputs.schema.types import Bools
from solver.inputs.tables.cells import Cells, convert, matching, quoted
from solver.inputs.tables.names import squash

_PLANT = re.compile(
    r"(central|main|zentral)?(depot|dépôt|plant|factory|warehouse|dc|hub|distributioncent(re|er)|production(site)?"
    r"|origin|start|lager|werk|zentrale|usine|entrepôt|fabriek|magazijn|almacén|fábrica|deposito|仓库|工厂)"
)
_MAKER = ("bakery", "dairy", "kitchen", "works", "base", "hq", "source", "supplier", "bäckerei", "molkerei")
_YES = ("yes", "y", "true", "1", "x", "ja")


def lift_plant(tables: Mapping[str, Cells]) -> None:
    plant, retailers = tables["plant"], tables["retailers"]
    if len(retailers) < 2 or (retailers.title is None and "role" not in retailers.text):
        return
    found, column = _plant_rows(tables)
    if found.sum() != 1:
        return
    row = int(np.argmax(found))
    name = retailers["id"][row] or retailers["name"][row]
    if not len(plant):
        plant.text = {
            h: texts[found]
            for h, texts in retailers.text.items()
            if h in plant.schema.columns or h in ("position", "window")
        }
        plant.rows, plant.separator, plant.title = retailers.rows[found], retailers.separator, retailers.title
        plant.written, plant.units = dict(retailers.written), dict(retailers.units)
    retailers.note(f"{quoted(name)} in row {retailers.rows[row]} is the plant, not a retailer.")
    retailers.keep(~found)
    if column not in retailers.schema.columns:
        del retailers.text[column]
        retailers.uses[retailers.header(column)] = "role"
    demand = tables["demand"]
    if "retailer" in demand.text and not _has_demand(demand, name):
        demand.keep(demand["retailer"] != name)


def _plant_rows(tables: Mapping[str, Cells]) -> tuple[Bools, str]:
    """The rows that are marked as the plant, and the column that says so."""
    plant, retailers, demand = tables["plant"], tables["retailers"], tables["demand"]
    ids = retailers["id"] if "id" in retailers.text else retailers["name"]
    if len(plant):  # then only its own entry is meant
        same = ids == (plant["id"][0] or plant["name"][0] or None)
        return same & (same.any() and not _has_demand(demand, ids[np.argmax(same)])), "id"
    others = [header for header in retailers.text if header not in retailers.schema.columns]
    for column in (*others[:30], "id", "name"):
        is_flag = column in others and _PLANT.search(squash(retailers.header(column)))
        marks = _YES if is_flag else _MAKER if column == "role" else ()
        words = convert(retailers[column], squash)
        for found in (matching(words, _PLANT.fullmatch), matching(words, marks.__contains__)):
            if found.sum() == 1 and not _has_demand(demand, ids[np.argmax(found)]):
                return found, column
    found = matching(
        retailers["name"], lambda name: any(map(_PLANT.fullmatch, re.findall(r"\w+", name.casefold())))
    )
    return found & (found.sum() == 1 and not _has_demand(demand, ids[np.argmax(found)])), "name"


def _has_demand(demand: Cells, name: str) -> bool:
    rows = matching(demand["retailer"], lambda text: folded(text) == folded(name))
    amounts = [header for header in demand.text if header not in demand.schema.keys]
    return any(re.search("[1-9]", text) for header in amounts for text in demand[header][rows][:1000])
