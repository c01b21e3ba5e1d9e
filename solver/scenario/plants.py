"""Several plants and depots: who is based where, the trunks between them, and what cannot get through."""

import numpy as np

from solver.inputs.reading.tidy import Tidy
from solver.inputs.schema.types import Bools, Floats
from solver.inputs.tables.cells import EACH, listed, quoted
from solver.inputs.tables.references import Ids
from solver.scenario.access import listed_days
from solver.scenario.round_sites import able_to_drive
from solver.scenario.scenario import PLANT, Lines, Plants, Production, Scenario, Trunks


def makers(tidy: Tidy) -> Bools:
    cells = tidy["plant"]
    makes = np.asarray(cells["makes"] != "no", bool)
    if not makes.any():
        remedy = "Set it to yes where goods are made, or where bought-in goods arrive."
        cells.remark("Every site is a depot, so there are no goods.", remedy, "makes")
    return makes


def build_plants(
    tidy: Tidy, ids: Ids, makes: Bools, production: tuple[Production, ...], lines: tuple[Lines, ...]
) -> Plants | None:
    trunks = _trunks(tidy, ids)
    if len(ids.plant) == 1 and not production[PLANT].age_on_arrival.any():
        return None
    home = tidy["vehicles"].positions("home", ids.plant) if len(tidy["vehicles"]) else np.array([PLANT])
    served_from = np.append([EACH] * len(ids.plant), tidy["retailers"].positions("served_from", ids.plant))
    return Plants(makes, production, lines, home.clip(PLANT), served_from.clip(EACH), trunks)


def _trunks(tidy: Tidy, ids: Ids) -> Trunks:
    cells = tidy["trunks"]
    source, end = cells.positions("from", ids.plant), cells.positions("to", ids.plant)
    fault = ("A trunk cannot end where it starts.", "Name another site, or delete the row.")
    cells.flag((source == end) & (source >= 0), "to", *fault)
    return Trunks(
        source,
        end,
        np.nan_to_num(cells.numbers("lead_time")).astype(np.int64),
        cells.numbers("capacity"),
        cells.numbers("fixed_cost"),
        cells.numbers("cost_per_unit"),
        listed_days(cells, "days", tidy.calendar),
    )


def least_on_the_way(plants: Plants, at_start: Floats) -> Floats:
    """[plant, ...]: the least of `at_start` [plant, ...] plus the lead times of the trunks from there."""
    least, trunks = at_start.astype(float), plants.trunks
    for _ in plants.makes:
        for source, end, periods in zip(trunks.source, trunks.end, trunks.lead_time, strict=True):
            least[end] = np.minimum(least[end], least[source] + periods)
    return least


def check_plants(tidy: Tidy, scenario: Scenario) -> None:
    """For a scenario that has no other errors."""
    plants, cells, names = scenario.plants, tidy["plant"], scenario.sites.names
    assert plants is not None
    cut_off = np.isinf(least_on_the_way(plants, np.where(plants.makes, 0, np.inf)))
    remedy = "Add a row to trunks from a plant to it, or set its makes to yes."
    cells.report(
        cut_off, "makes", lambda i: (f"No trunk brings goods to the depot {quoted(names[i])}.", remedy)
    )
    has_vehicles = np.isin(np.arange(scenario.n_plants), plants.home)
    idle = ~has_vehicles & ~np.isin(np.arange(scenario.n_plants), plants.trunks.source)
    message = "No vehicle or trunk leaves {}, so it is not used."
    unused = "Name it as the home of a vehicle type, or add a trunk from it."
    cells.report(idle, "id", lambda i: (message.format(quoted(names[i])), unused), "warning")
    given = plants.served_from[scenario.n_plants :]

    def no_vehicle(row: int) -> tuple[str, str]:
        message = f"No vehicle that may stop here has its home at {quoted(names[given[row]])}."
        return message, "Name that site as the home of a vehicle type, or name another here."

    stranded = (given >= 0) & ~scenario.may_serve[scenario.n_plants :].any(axis=1)
    tidy["retailers"].report(stranded, "served_from", no_vehicle)
    able = np.any(able_to_drive(scenario), axis=1) | (scenario.n_plants == 1)
    if split := next((one for one in scenario.rounds if not able[one.stops[0]]), None):
        message = f"No one site can drive {quoted(split.name)} and the other rounds that visit its shops."
        remedy = "Give those rounds vehicles with the same home, which their shops' served_from allows."
        tidy["rounds"].remark(message, remedy, "vehicle")
    if not cut_off.any() and not stranded.any():
        _check_lives(tidy, scenario, plants)


def _check_lives(tidy: Tidy, scenario: Scenario, plants: Plants) -> None:
    """Where the sale may be lost or outsourced there is still a plan, so that is only a warning."""
    products = scenario.products
    fresh = [np.where(one.capacity > 0, one.age_on_arrival, np.inf).min(axis=1) for one in plants.production]
    ages = least_on_the_way(plants, np.array(fresh))
    youngest = np.where(scenario.may_serve[..., None], ages, np.inf).min(axis=1)  # [site, product]
    held = scenario.arrivals.sum(axis=2)
    lacking = scenario.demand.sum(axis=2) > held + scenario.may_serve @ held[: scenario.n_plants]
    expires = np.isfinite(youngest) & (youngest > 0) & (youngest > products.shelf_life - products.min_life)
    may_outsource = np.isfinite(scenario.production.outsourcing_cost).all(axis=1)
    way_out = np.isfinite(products.lost_sale_cost) | may_outsource
    for product in np.flatnonzero((expires & lacking).any(axis=0)):
        shops = np.flatnonzero((expires & lacking)[:, product])
        life, least = products.shelf_life[product], products.min_life[product]
        message = (
            f"{quoted(products.ids[product])} would expire on the way to "
            f"{listed([scenario.sites.names[shop] for shop in shops])}: it is at least "
            f"{youngest[shops, product].min():g} old when it could go out, and keeps for {life:g}"
        )
        tidy["trunks" if len(plants.trunks.source) else "production"].remark(
            message + (f", of which {least:g} must be left." if least > 1 else "."),
            "Shorten the way, raise the shelf life, or let a site that makes it serve them.",
            "lead_time" if len(plants.trunks.source) else "age_on_arrival",
            "warning" if way_out[product] else "error",
        )
