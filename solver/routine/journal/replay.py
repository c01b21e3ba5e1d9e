"""One day as it really went: the evaluator's day, with the adopted plan and what was reported."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from solver.inputs.schema.types import Floats
from solver.plans.editing import join, periods_of
from solver.plans.evaluator.day.outcome import Outcome
from solver.plans.evaluator.day.state import NO_LOTS, Decisions, Lots, State, opening_state
from solver.plans.evaluator.day.trade import trade_day
from solver.plans.evaluator.ledger import Ledger
from solver.plans.evaluator.replay import decisions_of
from solver.plans.evaluator.screening import screen
from solver.plans.evaluator.trips import drive
from solver.plans.plan import Plan
from solver.plans.suppliers import suppliers
from solver.routine.actual import actual_sales
from solver.routine.journal.accounts import Happened, accounts, driving_shares, missed_sales, promised
from solver.routine.journal.adopted import Adopted
from solver.routine.journal.holdings import Holdings, frame_of, grid, less, positions, written_off
from solver.scenario.amounts import in_turn
from solver.scenario.scenario import PLANT, Scenario


@dataclass(frozen=True, eq=False)
class Morning:
    """What was found, once the counts and the write-offs are taken in."""

    held: Holdings
    written_off: list[pd.DataFrame] = field(default_factory=list)  # site, product, quantity
    to_write_off: list[pd.DataFrame] = field(default_factory=list)  # reports of goods that were not yet there
    uncounted: list[pd.DataFrame] = field(default_factory=list)  # the estimate less the count
    crates_lost: list[pd.DataFrame] = field(default_factory=list)  # likewise: site, crate, quantity


class Heard(NamedTuple):
    """What was reported of the day itself."""

    sales: pd.DataFrame  # packed
    delivered: pd.DataFrame  # retailer, product, quantity; a later row corrects an earlier one
    closed: list[str]


def replay_day(adopted: Adopted, day: date, morning: Morning, heard: Heard) -> dict[str, Any]:
    """The parts of its snapshot: the next morning's holdings, the accounts, and who got which batch."""
    scenario, period = adopted.scenario, adopted.period_for(day)
    sites, products = scenario.sites.ids, scenario.products.ids
    state = morning.held.state(scenario)
    decisions, driving, visits = planned_day(adopted, day)
    if adopted.reaches(day):
        state, decisions = _with_inbound(scenario, period, state, decisions)
    decisions = _as_delivered(scenario, period, state, decisions, heard.delivered)

    tills = actual_sales(scenario, day, 1, heard.sales)
    sold, reported, flagged = tills.sold[..., 0], tills.reported[:, 0, 0], tills.sold_out[..., 0]
    closed = np.isin(sites, heard.closed)
    demand = np.where(reported[:, None], sold, scenario.demand[..., period] * ~closed[:, None])
    outcome, after = trade_day(scenario, period, state, decisions, demand[..., None], last=True)

    held, gone = Holdings.of(scenario, after), list(morning.written_off)
    for rows in morning.to_write_off:
        tonight = held.stock.assign(age=held.stock["age"] - 1)
        gone.append(tonight.assign(quantity=(taken := written_off(tonight, rows, day)[0])))
        held = less(held, taken)

    def by_shelf(frames: list[pd.DataFrame]) -> Floats:
        return sum((grid(rows, "site", sites, "product", products) for rows in frames), np.zeros(sold.shape))

    # Where the tills say what ran out, they know better than the estimate of the stock.
    ran_out = flagged if flagged.any() else outcome.left[..., 0] < 1e-9
    missed = missed_sales(scenario, period, sold) * ran_out * ~closed[:, None]
    assert scenario.uncertainty
    happened = Happened(
        sold=np.where(reported[:, None], sold, (outcome.sold + outcome.outsourced)[..., 0]),
        missed=np.where(reported[:, None], missed, outcome.missed[..., 0]),
        written_off=by_shelf(gone),
        uncounted=by_shelf(morning.uncounted),
        driving=driving,
        visits=visits,
        estimated=~reported & ~closed & scenario.uncertainty.spread[..., period].any(axis=1),
        crates_lost=_crates_lost(outcome, morning),
    )
    batches = Lots.joined([decisions.loads, outcome.carried])
    got = {"site": np.array(sites)[batches.site], "product": np.array(products)[batches.product]}
    got |= {"age": batches.age, "quantity": batches.quantity[:, 0]}
    parts = {"batches": frame_of(got, list(got)), "promised": promised(adopted, day)}
    return {**held.parts(), **accounts(outcome, happened), **parts}


