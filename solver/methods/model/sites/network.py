"""The shops, and each site's store and fleet, joined by trunks."""

import numpy as np

from solver.inputs.schema.types import Bools
from solver.methods.model.arcs import define_arcs
from solver.methods.model.builder import Builder, Terms, has_variables, zeros
from solver.methods.model.cargo import find_cargo
from solver.methods.model.carrier import define_transfers, price_transfers
from solver.methods.model.ceilings import Ceilings
from solver.methods.model.charges import define_holding_steps
from solver.methods.model.crates import CrateVariables
from solver.methods.model.cuts import define_visit_cuts
from solver.methods.model.direct import define_direct
from solver.methods.model.features import define_features
from solver.methods.model.production_runs import define_runs
from solver.methods.model.receiving import in_cases
from solver.methods.model.sites.parts import (
    ages_at_plants,
    ceilings_of_all,
    fleet_scenario,
    part_of,
    shops_scenario,
)
from solver.methods.model.sites.trunks import define_plant_crates, define_trunks
from solver.methods.model.stock import Goods, define_goods, define_stock, define_waste
from solver.scenario.scenario import PLANT
from solver.scenario.sourcing.rows import site_rows

_SHARED = ("delivered", "packed", "collected")  # blocks of the shops, of which each fleet has its share
_CARRIED = ("transferred", "transfer_crates")  # likewise, in the slot of the plant


def define_sites(model: Builder) -> None:
    scenario, ceilings = model.scenario, ceilings_of_all(model.scenario)
    present, fleets = ages_at_plants(scenario), []
    with part_of(model, "shops", shops_scenario(scenario), ceilings._replace(lot=0 * ceilings.lot)) as shops:
        goods = _define_shops(shops, present)
        wholes = {name: shops.blocks[name] for name in _SHARED if name in shops.blocks}
        wholes |= {name: shops.blocks[name][:, :1] for name in _CARRIED if name in shops.blocks}
        for plant in range(scenario.n_plants):
            with part_of(model, f"fleet {plant}", fleet_scenario(scenario, plant), ceilings) as fleet:
                fleets.append(_define_fleet(fleet, wholes))
        for name, terms in wholes.items():
            shops.equal(f"shared_{name}", np.sum([own[name] for own in fleets], axis=0) - terms)
        _define_suppliers(shops, goods, np.array([own["calls"] for own in fleets]))

    def by_plant(name: str, *axes: int) -> Terms:
        return np.array([own[name].sum(axes) for own in fleets])

    taken = by_plant("delivered", 0, 4) + (by_plant("transferred", 0, 1, 5) if scenario.has_carrier else 0)
    shipped, moved, trips, most = define_trunks(model, ceilings, present)
    for plant in range(scenario.n_plants):
        _define_store(model, plant, ceilings, present, moved[plant] - taken[plant])
    if scenario.crates:
        out = by_plant("packed", 0, 1) + (by_plant("transfer_crates", 0, 1, 2) if scenario.has_carrier else 0)
        define_plant_crates(model, ceilings, (shipped, trips, most), out, by_plant("collected", 0))


def _define_shops(shops: Builder, present: Bools) -> Goods:
    """The stand-in plant holds nothing: it has just what leaves it."""
    goods = define_goods(shops, present)
    transfers = define_transfers(shops, goods)
    goods.left[PLANT] = goods.carried[PLANT] = 0
    goods.carried[PLANT, ..., 0] = shops.variables("handed_over", present)
    shops.ceilings = shops.ceilings._replace(lot=shops.ceilings.received.sum(0))
    define_features(shops, goods, transfers)
    return goods


def _define_fleet(fleet: Builder, wholes: dict[str, Terms]) -> dict[str, Terms]:
    """Its shares, and its `calls` [site, period]. The carrier can take goods from any site."""
    scenario, own = fleet.scenario, {}
    for name, terms in wholes.items():
        where = has_variables(terms) & (len(scenario.fleet.ids) > 0 or name in _CARRIED)
        in_units = name in ("delivered", "transferred")
        own[name] = fleet.quantities(name, where) if in_units else fleet.variables(name, where, whole=True)
    if scenario.has_carrier:
        _define_carrier(fleet, own)
    if not scenario.fleet.ids:
        return own | {"calls": zeros(scenario.may_visit.shape)}
    nothing = zeros(own["delivered"].shape)
    goods = Goods(nothing, nothing, own["delivered"], nothing, nothing, nothing)
    moves = CrateVariables(own["packed"], own["collected"]) if scenario.crates else None
    if scenario.settings.transport == "routes":
        define_arcs(fleet, goods, find_cargo(fleet, goods, moves))
        return own | {"calls": fleet.blocks["visits"]}
    define_direct(fleet, goods, moves)
    trips = fleet.blocks["trips"]
    calls = fleet.switches("calls", has_variables(trips).any(2))
    most = np.array([getattr(trip, "ub", 0) for trip in trips.flat]).reshape(trips.shape)
    fleet.at_most("trips_on_call", trips - most * calls[..., None])
    fleet.at_most("call_by_trip", calls - trips.sum(2))
    return own | {"calls": calls}


def _define_carrier(fleet: Builder, own: dict[str, Terms]) -> None:
    scenario, goods = fleet.scenario, own["transferred"]
    price_transfers(fleet, scenario.km[PLANT, :, None], goods)
    in_cases(fleet, "transfer_cases", goods.sum((4, 5)), scenario.products.case_size[:, None])
    if scenario.crates:
        fleet.at_most("carried_in_crates", goods.sum(4) - scenario.crates.capacity * own["transfer_crates"])
    fleet.notes["sources"] = np.zeros((scenario.n_sites, 1), int)


def _define_suppliers(shops: Builder, goods: Goods, calls: Terms) -> None:
    """`calls[plant, site, period] <= serves[plant, site]`, and one site serves each shop."""
    serves = shops.switches("serves", has_variables(calls).any(2))
    shops.at_most("calls_by_supplier", calls - serves[..., None])
    shops.at_most("one_supplier", serves.sum(0), 1)
    shops.at_most("required_visits", -calls.sum(0), -1, where=shops.scenario.required_visits)
    if shops.scenario.settings.transport == "routes":
        define_visit_cuts(shops, goods, calls.sum(0), shops.ceilings.received.sum(1))


def _define_store(model: Builder, plant: int, ceilings: Ceilings, present: Bools, moved: Terms) -> None:
    """`moved` [product, period, age] is what trunks bring, less all that leaves.

    Output has its age on arrival.
    """
    scenario = site_rows(model.scenario, np.array([plant]), np.arange(0))
    rules = model.scenario.productions[plant]
    lot = np.minimum(ceilings.lot, rules.capacity)
    own = Ceilings(lot, ceilings.owed[:1], ceilings.received[:1], ceilings.stock[:1], ceilings.crates)
    with part_of(model, f"store {plant}", scenario, own) as store:
        goods, ages = define_goods(store, present), np.arange(scenario.n_ages)
        change = zeros(goods.left.shape)
        older = (rules.age_on_arrival[..., None] == ages).astype(int) - (ages == 0)
        change[PLANT, ..., 0] = moved + older * goods.produced[..., None]
        define_stock(store, goods, change)
        define_waste(store, goods)
        define_holding_steps(store, goods)
        define_runs(store, goods)
