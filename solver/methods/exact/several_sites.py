"""Reads a plan out of a solution of the model of several sites."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.model.extract import extract_plan
from solver.methods.model.matrix import Model
from solver.methods.model.sites.parts import with_all_shops
from solver.plans.plan import Plan, nonzero_rows, rows
from solver.plans.sites.joining import renumbered, side_by_side
from solver.scenario.scenario import PLANT
from solver.scenario.sourcing.rows import vehicles_at


def _plan_of(model: Model, values: Floats, *parts: str) -> Plan:
    """As if the last of these parts were a model of its own, with the blocks of the others besides."""
    columns = {
        name.removeprefix(f"{part}/"): block
        for part in parts
        for name, block in model.columns.items()
        if name.startswith(f"{part}/")
    }
    notes = model.notes[parts[-1]]
    scenario, is_driven = notes["scenario"], "drives" in columns or "trips" in columns
    if not is_driven:
        scenario = replace(scenario, settings=replace(scenario.settings, transport="routes"))
    part = replace(model, scenario=scenario, columns=columns, notes=notes)
    return extract_plan(part, values, None if is_driven else ())


def extract_sites_plan(model: Model, values: Floats) -> Plan:
    scenario, values = model.scenario, np.where(model.whole, values.round(), values.round(9).clip(0))
    shops = _plan_of(model, values, "shops")
    shops = replace(shops, transfers=shops.transfers[shops.transfers["source"] != PLANT])
    parts = [renumbered(shops, with_all_shops(scenario, PLANT), np.arange(0))]
    for plant in range(scenario.n_plants):
        driven = replace(
            _plan_of(model, values, "shops", f"fleet {plant}"),
            sales=rows("sales"),
            shortages=rows("shortages"),
        )
        parts.append(renumbered(driven, with_all_shops(scenario, plant), vehicles_at(scenario, plant)))
    made = np.array([model.read(f"store {plant}/produced", values) for plant in range(scenario.n_plants)])
    plan = replace(
        side_by_side(parts),
        production=nonzero_rows("production", "site product period", quantity=made),
        trunks=nonzero_rows("trunks", "trunk product period age", quantity=model.read("shipped", values)),
        trunk_trips=nonzero_rows("trunk_trips", "trunk period", trips=model.read("trunk_trips", values)),
    )
    if scenario.crates is None:
        return plan
    moves = {name: model.read(f"crates_{name}", values) for name in ("sent", "returned")}
    return replace(
        plan,
        purchases=nonzero_rows("purchases", "site period crate", quantity=model.read("bought", values)),
        trunk_crates=nonzero_rows("trunk_crates", "trunk period crate", **moves),
    )
