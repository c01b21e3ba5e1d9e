"""Journals whose plans are written by hand, so that a test can work out its own sums."""

import copy

import numpy as np
import pandas as pd

from solver import Plan, Solution, build_scenario
from solver.plans.plan import Route, rows
from solver.routine.arrivals.review import review_morning
from solver.routine.journal.entries import MemoryStore
from solver.routine.journal.journal import Journal
from tests.past_sales import chain, day, drawn, means


def daily_plan(scenario, amounts=None, lead=0):
    """One trip a day to every shop, with fresh goods: `amounts` [shop, product], or else the demand."""
    loads = scenario.demand.copy()
    if amounts is not None:
        loads[1:] = np.asarray(amounts)[..., None]
    site, product, period = loads.nonzero()
    made = loads.sum(axis=0) * (np.arange(scenario.n_periods) >= lead)
    moves = rows("crate_moves")
    if scenario.crates:
        filled = np.ceil(loads / scenario.crates.capacity[0]).sum(axis=1)
        moves = rows(
            "crate_moves", site=filled.nonzero()[0], route=filled.nonzero()[1], delivered=filled[filled > 0]
        )
    plan = Plan(
        routes=tuple(Route(t, 0, tuple(range(1, scenario.n_sites))) for t in range(scenario.n_periods)),
        production=rows(
            "production", product=made.nonzero()[0], period=made.nonzero()[1], quantity=made[made > 0]
        ),
        deliveries=rows("deliveries", route=period, site=site, product=product, quantity=loads[loads > 0]),
        crate_moves=moves,
    )
    return Solution(plan, {"expected_profit": 70.0, "expected_waste": 14.0, "availability": 0.95})


def begun(scenario, *plan, **more):
    journal = Journal(MemoryStore())
    journal.begin(scenario, daily_plan(scenario, *plan, **more), ("expected_profit",))
    return journal


def two_shops(lead=0, **tables):
    """Each gets 70 of P1, which keeps for a day, and 30 of P2, which keeps for three."""
    return begun(build_scenario(chain(drawn(means(4, shops=2)), **tables)), [70, 30], lead=lead)


def twin(journal):
    return Journal(copy.deepcopy(journal.book.store))


def sales(*offsets, amounts=((60, 20), (50, 10))):
    return pd.DataFrame(
        [
            (day(offset), f"S{shop + 1}", f"P{product + 1}", quantity)
            for offset in offsets
            for (shop, product), quantity in np.ndenumerate(amounts)
        ],
        columns=["date", "retailer", "product", "quantity"],
    )


def morning(journal, sold=None, answers=None, day=None, **files):
    files = {
        name: pd.DataFrame(table) for name, table in {"sales": sold, **files}.items() if table is not None
    }
    review = review_morning(journal, files, {name: name for name in files}, answers, day)
    review.record()
    return review


def on_hand(journal, site, product):
    """By age."""
    stock = journal.stock().query("site == @site and product == @product")
    return dict(zip(stock["age"], stock["quantity"], strict=True))