def planned_day(adopted: Adopted, day: date) -> tuple[Decisions, Floats, Floats]:
    """What the plan says for the day, and each site's share of the driving and its visits."""
    scenario, period, plan = adopted.scenario.certain, adopted.period_for(day), Plan()
    if adopted.reaches(day):
        today = periods_of(adopted.plan, period, period + 1)
        plan = join(Plan(equipment=adopted.plan.equipment), today, period)
    ledger = Ledger(scenario, plan)
    screened = screen(scenario, plan, ledger)
    legs = drive(scenario, screened, ledger)
    visits = np.bincount(legs.site[legs.site >= scenario.n_plants], minlength=scenario.n_sites).astype(float)
    shares = driving_shares(scenario, legs, float(sum(ledger.costs.values())))
    decisions = decisions_of(scenario, screened)[period]
    if decisions.sites:  # goods that came on a day without a visit came from the usual site
        supplier = np.where(visits > 0, decisions.sites.supplier, suppliers(scenario, adopted.plan))
        decisions = replace(decisions, sites=decisions.sites._replace(supplier=supplier))
    return decisions, shares, visits


def _with_inbound(
    scenario: Scenario, period: int, state: State, decisions: Decisions
) -> tuple[State, Decisions]:
    """What reaches the plant new is a run that was decided earlier. It is paid for on the day it is ready."""
    coming = opening_state(scenario).on_the_way[period : period + 1]
    if not coming:
        return state, decisions
    site, product, age, _, _ = lots = coming[0]
    made = (site == PLANT) & (age == 0)
    if decisions.sites:
        rules = np.array([(one.lead_time, one.age_on_arrival) for one in scenario.productions])[..., period]
        lead, new = rules[site.clip(max=scenario.n_plants - 1), :, product].T
        made = (site < scenario.n_plants) & (age == new) & (lead > 0)
    ready = lots.rows(made).by_product(scenario)[: scenario.n_plants]
    sites = decisions.sites and decisions.sites._replace(made=decisions.sites.made + ready)
    decisions = replace(decisions, output=decisions.output + ready.sum(axis=0), sites=sites)
    return replace(state, on_the_way=(lots.rows(~made),)), decisions


def _as_delivered(
    scenario: Scenario, period: int, state: State, decisions: Decisions, rows: pd.DataFrame
) -> Decisions:
    """What did not arrive stays at the plant. What arrived on top came from there, the freshest first."""
    loads, corrected = decisions.loads, np.zeros(scenario.n_sites, bool)
    if len(rows):
        rows = rows.drop_duplicates(["retailer", "product"], keep="last")
        quantity, extra, wanted = loads.quantity.copy(), list[Lots](), list[tuple[int, int, float]]()
        sites = positions(rows["retailer"], scenario.sites.ids)
        products = positions(rows["product"], scenario.products.ids)
        for site, product, amount in zip(sites, products, map(float, rows["quantity"]), strict=True):
            if site >= scenario.n_plants and product >= 0:
                own, corrected[site] = (loads.site == site) & (loads.product == product), True
                quantity[own] = in_turn(quantity[own], amount)
                wanted.append((site, product, amount - quantity[own].sum()))
        loads = loads._replace(quantity=quantity)
        tried = replace(decisions, loads=loads, sent=NO_LOTS, carried=NO_LOTS)
        left = trade_day(scenario, period, state, tried, 0 * state.backlog)[0].lots
        free = left.by_age(scenario, scenario.n_plants)
        for site, product, amount in (one for one in wanted if one[2] > 1e-9):
            there = free[decisions.sites.supplier[site] if decisions.sites else PLANT, product]
            taken = in_turn(there, amount)
            there -= taken
            taken[0] += amount - taken.sum()
            age = np.flatnonzero(taken)
            crate = loads.crate[loads.product == product][:1].sum()
            extra.append(Lots(site + 0 * age, product + 0 * age, age, crate + 0 * age, taken[age]))
        loads = Lots.joined([loads, *extra])
        loads = loads.rows(loads.quantity[:, 0] > 0)
    if (moves := decisions.crates) is not None and state.crates is not None:
        delivered = np.where(corrected[:, None, None], loads.in_crates(scenario), moves.delivered)
        collected = np.minimum(moves.collected, state.crates.empties)
        moves = moves._replace(delivered=delivered, collected=collected)
    return replace(decisions, loads=loads, crates=moves)


def _crates_lost(day: Outcome, morning: Morning) -> Floats:
    """[site]: those that a count did not find, and those that the `loss_rate` takes."""
    sites, crates = day.scenario.sites.ids, day.scenario.crates
    if crates is None or day.crates is None:
        return np.zeros(len(sites))
    counted = (grid(rows, "site", sites, "crate", crates.ids) for rows in morning.crates_lost)
    return np.asarray(sum(counted, day.crates.lost[..., 0]).sum(axis=1))
