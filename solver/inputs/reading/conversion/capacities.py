"""A vehicle's capacity in kilograms or crates is a limit of another kind, with a column of its own."""

from collections.abc import Mapping

import numpy as np

from solver.inputs.reading.conversion.goods_units import goods_term, units_sold_in
from solver.inputs.tables.cells import Cells, quoted
from solver.inputs.tables.names import match_columns
from solver.inputs.tables.references import sales_table
from solver.inputs.tables.settings import unit_setting
from solver.inputs.units.labels import header_unit, split_amount
from solver.inputs.units.parsing import meanings


def place_capacities(tables: Mapping[str, Cells], settings: Mapping[str, str]) -> None:
    """Call it once the demand's units have been taken."""
    vehicles, products = tables["vehicles"], tables["products"]
    capacity = vehicles.schema.columns["capacity"]
    others = [h for h in vehicles.spare_headers() if match_columns("vehicles", [h]) == {h: "capacity"}]
    for header in ["capacity"] * ("capacity" in vehicles.text) + others:
        in_cells = {amount[1] for text in vehicles[header] if (amount := split_amount(text))}
        chosen = settings.get(unit_setting("vehicles", header))
        in_header = vehicles.units.get(header) or header_unit(vehicles.header(header), capacity)
        units = {chosen} if chosen else in_cells or {in_header}
        homes = {_home(unit, tables, settings) for unit in units}
        home = homes.pop() if len(homes) == 1 else "capacity"
        if home == header or home in vehicles.text:
            continue
        written = vehicles.header(header)
        vehicles.use_as(header, home)
        if chosen:
            vehicles.units[home] = chosen
        if home != "capacity":
            vehicles.note(
                f"{quoted(written)} limits the {'weight' if home == 'max_kg' else 'crates'} on board."
            )
        if home == "max_kg" and (not len(products) or np.isnan(products.given("weight_kg")).any()):
            message = "A product that has no weight counts as 1 kg a unit against this limit."
            vehicles.remark(message, "Give each product its weight_kg.", home, "warning")


def _home(unit: str, tables: Mapping[str, Cells], settings: Mapping[str, str]) -> str:
    if not meanings(unit):
        return "capacity"
    term, named = goods_term(unit), settings.get("unit", "unit")
    sold_in = {named}
    if goods_term(named).kind == "goods":
        sold_in = set().union(*units_sold_in(sales_table(tables)).values())
    goods = {goods_term(text) for text in sold_in}
    if term.kind == "mass":
        weights = set(tables["products"]["weight_kg"]) - {"", "1"}
        return "max_kg" if weights or any(own.kind != "mass" for own in goods) else "capacity"
    in_crates = term.name == "crates" or (term.name == "cases" and "case_size" not in tables["products"].text)
    return "crate_capacity" if in_crates and len(tables["crates"]) else "capacity"
