"""What really came of the plans, and who got a batch."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import listed, quoted
from solver.inputs.tables.names import did_you_mean
from solver.inputs.tables.references import exact_ids
from solver.routine.journal.accounts import BY_PRODUCT, BY_SITE, PROMISED
from solver.routine.journal.folder import open_journal
from solver.routine.journal.journal import Journal

_GOODS = "delivered sold waste missed availability revenue"
_CRATES, _STOCK = "crates_held crates_lost", "written_off uncounted stock_change"
_PERIODS = f"made {_GOODS} cost profit promised_sold promised_waste promised_availability promised_profit"
COLUMNS = {
    "days": f"date {_PERIODS} shops_estimated {_STOCK}".split(),
    "weeks": f"date days {_PERIODS} shops_estimated {_STOCK}".split(),
    "retailers": f"retailer name {_GOODS} goods driving other profit visits {_CRATES} {_STOCK}".split(),
    "products": f"product made {_GOODS} production driving other profit {_STOCK}".split(),
}


@dataclass(frozen=True, eq=False)
class Results:
    """Each table adds up to the same. The plant has the first row of `retailers`."""

    days: pd.DataFrame
    weeks: pd.DataFrame  # dated by their Mondays
    retailers: pd.DataFrame
    products: pd.DataFrame


def results(journal: Journal | str | Path, first: date | None = None, last: date | None = None) -> Results:
    """Of the days that are over. A path is that of a folder which `next-day` wrote."""
    journal = _opened(journal)
    days, names = _days(journal, first, last), journal.names
    kept = [journal.days.snapshot(day) for day in days]

    def summed(part: str, key: str, columns: tuple[str, ...]) -> tuple[pd.DataFrame, np.ndarray]:
        """By id and by day."""
        arrays, ids = [one.array(part) for one in kept], [name for one in kept for name in one.plain[key]]
        rows = pd.DataFrame(np.concatenate([np.zeros((0, len(columns))), *arrays]), ids, columns)
        by_day = np.reshape([array.sum(axis=0) for array in arrays], (-1, len(columns)))
        return rows.groupby(level=0, sort=False).sum(), by_day

    sites, totals = summed("by_site", "sites", BY_SITE)
    products = summed("by_product", "products", BY_PRODUCT)[0]
    by_day = pd.DataFrame(totals, columns=BY_SITE).assign(date=days, days=1)
    by_day[list(PROMISED)] = np.reshape([one.plain["promised"] for one in kept], (-1, len(PROMISED)))
    mondays = [day - timedelta(day.weekday()) for day in days]
    by_week = by_day.assign(date=mondays).groupby("date", as_index=False).sum()

    sites = sites.reindex(list(dict.fromkeys([*names.sites, *sites.index])), fill_value=0.0)
    after = min(last + timedelta(1), journal.today) if days and last else journal.today
    morning = journal.days.morning(after, names)
    for column, frames in (
        ("crates_held", [morning.held.crates]),
        ("crates_lost", morning.crates_lost if not last or last >= journal.today else []),
    ):
        by_site = (rows.groupby("site")["quantity"].sum() for rows in frames)
        sites[column] = sites.get(column, 0.0) + sum(
            one.reindex(sites.index, fill_value=0) for one in by_site
        )
    sites = sites.assign(retailer=sites.index, name=list(map(names.called, sites.index)))
    tables = (by_day, by_week, sites, products.assign(product=products.index))
    return Results(*(_finished(table, COLUMNS[name]) for name, table in zip(COLUMNS, tables, strict=True)))


def trace(
    journal: Journal | str | Path, product: str, made: date | str, *, with_today: bool = False
) -> pd.DataFrame:
    """Date, retailer and quantity of each delivery of what was made on a day. Today's are as planned."""
    journal = _opened(journal)
    made, names = date.fromisoformat(str(made)), journal.names
    known = exact_ids([product], names.products).get(product)
    life, end = names.lives.get(known or "", 1.0), journal.today + timedelta(with_today)
    if not np.isfinite(life):
        message = f"{known} has no shelf life, so its batches are not kept apart."
        raise InputError(Problem(message, "Give it one in the products table."))
    rows, ever = [], set(names.products)
    for offset in range(max((journal.days.first - made).days, 0), (end - made).days):
        snapshot = journal.days.snapshot(day := made + timedelta(offset))
        ever.update(snapshot.plain["products"])
        lots = snapshot.frame("batches")
        of_batch = (lots["product"] == (known or product)) & (lots["age"] == offset)
        lots = lots[of_batch & (lots["quantity"] > 0)]
        rows += [(day, *got) for got in lots.groupby("site", sort=False)["quantity"].sum().items()]
    if not known and product not in ever:
        remedy = did_you_mean(product, names.products, f"The products are: {listed(names.products)}.")
        raise InputError(Problem(f"There is no product {quoted(product)}.", remedy))
    return pd.DataFrame(rows, columns=["date", "retailer", "quantity"])


def _opened(journal: Journal | str | Path) -> Journal:
    return journal if isinstance(journal, Journal) else open_journal(journal)


def _days(journal: Journal, first: date | None, last: date | None) -> list[date]:
    days = (journal.days.first + timedelta(day) for day in range((journal.today - journal.days.first).days))
    return [day for day in days if (first or day) <= day <= (last or day)]


def _finished(sums: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    cost = sums["production" if "production" in sums else "goods"] + sums["driving"] + sums["other"]
    wanted = sums["sold"] + sums["missed"]
    table = sums.assign(
        cost=cost, profit=sums["revenue"] - cost, availability=sums["sold"] / wanted.where(wanted > 0)
    )
    if "promised_demand" in sums:
        wanted = sums["promised_demand"]
        table["promised_availability"] = sums["promised_sold"] / wanted.where(wanted > 0)
    return table[columns].reset_index(drop=True)
