"""What stands in the way of a large business, read from one plain plan and not from the model.

The plan serves only the demand that must be served, makes it as late as capacity allows, and delivers it
on the day. Another plan may need less, so each kind of limit that it breaks needs a proof of its own.
"""

import numpy as np

from solver.methods.model.program import Effort
from solver.methods.no_plan.changes import find_needs
from solver.methods.no_plan.easing import eased_routes, largest_vehicle, reachable, with_fleet
from solver.methods.no_plan.quick_checks import on_time_demand, quick_checks
from solver.methods.no_plan.slack import Stretched
from solver.methods.practices.output import latest_output
from solver.methods.practices.supply import Replenishment
from solver.methods.routing import Loads
from solver.plans.evaluator.ledger import exceeds
from solver.scenario.scenario import Scenario

_VEHICLES = {"vehicle_count", "vehicle_capacity", "vehicle_crate_capacity"}
_CLOSING = {"closes", "closes_on"}
_ROUTING = {*_VEHICLES, *_CLOSING, "vehicle_max_kg", "vehicle_max_hours", "vehicle_max_trips", "access"}
_LIMITS_BEHIND = {
    "vehicles": _VEHICLES,
    "production": {"production_capacity", "production_minimum"},
    "holding": {"product_capacity"},
    "capacity": {"site_capacity"},
    "safety_stock": {"safety_stock"},
    "closes": _CLOSING,
    "max_hours": {"vehicle_max_hours"},
    "lines": {"line_minutes"},
}
"""What a quick check proves to be too tight, by the table or else the column that it would change."""


def plain_stretch(scenario: Scenario, effort: Effort) -> Stretched | None:
    # Backorders would pile up for the last period, so they are served on time wherever there is room.
    fill = float(
        (np.isfinite(scenario.products.backorder_cost) & np.isinf(scenario.products.lost_sale_cost)).any()
    )
    needs = Replenishment(scenario).run(fill=fill, limited=not fill).made
    supply = Replenishment(scenario, latest_output(scenario, needs)[0]).run(fill=fill)
    found: list[Stretched] = []

    def worth(size: float) -> bool:
        return all(size < sum(n.size for n in other.needs if n.limit in _ROUTING) for other in found)

    roomy = reachable(_with_room_for(scenario, supply.loads), supply.loads)
    for _, routes in eased_routes(roomy, supply.loads, effort, worth):
        plan = supply.plan(routes)
        found.append(Stretched(plan, find_needs(scenario, plan, np.zeros(scenario.demand.shape))))
    return min(found, key=lambda stretched: stretched.size, default=None)


def _with_room_for(scenario: Scenario, loads: Loads) -> Scenario:
    """The largest vehicle holds any one visit, and there are enough of it for the busiest period's sum."""
    fleet, kind = scenario.fleet, largest_vehicle(scenario)
    count, sizes = fleet.count.copy(), {}
    trips = scenario.most_trips
    for column, load in (
        ("capacity", loads.units),
        ("crate_capacity", np.maximum(loads.places_out, loads.places_back)),
        ("max_kg", np.maximum(loads.kg_out, loads.kg_back)),
    ):
        sizes[column] = size = getattr(fleet, column).copy()
        size[kind] = max(size[kind], load.max())
        if (lacking := load.sum(axis=0).max() - (count * trips)[count > 0] @ size[count > 0]) > 0:
            count[kind] += max(np.ceil(lacking / size[kind] / trips[kind]), 1)
    return with_fleet(scenario, count=count, **sizes)


def shown_needed(scenario: Scenario) -> set[str]:
    """The kinds of limit that are proven to rule out every plan."""
    changes = [change for obstacle in quick_checks(scenario) for change in obstacle.changes]
    causes = {
        change.table if change.table in _LIMITS_BEHIND and change.column != "max_hours" else change.column
        for change in changes
    }
    if _spoils_before_it_is_needed(scenario):
        causes.add("production")
    return {limit for cause in causes for limit in _LIMITS_BEHIND.get(cause, ())}


def _spoils_before_it_is_needed(scenario: Scenario) -> bool:
    """Whether some run of periods wants more than all the stock and output that is fresh enough for it."""
    wanted, life = on_time_demand(scenario).sum(axis=0), scenario.products.shelf_life[:, None]
    opening, periods = scenario.opening_stock.sum(axis=(0, 3)), np.arange(scenario.n_periods)
    supply = scenario.production.capacity + (
        0 if scenario.inbound is None else scenario.inbound.sum(axis=(0, 3))
    )
    for first in periods:
        lasting = (opening * (np.arange(scenario.n_ages) + first < life)).sum(axis=1, keepdims=True)
        output = np.where(first - periods < life, supply, 0.0).cumsum(axis=1)
        if exceeds(wanted[:, first:].cumsum(axis=1), lasting + output[:, first:]).any():
            return True
    return False
