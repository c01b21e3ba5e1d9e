"""Reads a plan out of the kernel's paths."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.methods.search.draft import visiting
from solver.methods.search.kernels.arrays import NOWHERE, Array
from solver.methods.search.kernels.quantities.entries import sell
from solver.methods.search.kernels.quantities.records import Flow, FlowProblem
from solver.methods.search.kernels.quantities.selling import ShopLedger, empty_shops
from solver.methods.search.quantities.assortment import Assortment
from solver.methods.search.quantities.batches import rounded_up
from solver.methods.search.quantities.crate_returns import plan_returns
from solver.plans.departures import with_best_departures
from solver.plans.plan import Plan, Route, Rows, nonzero_rows, rows
from solver.scenario.scenario import PLANT, Scenario

_TOLERANCE = 1e-6


def trade(assortment: Assortment, goods: FlowProblem, flow: Flow) -> ShopLedger:
    """What is sent and sold."""
    given = (
        assortment.demand,
        assortment.opening,
        assortment.inbound,
        assortment.safety,
        assortment.scenario.holding.capacity,
    )
    shops = empty_shops(*given, int(flow.knobs["paths"][0]))
    sell(goods, flow, shops)
    shops.filled[:] = np.ceil(shops.filled - _TOLERANCE)  # products that share crates have added their parts
    shops.broken[1:] |= shops.held[1:] > assortment.scenario.sites.capacity[1:, None] + _TOLERANCE
    names = ("sent", "sales", "shortages")
    return shops._replace(**{name: getattr(shops, name)[: shops.counts[name][0]] for name in names})


def _as_rows(table: str, records: Array) -> Rows:
    return rows(table, **{name: records[name] for name in records.dtype.names or ()})


def _sums(shape: tuple[int, ...], index: tuple[Array, ...], amounts: Floats) -> Floats:
    sums = np.bincount(np.ravel_multi_index(index, shape), amounts, int(np.prod(shape)))
    return sums.reshape(shape).astype(float)


def taken_from(goods: FlowProblem, sent: Array) -> Floats:
    """[product, lot]."""
    return _sums(goods.lots.shape, (sent["product"], sent["lot"]), sent["amount"])


def _overruns_a_line(scenario: Scenario, produced: Floats) -> bool:
    production = scenario.production
    on_line = np.arange(len(scenario.lines.ids))[:, None] == scenario.products.line
    minutes = produced * production.minutes_per_unit + (produced > 0) * production.setup_minutes
    return bool((on_line @ minutes > scenario.lines.minutes + _TOLERANCE).any())


def _merged(table: Rows) -> Rows:
    """Adds up the rows that differ only in their amounts."""
    names = table.dtype.names or ()
    keys = [name for name in names if table.dtype[name].kind == "i"]
    _, first, group = np.unique(table[keys], return_index=True, return_inverse=True)
    merged = table[first]
    for name in set(names) - set(keys):
        merged[name] = np.bincount(group, table[name], len(first))
    return merged


def _crates_of(scenario: Scenario, sent: Array, at_stop: Array) -> Floats:
    """For each row of `sent`.

    Those of rows that are packed together are all put down to the first of them.
    """
    assert scenario.crates is not None
    product = np.where(scenario.crates.mixed[sent["crate"]] & at_stop, 0, sent["product"])
    keys = (sent["drop"].astype(np.int64) * scenario.n_products + product) * scenario.n_crates
    _, first, group = np.unique(keys + sent["crate"], return_index=True, return_inverse=True)
    crates = np.zeros(len(sent))
    filled = np.bincount(group, sent["amount"], len(first)) / scenario.crates.capacity[sent["crate"][first]]
    crates[first] = np.ceil(filled - 1e-7)
    return crates


def read_plan(
    assortment: Assortment,
    goods: FlowProblem,
    shops: ShopLedger,
    routes: Sequence[Route],
    equipment: Mapping[str, int],
) -> Plan | None:
    """None if selling by the rules, or bringing back the crates, breaks a limit that the paths kept."""
    scenario, lots, sent = assortment.scenario, assortment.lots, shops.sent
    if shops.broken.any():
        return None
    made = np.where(lots.records["optional"], rounded_up(goods.lots, taken_from(goods, sent)), lots.sizes)
    produced = made @ (lots.records["period"][0][:, None] == np.arange(scenario.n_periods))
    if scenario.uses("lines") and _overruns_a_line(scenario, produced):
        return None

    sent = sent[sent["drop"] != NOWHERE]
    site, period, route, source = (
        goods.drops[key][sent["drop"]] for key in ("site", "period", "route", "source")
    )
    ages = (period - lots.records["born"][0][sent["lot"]]) * goods.products["spoils"][sent["product"]]
    what = {"product": sent["product"], "age": ages, "crate": sent["crate"], "quantity": sent["amount"]}
    stop = np.where(source == NOWHERE, site, source)
    crates = np.zeros(len(sent)) if scenario.crates is None else _crates_of(scenario, sent, source == NOWHERE)
    tables: dict[str, Any] = {"deliveries": rows("deliveries", route=route, site=stop, **what)}
    if scenario.has_carrier:
        transfers = rows("transfers", period=period, source=source, site=site, crates=crates, **what)
        tables["transfers"] = _merged(transfers[source != NOWHERE])
        tables["deliveries"] = tables["deliveries"][route != NOWHERE]
    if scenario.has_carrier or lots.left.any() or not goods.products["spoils"].all():
        tables["deliveries"] = _merged(tables["deliveries"])

    if scenario.crates is not None:
        leaving, kept = (
            _sums(shops.filled.shape, (at, period, sent["crate"]), crates) for at in (stop, site)
        )
        kg = _sums(
            shops.held.shape, (stop, period), sent["amount"] * goods.products["weight"][sent["product"]]
        )
        if (returns := plan_returns(scenario, routes, leaving, kept, shops.filled, kg)) is None:
            return None
        leaving[PLANT] = 0
        tables["crate_moves"] = _crate_moves(scenario, routes, leaving, returns[0])
        tables["purchases"] = nonzero_rows("purchases", "period crate", quantity=returns[1])
    plan = Plan(
        routes=tuple(routes),
        production=nonzero_rows("production", "product period", quantity=produced),
        sales=_as_rows("sales", shops.sales),
        shortages=_as_rows("shortages", shops.shortages),
        equipment=equipment,
        **tables,
    )
    return with_best_departures(scenario, plan)


def _crate_moves(scenario: Scenario, routes: Sequence[Route], delivered: Floats, collected: Floats) -> Rows:
    site, period, crate = cells = np.nonzero(delivered + collected)
    route: Ints = visiting(scenario, routes)[site, period]
    amounts = {"delivered": delivered[cells], "collected": collected[cells]}
    return rows("crate_moves", route=route, site=site, crate=crate, **amounts)
