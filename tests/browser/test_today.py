"""A dairy's week on the Today page, with all that goes wrong in one."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from solver.workspace.contents import Workspace
from solver.workspace.mornings import journal_of
from tests.browser.steps import key_figure, open_tab, press, settle, wait_for_explore
from tests.past_sales import START
from tests.small_dairy import COSTS, PRICES, SHOPS, TRIP_COST, store_weeks, till, usual

ABBEY, BRIDGE, CASTLE = range(3)
MILK, CREAM = range(2)


@pytest.fixture
def workspace(server):
    """What it gains is deleted afterwards, or later tests would find a business to follow."""
    workspace = Workspace(server.home)
    before = {run.id for run in workspace.runs()}
    yield workspace
    for business in workspace.businesses():
        workspace.delete_business(business.id)
    for run in {run.id for run in workspace.runs()} - before:
        workspace.delete_run(run)


def name_of(offset):
    day = START + timedelta(offset)
    return f"{day:%a} {day.day} {day:%b}"


def choose(page, label, option):
    page.locator(".st-key-report").get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def report(page, what, number=None, **choices):
    page.get_by_text(what, exact=True).click()
    for label, option in choices.items():
        choose(page, label, option)
    if number is not None:
        field = page.locator(".st-key-report").get_by_role("spinbutton")
        field.fill(str(number))
        field.press("Enter")
    settle(page)
    press(page, "Record it")
    expect(page.locator(".st-key-report")).to_have_count(0)


def wait_for_plan(page, offset):
    expect(page.get_by_role("heading", name=name_of(offset))).to_be_visible()
    expect(page.locator(".st-key-planning")).to_have_count(0)
    page.locator('.st-key-day-figures:not(:has([data-stale="true"]))').wait_for()
    settle(page)


def morning(page, files, offset):
    page.locator("input[type=file]").set_input_files(
        [{"name": name, "mimeType": "text/csv", "buffer": content} for name, content in files.items()]
    )
    press(page, f"Plan {name_of(offset)}")
    wait_for_plan(page, offset)


def first_days(journal):
    """Of each day's adopted plan: what is made [product], delivered [shop, product], and the trips."""
    for offset in range((journal.today - START).days):
        adopted = journal.days.plan_for(START + timedelta(offset))
        plan, period = adopted.plan, (START - adopted.day).days + offset
        trips = [index for index, route in enumerate(plan.routes) if route.period == period]
        runs, loads = plan.production[plan.production["period"] == period], plan.deliveries
        loads, delivered = loads[np.isin(loads["route"], trips)], np.zeros((len(SHOPS), len(PRICES)))
        np.add.at(delivered, (loads["site"] - 1, loads["product"]), loads["quantity"])
        yield np.bincount(runs["product"], runs["quantity"], len(PRICES)), delivered, len(trips)


def downloaded(page, view):
    page.get_by_text(view, exact=True).click()
    settle(page)
    with page.expect_download() as download:
        press(page, "CSV")
    return pd.read_csv(download.value.path())


def test_a_week_with_its_troubles_adds_up_in_results(app, workspace):
    sold = np.array([usual(offset) for offset in range(7)])
    sold[2, ABBEY, MILK] += 200
    sold[3, CASTLE] = 0
    app.goto(f"/explore?run={store_weeks(workspace)}&plan=2")
    wait_for_explore(app)
    press(app, "Adopt")
    press(app, "Adopt plan 2")
    wait_for_plan(app, 0)
    expect(key_figure(app, "Trips")).to_have_text("2")

    morning(app, {"monday.csv": till(0, sold[0])}, 1)
    report(app, "Van off")
    report(app, "Firm order", 200, Shop="Abbey", Product="milk", For=name_of(2))
    press(app, f"Plan {name_of(1)} again")
    expect(key_figure(app, "Trips")).to_have_text("1")
    wait_for_plan(app, 1)

    morning(app, {"tuesday.csv": till(1, 10 * sold[1])}, 2)
    press(app, "Undo morning")
    press(app, "Yes, undo it")
    wait_for_plan(app, 1)
    morning(app, {"tuesday.csv": till(1, sold[1])}, 2)
    report(app, "Short delivery", 3, Shop="Bridge", Product="cream")

    app.get_by_text("Shop shut", exact=True).click()
    choose(app, "Shop", "Castle")
    app.locator(".st-key-report").get_by_role("combobox", name="On").press("Backspace")
    settle(app)
    choose(app, "On", name_of(3))
    app.keyboard.press("Escape")
    press(app, "Record it")
    expect(app.locator(".st-key-report")).to_have_count(0)
    morning(app, {"wednesday.csv": till(2, sold[2])}, 3)
    morning(app, {f"{name_of(offset)}.csv": till(offset, sold[offset]) for offset in range(3, 7)}, 7)

    journal = journal_of(workspace, workspace.businesses()[0].id)
    made, delivered, trips = map(np.array, zip(*first_days(journal), strict=True))
    assert trips[:3].tolist() == [2, 1, 2] and delivered[2, BRIDGE, CREAM] > 3
    assert delivered[2, ABBEY, MILK] > 200 and not delivered[3, CASTLE].any()
    delivered[2, BRIDGE, CREAM] = 3
    revenue = sold @ list(PRICES.values())
    profit = revenue.sum() - (made @ list(COSTS.values())).sum() - TRIP_COST * trips.sum()

    open_tab(app, "Results")
    expect(key_figure(app, "Sold")).to_have_text(f"{sold.sum():,} packs")
    expect(key_figure(app, "Profit")).to_have_text(f"{round(profit):,} EUR")
    customers = downloaded(app, "Customers").set_index("retailer")
    assert customers["profit"].sum() == pytest.approx(profit)
    assert customers["driving"].sum() == pytest.approx(TRIP_COST * trips.sum())
    assert customers["delivered"][list(SHOPS)].tolist() == delivered.sum(axis=(0, 2)).tolist()
    assert customers["revenue"][list(SHOPS)].tolist() == pytest.approx(revenue.sum(axis=0))
    assert downloaded(app, "Products")["made"].tolist() == made.sum(axis=0).tolist()
