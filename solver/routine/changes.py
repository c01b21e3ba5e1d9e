"""How today's plan differs from what yesterday's had in mind for today."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from solver.inputs.tables.cells import listed
from solver.methods.week.coming.bends import Bend, bends
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import Plan
from solver.plans.wording import amount, counted, percent
from solver.routine.actual import actual_sales
from solver.routine.arrivals.doubts import SURE_TO_SELL
from solver.scenario.scenario import Scenario

WEEK_CHANGES = ["date", "change", "retailer", "product", "round_before", "round", "reason"]
_MOST_LINES = 12


@dataclass(frozen=True, eq=False)
class Changes:
    summary: list[str]
    quantities: pd.DataFrame
    """Site, product, before and now: what is made at the plant or delivered, from the largest change."""
    from_week: pd.DataFrame | None = None
    """Where the coming days differ from their standing week: see `WEEK_CHANGES`."""


def what_changed(
    earlier: Scenario, earlier_plan: Plan, scenario: Scenario, plan: Plan, *, standing: bool = False
) -> Changes:
    """The stops and runs of a `standing` week are compared with the week, and those of any other plan with
    yesterday's.
    """
    changes = _since_yesterday(earlier, earlier_plan, scenario, plan, with_visits=not standing)
    if not standing:
        return changes
    assert scenario.dates
    found, rows = bends(scenario, plan), []
    for period, change, index, before, after, reason in found:
        what = (
            ("", scenario.products.ids[index])
            if change.startswith("run")
            else (scenario.sites.ids[index], "")
        )
        rows.append((str(scenario.dates[period]), change, *what, before, after, reason))
    table = pd.DataFrame(rows, columns=WEEK_CHANGES)
    return Changes([*changes.summary, *bends_in_words(scenario, found)], changes.quantities, table)


def bends_in_words(scenario: Scenario, found: Sequence[Bend]) -> list[str]:
    """Changes of one day and kind that have the same reason share a line."""
    assert scenario.dates
    lines = [] if any(bend.period == 0 for bend in found) else ["Today keeps to the standing week."]
    groups: dict[tuple[int, str, str], list[str]] = {}
    for period, change, index, before, after, reason in found:
        name = scenario.products.ids[index] if change.startswith("run") else scenario.sites.names[index]
        where = f" from {before} to {after}" if before and after else f" to {after}" if after else ""
        groups.setdefault((period, change + where, reason), []).append(name)
    for (period, change, reason), names in list(groups.items())[:_MOST_LINES]:
        day = "Today" if period == 0 else f"{scenario.dates[period]:%a} {scenario.dates[period]}"
        noun, _, done = change.partition(" ")
        lines.append(
            f"{day}, {counted(len(names), noun)} {done}: {listed(names)}. {reason[0].upper()}{reason[1:]}."
        )
    if rest := sum(map(len, list(groups.values())[_MOST_LINES:])):
        lines.append(f"The table of changes has {rest:,} more.")
    return lines


def _since_yesterday(
    earlier: Scenario, earlier_plan: Plan, scenario: Scenario, plan: Plan, *, with_visits: bool
) -> Changes:
    assert earlier.dates and scenario.dates and earlier.uncertainty and scenario.uncertainty
    days, unit = (scenario.dates[0] - earlier.dates[0]).days, scenario.settings.unit
    summary, columns = [], ["site", "product", "before", "now"]

    def compared(now: float, before: float, words: str) -> str:
        if abs(now - before) <= 5e-4 * before or not before:
            return amount(now, unit) + (f", as {words}" if before or not now else f", where none was {words}")
        way = "more" if now > before else "less"
        return f"{amount(now, unit)}, {percent(round(abs(now / before - 1), 3))} {way} than {words}"

    actual = actual_sales(scenario, earlier.dates[0], min(days, earlier.n_periods))
    if (heard := ~actual.silent)[scenario.n_plants :].any():
        forecast = (earlier.uncertainty.mean - earlier.firm)[..., :days]
        sold = compared(actual.sold.sum(), (forecast * heard).sum(), "forecast")
        beside = " beside firm orders" * bool(earlier.firm[..., :days].any())
        summary.append(f"Sold since {earlier.dates[0]:%a} {earlier.dates[0]}{beside}: {sold}.")
        due = forecast.sum(axis=1) >= SURE_TO_SELL
        if missing := int((due & actual.silent.all(axis=1)).sum()):
            what = "shops" if due.shape[1] == 1 else "shops' days"
            summary[-1] += f" That leaves out {missing:,} of {due.sum():,} {what}, whose sales are missing."
    if days >= earlier.n_periods:
        return Changes([*summary, "The earlier plan does not reach today."], pd.DataFrame(columns=columns))

    both = ((earlier, earlier_plan), (scenario, plan))
    old, new = (evaluate(one.certain, replace(its, week=None)).goods for one, its in both)
    planned_stock = (old.left - old.waste)[..., days - 1].sum()
    stock = compared(scenario.opening_stock.sum(), max(planned_stock, 0), "planned")
    summary.append(f"Stock this morning: {stock}.")
    today, then = scenario.uncertainty.mean[..., 0].sum(), earlier.uncertainty.mean[..., days].sum()
    summary.append(f"Forecast for today: {compared(today.round(), then.round(), 'forecast before')}.")
    before, now = (
        np.vstack([goods.produced[:, day], goods.received[1:, :, day]])
        for goods, day in ((old, days), (new, 0))
    )
    summary.append(f"To make today: {compared(now[0].sum(), before[0].sum(), 'planned')}.")
    summary.append(f"To deliver today: {compared(now[1:].sum(), before[1:].sum(), 'planned')}.")
    stops = [
        {stop for route in one.routes if route.period == day for stop in route.stops}
        for one, day in ((earlier_plan, days), (plan, 0))
    ]
    for words, sites in (("added", stops[1] - stops[0]), ("dropped", stops[0] - stops[1])):
        if sites and with_visits:
            names = listed([scenario.sites.names[site] for site in sorted(sites)])
            summary.append(f"{counted(len(sites), 'visit')} {words}: {names}.")
    size = np.abs(now - before)
    changed = np.argwhere(size > 1e-6)[np.argsort(-size[size > 1e-6], kind="stable")]
    site, product = cells = tuple(changed.T)
    ids = np.array(scenario.sites.ids)[site], np.array(scenario.products.ids)[product]
    return Changes(summary, pd.DataFrame(dict(zip(columns, (*ids, before[cells], now[cells]), strict=True))))
