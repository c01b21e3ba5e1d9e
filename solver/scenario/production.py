"""What a plant can make, and at what cost."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from solver.inputs.reading.tidy import Tidy
from solver.inputs.schema.types import Bools, Floats
from solver.inputs.tables.cells import quoted
from solver.inputs.tables.references import Ids
from solver.scenario.access import listed_days
from solver.scenario.by_weekday import by_period
from solver.scenario.resolve import filled_in, id_axis, resolve
from solver.scenario.scenario import Production, Scenario

_COLUMNS = [field.name for field in fields(Production)]


def build_production(tidy: Tidy, ids: Ids, makes: Bools, shelf_life: Floats) -> tuple[Production, ...]:
    """One for each plant or depot."""
    _check_production(tidy, ids, makes, shelf_life)
    cells, periods = by_period(tidy["production"], tidy.calendar), tidy.calendar.labels
    axes = [
        id_axis(cells, "site", ids.plant),
        id_axis(cells, "product", ids.product),
        id_axis(cells, "period", periods),
    ]
    shape = (len(ids.plant), len(ids.product), len(periods))
    arrays = {
        name: filled_in(resolve(cells, name, axes), cells.schema.columns[name].default, shape).copy()
        for name in _COLUMNS
    }
    idle = (np.arange(len(periods)) < arrays["lead_time"]) | ~makes[:, None, None]
    if len(tidy["products"]) and "production_days" in tidy["products"].text:
        idle |= ~listed_days(tidy["products"], "production_days", tidy.calendar)
    arrays["capacity"][idle] = arrays["minimum"][idle] = 0
    arrays["batch_size"] = np.nan_to_num(arrays["batch_size"])
    arrays["age_on_arrival"][:, ~np.isfinite(shelf_life)] = 0
    for name in ("age_on_arrival", "lead_time"):
        arrays[name][~makes] = 0
    return tuple(Production(**{name: arrays[name][plant] for name in _COLUMNS}) for plant in range(shape[0]))


def _check_production(tidy: Tidy, ids: Ids, makes: Bools, shelf_life: Floats) -> None:
    cells = tidy["production"]
    site, product = cells.positions("site", ids.plant), cells.positions("product", ids.product)

    def at_depot(row: int) -> tuple[str, str]:
        message = f"{quoted(ids.plant[site[row]])} is a depot, so it makes and buys nothing."
        return message, "Set its makes to yes, or delete the row."

    cells.report(
        (site >= 0) & ~makes[site.clip(0)] & (cells.given("capacity") != 0), "site", at_depot, "warning"
    )
    age = cells.given("age_on_arrival")
    life = np.where(product >= 0, shelf_life[product.clip(0)], shelf_life.min())

    def too_old(row: int) -> tuple[str, str]:
        name = ids.product[product[row] if product[row] >= 0 else shelf_life.argmin()]
        message = f"{quoted(name)} keeps for {life[row]:g}, so at this age it would expire on the way."
        return message, "Lower the age, or raise the shelf life."

    cells.report(age >= life, "age_on_arrival", too_old)


def all_together(plants: Sequence[Production]) -> Production:
    """For valuing goods and naming rules in use: the cheapest maker's costs, and the sum of the limits."""
    if len(plants) == 1:
        return plants[0]
    each = {name: np.array([getattr(plant, name) for plant in plants]) for name in _COLUMNS}
    able = each["capacity"].any(axis=2, keepdims=True)
    cheapest = np.where(able, each["unit_cost"], np.inf).argmin(axis=0)[None]
    return Production(
        **{name: values.max(axis=0) for name, values in each.items()}
        | {name: each[name].sum(axis=0) for name in ("capacity", "minimum")}
        | {name: np.take_along_axis(each[name], cheapest, 0)[0] for name in ("unit_cost", "setup_cost")}
        | {"outsourcing_cost": each["outsourcing_cost"].min(axis=0)}
    )


def with_production(scenario: Scenario, each: Sequence[Production]) -> Scenario:
    """With other figures for each plant."""
    plants = scenario.plants and replace(scenario.plants, production=tuple(each))
    return replace(scenario, production=all_together(each), plants=plants)
