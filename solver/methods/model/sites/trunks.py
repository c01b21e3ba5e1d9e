"""What rides between the sites: goods in whole trips, and the crates that they take and that come back."""

import numpy as np

from solver.inputs.schema.types import Bools
from solver.methods.model.builder import Builder, Terms, has_variables, previous, zeros
from solver.methods.model.ceilings import Ceilings
from solver.methods.model.crates import in_the_wash
from solver.scenario.sourcing.ways import plants_of


def _later(terms: Terms, steps: int, axis: int) -> Terms:
    """What would pass the end is left out."""
    for _ in range(min(steps, terms.shape[axis])):
        terms = previous(terms, 0, axis)
    return terms


def define_trunks(model: Builder, ceilings: Ceilings, present: Bools) -> tuple[Terms, Terms, Terms, float]:
    """`shipped <= capacity * trips`.

    Returns `shipped` [trunk, product, period, age], what each site gains by it [plant, product, period, age],
    `trips` [trunk, period], and the most goods that there can be.
    """
    scenario, trunks = model.scenario, plants_of(model.scenario).trunks
    life = scenario.products.shelf_life[:, None, None]
    keeps = np.arange(scenario.n_ages) + trunks.lead_time[:, None, None, None] < life
    shipped = model.quantities("shipped", present & keeps & trunks.days[:, None, :, None])
    most = float(ceilings.lot.sum() + scenario.arrivals[: scenario.n_plants].sum())
    holds = np.minimum(trunks.capacity, most)[:, None]
    trips = model.variables(
        "trunk_trips", trunks.days, upper=np.ceil(most / holds.clip(1e-9)).clip(1), whole=True
    )
    model.at_most("trunk_capacity", shipped.sum((1, 3)) - holds * trips)
    model.add("cost", trunks.fixed_cost[:, None], trips)
    model.add("cost", trunks.cost_per_unit[:, None, None, None], shipped)
    moved = zeros((scenario.n_plants, *present.shape))
    for goods, source, end, takes in zip(shipped, trunks.source, trunks.end, trunks.lead_time, strict=True):
        moved[source] -= goods
        moved[end] += _later(np.where(np.isfinite(life), _later(goods, takes, 2), goods), takes, 1)
    return shipped, moved, trips, most


def define_plant_crates(
    model: Builder, ceilings: Ceilings, driven: tuple[Terms, Terms, float], out: Terms, back: Terms
) -> None:
    """`empties = empties before + bought + what trunks bring - what leaves + back`, at each plant and depot.

    `out` and `back` [plant, period, crate] go to the shops and come from them. A trunk's load is in one type.
    """
    scenario, crates, trunks = model.scenario, model.scenario.crates, plants_of(model.scenario).trunks
    assert crates is not None
    (shipped, trips, most), plants = driven, slice(scenario.n_plants)
    rides = np.repeat(trunks.days[..., None], scenario.n_crates, 2)
    sent, returned = (model.variables(f"crates_{name}", rides, whole=True) for name in ("sent", "returned"))
    load = crates.pooled(shipped.sum(3)[..., None], 1)
    packed = model.variables("trunk_packed", has_variables(load) & rides[:, None], whole=True)
    in_type = model.switches("trunk_crate_type", rides)
    model.equal("trunk_crate_type", in_type.sum(2), 1, where=trunks.days)
    model.at_most("trunk_packed", load - crates.capacity * packed + most * in_type[:, None], most)
    model.at_most("crates_for_trunk", packed.sum(1) - sent)
    plenty = ceilings.crates[-1].sum() + crates.opening.sum() + most / crates.capacity.min() + load.size
    model.at_most("crates_on_trip", (sent + returned).sum(2) - plenty * trips)

    bought = model.variables("bought", np.ones(out.shape), upper=plenty, whole=True)
    empties = model.variables("plant_empties", np.ones(out.shape))
    on_hand = previous(empties, crates.opening[plants], axis=1) + bought - out
    for trunk, (source, end, takes) in enumerate(
        zip(trunks.source, trunks.end, trunks.lead_time, strict=True)
    ):
        on_hand[source] += _later(returned[trunk], max(takes, 1), 0) - sent[trunk]
        on_hand[end] += _later(sent[trunk], takes, 0) - returned[trunk]
    unwashed = np.array([crates.unwashed(scenario.n_periods, plant) for plant in range(scenario.n_plants)])
    model.at_most("washed", in_the_wash(crates, back) - on_hand, -unwashed)
    model.equal("plant_empties", on_hand + back - empties)
    model.at_most("crate_capacity", empties.sum(2), scenario.sites.crate_capacity[plants, None])
    model.at_most(
        "crate_budget", (crates.purchase_cost * bought).sum(keepdims=True), scenario.settings.crate_budget
    )
    late = scenario.settings.crate_holding_from == "next_period"
    model.add("cost", crates.empty_cost[plants, None], empties - back if late else empties)
    model.add("cost", crates.purchase_cost, bought)
