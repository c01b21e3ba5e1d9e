"""A day between several sites: what each makes or buys, and the goods and crates on the trunks."""

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.evaluator.day.state import Lots, SiteDecisions
from solver.plans.evaluator.ledger import NOTHING
from solver.scenario.scenario import Scenario


def between_sites(
    scenario: Scenario, period: int, on_the_way: tuple[Lots, ...], sites: SiteDecisions
) -> tuple[Lots, Lots, tuple[Lots, ...]]:
    """What sites gain today, what leaves them by trunk, and what arrives tomorrow and later."""
    assert scenario.plants is not None
    trunks, shipped = scenario.plants.trunks, sites.shipped
    plant, product = np.nonzero(sites.made.any(axis=2))
    ages = np.array([one.age_on_arrival[:, period] for one in scenario.plants.production], np.intp)
    made = Lots(plant, product, ages[plant, product], 0 * plant, sites.made[plant, product])
    takes = trunks.lead_time[shipped.site]
    life = scenario.products.shelf_life[shipped.product]
    # What expires on the way is reported as a fault, and arrives at its last age.
    older = np.where(np.isfinite(life), np.minimum(shipped.age + takes, life - 1), 0).astype(np.intp)
    landed = shipped._replace(site=trunks.end[shipped.site], age=older)
    days = [[lots] for lots in on_the_way] + [[] for _ in range(len(on_the_way), takes.max(initial=0) + 1)]
    days[0].append(made)
    for ahead in np.unique(takes).tolist():
        days[ahead].append(landed.rows(takes == ahead))
    today, *later = map(Lots.in_all_draws, days)
    return today, shipped._replace(site=trunks.source[shipped.site]), tuple(later)


def sums_at(site: Ints, amounts: Floats, n_sites: int) -> Floats:
    """[site, ...]: the sums of the rows of `amounts` that belong to each."""
    sums = np.zeros((n_sites, *amounts.shape[1:]))
    np.add.at(sums, site, amounts)
    return sums


def crates_between(
    scenario: Scenario, on_trunks: Floats | None, sites: SiteDecisions
) -> tuple[Floats, Floats, Floats]:
    """[site, crate, draw] for the crates that are bought or arrive, and for those that leave by trunk.

    Last come those that arrive tomorrow and later, as `CrateStock.on_trunks` has them.
    """
    assert scenario.plants is not None
    trunks, n_sites = scenario.plants.trunks, scenario.n_sites
    sent, returned = np.broadcast_arrays(sites.sent, sites.returned)
    coming = np.zeros((max(trunks.lead_time.max(initial=0), 1) + 1, scenario.n_plants, *sent.shape[1:]))
    np.add.at(coming, (trunks.lead_time, trunks.end), sent)
    np.add.at(coming, (np.maximum(trunks.lead_time, 1), trunks.source), returned)
    if on_trunks is not None:
        coming = coming + np.concatenate([on_trunks, 0 * on_trunks[:1]])
    gained = sums_at(np.arange(scenario.n_plants), coming[0] + sites.bought, n_sites)
    return gained, sums_at(trunks.source, sent, n_sites) + sums_at(trunks.end, returned, n_sites), coming[1:]


def site_costs(scenario: Scenario, period: int, sites: SiteDecisions) -> dict[str, Floats]:
    """[draw] for each item."""
    assert scenario.plants is not None
    trunks, plants = scenario.plants.trunks, list(zip(scenario.plants.production, sites.made, strict=True))
    return {
        "Production": np.sum([rules.unit_cost[:, period] @ made for rules, made in plants], axis=0),
        "Setups": np.sum([rules.setup_cost[:, period] @ (made > NOTHING) for rules, made in plants], axis=0),
        "Trunks": trunks.fixed_cost @ sites.trips
        + trunks.cost_per_unit[sites.shipped.site] @ sites.shipped.quantity,
    }
