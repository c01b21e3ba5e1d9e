"""The plant and the retailers: where they are, and what they allow."""

import numpy as np

from solver.inputs.reading.tidy import Tidy
from solver.inputs.schema.types import Floats
from solver.scenario.access import allowed_vehicles, listed_days
from solver.scenario.hours import build_hours, build_pauses, report_half_pair
from solver.scenario.locations import addresses_in
from solver.scenario.scenario import Sites


def build_sites(tidy: Tidy, vehicles: tuple[str, ...]) -> Sites:
    plant, retailers = tidy["plant"], tidy["retailers"]

    def column(name: str) -> Floats:
        return np.concatenate([plant.numbers(name), retailers.numbers(name)])

    ids = (*plant["id"], *retailers["id"])
    names = tuple(name or id_ for name, id_ in zip((*plant["name"], *retailers["name"]), ids, strict=True))
    globe = np.stack([column("lon"), column("lat")], axis=1)
    flat = np.stack([column("x"), column("y")], axis=1)
    on_globe, on_flat = (int(np.isfinite(points).all(axis=1).sum()) for points in (globe, flat))
    geographic = on_globe > 0 and on_globe >= on_flat
    position = globe if geographic else flat
    position[np.isnan(position).any(axis=1)] = np.nan
    for cells in (plant, retailers):
        report_half_pair(cells, "lat", "lon")
        report_half_pair(cells, "x", "y")
    opens, closes = build_hours(tidy, ids)
    days = [listed_days(cells, "delivery_days", tidy.calendar) for cells in (plant, retailers)]
    return Sites(
        ids=ids,
        names=names,
        position=position,
        geographic=geographic,
        capacity=column("capacity"),
        safety_stock=column("safety_stock"),
        opens=opens.min(1),
        closes=closes.max(1),
        service_minutes=column("service_minutes"),
        order_cost=column("order_cost"),
        crate_capacity=column("crate_capacity"),
        opens_on=opens,
        closes_on=closes,
        delivery_days=np.vstack(days),
        vehicles=np.vstack(
            [np.ones((len(plant), len(vehicles)), bool), allowed_vehicles(retailers, vehicles)]
        ),
        addresses=tuple(map(str, addresses_in(plant) + addresses_in(retailers))),
        pauses=build_pauses(tidy, ids, opens, closes),
    )
