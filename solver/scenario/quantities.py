"""Demand, opening stock and holding costs as arrays."""

from collections.abc import Sequence

import numpy as np

from solver.inputs.schema import limits
from solver.inputs.schema.types import Floats, Ints
from solver.inputs.tables.cells import EACH, Cells, listed, number_text
from solver.inputs.tables.references import Ids
from solver.scenario.estimates import planned
from solver.scenario.resolve import age_axis, filled_in, id_axis, resolve
from solver.scenario.scenario import Holding, Settings, Uncertainty


def product_positions(cells: Cells, ids: Ids) -> Ints:
    positions = cells.positions("product", ids.product)
    return np.where(positions == EACH, 0, positions)


def build_demand(
    cells: Cells, ids: Ids, periods: Sequence[str], settings: Settings
) -> tuple[Floats, Uncertainty | None]:
    demand = np.zeros((len(ids.site), len(ids.product), len(periods)))
    spread = np.zeros(demand.shape)
    site, product = cells.positions("retailer", ids.site), product_positions(cells, ids)
    known = (site >= ids.n_plants) & (product >= 0)
    if "period" in cells.text:
        period = cells.positions("period", periods)
        known &= period >= 0
        quantity = planned(cells, "quantity", "low", "high", settings.caution)
        if blank := cells.rows[cells["quantity"] == ""].tolist():
            cells.remark(f"A blank counts as no demand: row {listed(blank)}.", "", "quantity", "note")
        np.add.at(demand, (site[known], product[known], period[known]), quantity[known])
        spread[site[known], product[known], period[known]] = cells.numbers("spread")[known]
    else:
        for t, label in enumerate(periods):
            demand[site[known], product[known], t] = np.nan_to_num(cells.given(label))[known]
        spread[site[known], product[known]] = cells.numbers("spread")[known, None]
    given = Uncertainty(demand, spread * (demand > 0))
    uncertainty = given if given.spread.any() else None
    if not settings.whole_units:
        return demand, uncertainty
    whole = in_whole_units(given)
    if not np.allclose(whole, demand, rtol=0) and not uncertainty and not {"low", "high"} & cells.text.keys():
        cells.remark("Demand is rounded up to whole units.", severity="note")
    return whole, uncertainty and Uncertainty(np.where(given.spread > 0, demand, whole), given.spread)


def in_whole_units(demand: Uncertainty) -> Floats:
    """What is known is rounded up. A mean goes by its running total, or 0.2 a day would be planned as 1."""
    uncertain = demand.spread > 0
    totals = np.floor(np.cumsum(demand.mean * uncertain, axis=2) + 0.5 + 1e-9)
    # Adding zero turns -0 into 0.
    return np.where(uncertain, np.diff(totals, axis=2, prepend=0), np.ceil(demand.mean - 1e-9)) + 0.0


def build_stock(
    cells: Cells,
    ids: Ids,
    crates: Sequence[str],
    shelf_life: Floats,
    age_on_arrival: Floats,
    settings: Settings,
    inbound: Floats | None,
) -> tuple[Floats, Floats]:
    """The opening stock that can still be sold, whose shape sets the number of ages, and the expired."""
    site = cells.positions("site", ids.site)
    product = product_positions(cells, ids)
    quantity = cells.numbers("quantity")
    life = shelf_life[np.maximum(product, 0)]
    age = np.where(np.isfinite(life), cells.numbers("age"), 0).astype(np.int64)
    known = (site >= 0) & (product >= 0) & (quantity > 0) & np.isfinite(quantity)
    old, fresh = known & (age >= life), known & (age < life)
    cells.report(
        old,
        "age",
        lambda i: (
            f"Age {age[i]} is past the shelf life of {life[i]:g}, so this stock is waste and is never sold.",
            "Correct the age or the shelf life if that is wrong.",
        ),
        "warning",
    )
    if settings.whole_units:
        fault = ("This is not a whole number, but whole_units is on.", "Round it.")
        cells.flag(known & (quantity != np.round(quantity)), "quantity", *fault)

    oldest, n_periods = np.nan_to_num(age_on_arrival).max(axis=1), age_on_arrival.shape[1]
    np.maximum.at(oldest, product[fresh], age[fresh])
    if inbound is not None:
        oldest = np.maximum(oldest, (inbound.any(axis=(0, 2)) * np.arange(inbound.shape[3])).max(axis=1))
    n_ages = int(np.where(np.isfinite(shelf_life), np.minimum(shelf_life, oldest + n_periods), 1).max())
    shape = (len(ids.site), len(ids.product), n_ages, max(len(crates), 1))
    what = "combinations of site, product, age and crate"
    limits.refuse_over(
        np.prod(shape, dtype=float), limits.ARRAY_CELLS, what, "Plan fewer of one of them.", "stock"
    )
    # Goods in a crate type that is switched off count as being in the first type.
    crate = np.where(site < ids.n_plants, 0, np.maximum(cells.positions("crate", crates), 0))
    opening, expired = np.zeros(shape), np.zeros(shape[:2])
    np.add.at(opening, (site[fresh], product[fresh], age[fresh], crate[fresh]), quantity[fresh])
    np.add.at(expired, (site[old], product[old]), quantity[old])
    return opening, expired


def build_holding(cells: Cells, ids: Ids, site_cost: Floats, n_ages: int) -> Holding:
    axes = [id_axis(cells, "site", ids.site), id_axis(cells, "product", ids.product), age_axis(cells, n_ages)]
    shape = (len(ids.site), len(ids.product), n_ages)
    above = cells.given("above")
    cost = filled_in(resolve(cells, "cost", axes, cells["above"] == ""), site_cost[:, None, None], shape)
    capacity = filled_in(resolve(cells, "capacity", axes[:2]), np.inf, shape[:2])

    # Each site and product has its own steps, packed to the front of the step axis.
    steps: list[tuple[Floats, Floats]] = []
    taken, rate = np.zeros(shape[:2], np.int64), cost
    for level in np.unique(above[~np.isnan(above)]).tolist():
        given = np.broadcast_to(resolve(cells, "cost", axes, above == level), shape)
        if (given < rate).any():
            _report_falling_rate(cells, level, float(given[given < rate][0]), float(rate[given < rate][0]))
        rate = np.where(np.isnan(given), rate, given)
        stepped = ~np.isnan(given).all(axis=2)
        for step in np.unique(taken[stepped]).tolist():
            if step == len(steps):
                limits.refuse_over(
                    (step + 1) * rate.size, limits.ARRAY_CELLS, "rates", "Use fewer steps.", "holding"
                )
                steps.append((np.full(shape[:2], np.inf), rate.copy()))
            steps[step][0][stepped & (taken == step)] = level
        for step, (_, step_rate) in enumerate(steps):
            step_rate[stepped & (taken <= step)] = rate[stepped & (taken <= step)]
        taken += stepped
    if not steps:
        return Holding(cost, capacity, np.empty((*shape[:2], 0)), np.empty((*shape[:2], 0, n_ages)))
    levels, rates = zip(*steps, strict=True)
    return Holding(cost, capacity, np.stack(levels, axis=2), np.stack(rates, axis=2))


def _report_falling_rate(cells: Cells, level: float, rate: float, before: float) -> None:
    message = f"The rate falls from {number_text(before)} to {number_text(rate)} above {number_text(level)}."
    rows = (cells.given("above") == level) & (cells.given("cost") == rate)
    cells.flag(rows, "cost", message, "Make each step cost at least as much as the one below.")
