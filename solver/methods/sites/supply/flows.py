"""The pooled model's choices: each is some goods, going by some way, to meet some need."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.sites.terms import Terms
from solver.plans.evaluator.ledger import totals
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.sourcing import most_made
from solver.scenario.sourcing.ways import Way, plants_of, timetable

STOCK, COMPULSORY, OPTIONAL = range(3)


class SiteNeeds(NamedTuple):
    """What a site's shops, added up, must be sent in one period for sale in that or a later one."""

    plant: Ints
    product: Ints
    sent: Ints  # negative in the week before
    sold: Ints
    quantity: Floats
    firm: Floats  # the part of it that is firm orders


class SiteGoods(NamedTuple):
    """What a site has or can make."""

    plant: Ints
    product: Ints
    period: Ints  # negative in the weeks before
    age: Ints
    kind: Ints  # STOCK, COMPULSORY or OPTIONAL
    size: Floats


class Flows(NamedTuple):
    way: Ints
    goods: Ints
    need: Ints
    sent: Ints  # when they may leave their source: at once, or just in time
    arrives: Ints


def find_needs(terms: Terms, served_from: Ints, visits: Bools) -> SiteNeeds:
    """Goods leave on the last of the `visits` [site, period] before their sale, if they keep that long."""
    scenario, periods = terms.scenario, terms.scenario.n_periods
    now, life = np.arange(periods), scenario.products.shelf_life

    def waits(days: Bools) -> Ints:
        days = np.hstack([days & terms.repeats, days])
        latest = np.maximum.accumulate(np.where(days, np.arange(-periods, periods), -2 * periods), axis=1)
        return np.asarray(now - latest[:, periods:])

    planned = waits(visits)[:, None]
    least = waits(scenario.may_visit & scenario.sites.delivery_days[served_from])
    wait = np.where(planned < np.minimum(life, periods)[:, None], planned, least[:, None] % (2 * periods))
    site, product, sold = cells = (terms.wanted * (wait < periods)).nonzero()
    shape = (scenario.n_plants, scenario.n_products, periods, periods)
    found, need = np.unique(
        np.ravel_multi_index((served_from[site], product, sold, wait[cells]), shape), return_inverse=True
    )
    plant, product, sold, waited = np.unravel_index(found, shape)
    amounts = terms.wanted[cells], np.minimum(terms.wanted, scenario.firm)[cells]
    needs = SiteNeeds(
        plant, product, sold - waited, sold, *(totals(found.shape, (need,), part) for part in amounts)
    )
    return SiteNeeds._make(map(np.concatenate, zip(needs, _safety_stock(scenario, served_from), strict=True)))


def _safety_stock(scenario: Scenario, served_from: Ints) -> SiteNeeds:
    """A site without shops has no plan of its own to keep it, so it is renewed at half its shelf life."""
    plant, last = np.arange(scenario.n_plants), scenario.n_periods
    safety = scenario.sites.safety_stock[plant] * ~np.isin(plant, served_from[scenario.n_plants :])
    lasts = np.minimum((scenario.products.shelf_life - 1) / 2, last).clip(1).astype(int)
    plant, product, period = (safety[:, None, None] * (np.arange(last) % lasts[:, None] == 0)).nonzero()
    return SiteNeeds(
        plant, product, period, np.minimum(period + lasts[product], last), safety[plant], safety[plant]
    )


def find_goods(terms: Terms) -> SiteGoods:
    scenario, rules = terms.scenario, plants_of(terms.scenario).production
    held = np.zeros((scenario.n_plants, *scenario.prices.shape[1:4]))
    held[:, :, 0] = scenario.opening_stock[: scenario.n_plants].sum(axis=3)
    held += 0.0 if scenario.inbound is None else scenario.inbound[: scenario.n_plants]
    cells = (held * (not terms.repeats)).nonzero()
    parts = [(*cells, np.full(len(cells[0]), STOCK), held[cells])]
    least = np.array([one.minimum for one in rules]) * (not terms.repeats)
    most = np.array([most_made(scenario, plant) for plant in range(scenario.n_plants)])
    ages = np.array([one.age_on_arrival for one in rules], int)
    for kind, sizes in ((COMPULSORY, least), (OPTIONAL, (most - least).clip(0))):
        plant, product, period = cells = sizes.nonzero()
        for before in range(1 + 2 * terms.repeats):
            when = period - before * scenario.n_periods
            parts.append((plant, product, when, ages[cells], np.full(len(plant), kind), sizes[cells]))
    return SiteGoods._make(map(np.concatenate, zip(*parts, strict=True)))


def times_of(terms: Terms, way: Way, sent: Ints) -> Ints:
    """The way's `timetable` for these periods, which may lie in the weeks before."""
    day = sent % terms.scenario.n_periods
    return np.asarray(timetable(terms.scenario, way, repeats=terms.repeats)[:, day] + sent - day)


def flows_by(
    terms: Terms, way: Way, index: int, goods: SiteGoods, needs: SiteNeeds, *, runs: int, may_wait: bool
) -> Flows:
    """From the last so many `runs` that can meet each need.

    Goods that `may_wait` can also come just in time.
    """
    scenario, products = terms.scenario, terms.scenario.products
    ours, theirs = np.flatnonzero(goods.plant == way.source), np.flatnonzero(needs.plant == way.end)
    ours = ours[np.lexsort((-goods.period[ours], goods.product[ours]))]
    first, last = (
        goods.product[ours].searchsorted(needs.product[theirs], side) for side in ("left", "right")
    )
    need = np.repeat(theirs, last - first)
    lot = ours[np.arange(len(need)) - np.repeat((last - first).cumsum() - last, last - first)]
    life, born = products.shelf_life[goods.product[lot]], goods.period[lot] - goods.age[lot]
    arrives = times_of(terms, way, goods.period[lot])[-1]
    fits = (arrives <= needs.sent[need]) & (needs.sold[need] - born < life)
    fits &= needs.sent[need] - born <= life - products.min_life[goods.product[lot]]
    need, lot, arrives = need[fits], lot[fits], arrives[fits]
    optional = goods.kind[lot] == OPTIONAL
    later = optional.cumsum() - optional
    recent = ~optional | (later - later[need.searchsorted(need)] < runs)
    need, lot, arrives = need[recent], lot[recent], arrives[recent]
    flows = Flows(np.full(len(lot), index), lot, need, goods.period[lot], arrives)
    if not (may_wait and way.trunks):
        return flows
    table = timetable(scenario, way)[-1]
    sent = table.searchsorted(needs.sent[need], "right") - 1
    late = flows._replace(sent=sent, arrives=table[sent])
    return Flows._make(np.append(a, b[late.arrives > arrives]) for a, b in zip(flows, late, strict=True))
