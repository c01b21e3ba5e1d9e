"""The goods and crates that a morning finds, by id, so that they outlast changes to the tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from solver.decide.replanning.horizon import crate_holding_table
from solver.inputs.schema.types import Floats, Ints, Tables
from solver.inputs.tables.cells import as_text, convert, number_text, to_number
from solver.inputs.tables.edit import setting_text
from solver.plans.evaluator.day.state import Lots, State, counted_crates, opening_state
from solver.plans.evaluator.ledger import crates_for
from solver.routine.journal.business import Register, column, lasting_part
from solver.routine.journal.contents import Content
from solver.scenario.scenario import PLANT, Scenario

SHELF = ["site", "product"]
LOT = [*SHELF, "age", "crate"]
_TEXTS = ("site", "product", "crate")
_LAYOUTS = {
    "stock": [*LOT, "quantity"],
    "crates": ["site", "crate", "quantity"],
    "washing": ["wait", "crate", "quantity"],
    "part_lost": ["site", "crate", "quantity"],
}


def frame_of(rows: Any, columns: list[str]) -> pd.DataFrame:
    kinds = {name: str if name in _TEXTS else float for name in columns}
    return pd.DataFrame(rows, columns=columns).astype(kinds)


def summed(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    sums = rows.groupby(keys)["quantity"].sum().round(9).reset_index()
    return sums[sums["quantity"] != 0].reset_index(drop=True)


@dataclass(frozen=True, eq=False)
class Holdings:
    stock: pd.DataFrame  # site, product, age, crate, quantity; the plant's crate is blank
    crates: pd.DataFrame  # site, crate, quantity: filled or empty
    washing: pd.DataFrame  # wait, crate, quantity, site: those that cannot leave the plant in so many days
    part_lost: pd.DataFrame  # site, crate, quantity: the running total of losses, less whole crates

    @classmethod
    def none(cls) -> "Holdings":
        return cls(*(frame_of([], columns) for columns in _LAYOUTS.values()))

    @classmethod
    def read(cls, content: Content) -> "Holdings":
        return cls(*map(content.frame, _LAYOUTS))

    @classmethod
    def of(cls, scenario: Scenario, state: State) -> "Holdings":
        sites, products, crates = (np.array(ids, object) for ids in ids_of(scenario))
        too_old = state.expired._replace(age=scenario.products.shelf_life[state.expired.product].astype(int))
        site, product, age, crate, quantity = Lots.joined([state.stock, too_old])
        quantity = quantity[:, 0].round(0 if scenario.settings.whole_units else 9)
        crate = np.where(site < scenario.n_plants, "", crates[crate])
        lots = (sites[site], products[product], age, crate, quantity)
        stock = summed(frame_of(dict(zip(_LAYOUTS["stock"], lots, strict=True)), _LAYOUTS["stock"]), LOT)
        if state.crates is None:
            return replace(cls.none(), stock=stock)

        def listed(name: str, first: Any, counts: Floats, decimals: int = 0) -> pd.DataFrame:
            row, crate = np.nonzero(counts := counts[..., 0].round(decimals))
            cells = zip(first[row], crates[crate], counts[row, crate], strict=True)
            return frame_of(list(cells), _LAYOUTS[name])

        held = state.crates.landed()
        waiting = held.washing.reshape(len(held.washing), scenario.n_plants, -1, 1)
        washing = [
            listed("washing", np.arange(len(waiting)), waiting[:, plant]).assign(site=sites[plant])
            for plant in range(scenario.n_plants)
        ]
        return cls(
            stock,
            listed("crates", sites, held.present),
            pd.concat(washing, ignore_index=True).astype({"site": str}),
            listed("part_lost", sites, held.part_lost + 0 * held.present, 9),
        )

    def unwashed(self, plants: Sequence[str], crates: Sequence[str], days: int) -> Floats:
        """[days from now, plant, crate].

        Rows without a site are the first plant's, as are all with one plant.
        """
        rows = self.washing
        site = rows["site"] if "site" in rows and len(plants) > 1 else pd.Series(plants[PLANT], rows.index)
        waits = np.arange(days, dtype=float)
        return np.stack([grid(rows[site == one], "wait", waits, "crate", crates) for one in plants], axis=1)

    def parts(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in _LAYOUTS}

    def state(self, scenario: Scenario) -> State:
        """Less whatever the scenario does not list."""
        sites, products, crates = ids_of(scenario)
        site, product = positions(self.stock["site"], sites), positions(self.stock["product"], products)
        life = scenario.products.shelf_life[product]
        age = np.where(np.isfinite(life), self.stock["age"], 0).astype(np.intp)
        crate = positions(self.stock["crate"], crates).clip(0) * (site >= scenario.n_plants)
        known = (site >= 0) & (product >= 0)
        cells, row = np.unique(np.stack([site, product, age, crate])[:, known], axis=1, return_inverse=True)
        quantity = np.bincount(row.ravel(), self.stock["quantity"][known], cells.shape[1]).astype(float)
        lots = Lots(cells[0], cells[1], cells[2], cells[3], quantity[:, None])
        old = lots.age >= scenario.products.shelf_life[lots.product]
        state = replace(opening_state(scenario), stock=lots.rows(~old), expired=lots.rows(old), on_the_way=())
        if state.crates is None:
            return state
        present = grid(self.crates, "site", sites, "crate", crates) * counted_crates(scenario)
        filled = state.stock.in_crates(scenario) * (scenario.settings.crates_emptied == "on_sale")
        washing = self.unwashed(sites[: scenario.n_plants], crates, len(state.crates.washing))
        stock = state.crates._replace(
            present=present[..., None],
            empties=np.maximum(present[..., None] - filled, 0.0),
            washing=np.minimum(washing, present[: scenario.n_plants]).reshape(state.crates.washing.shape),
            part_lost=grid(self.part_lost, "site", sites, "crate", crates)[..., None],
        )
        return replace(state, crates=stock)

    def tables(self, own: Tables, names: Register) -> Tables:
        """The stock and the crates as a scenario has them."""
        stock = self.stock[self.stock["site"].isin(names.sites) & self.stock["product"].isin(names.products)]
        if not names.crates:
            return {"stock": _tidy(summed(stock, LOT[:3]))}
        stock = summed(stock.assign(crate=stock["crate"].where(stock["crate"].isin(names.crates), "")), LOT)
        empties, part_lost = (
            grid(rows, "site", names.sites, "crate", names.crates) for rows in (self.crates, self.part_lost)
        )
        if setting_text(own, "crates_emptied") == "on_sale":
            sizes = dict(zip(own["crates"]["crate"], map(to_number, own["crates"]["capacity"]), strict=True))
            goods = stock[~stock["site"].isin(names.plants)].replace({"crate": {"": names.crates[0]}})
            if "mixed" in own["crates"]:
                shared = goods["crate"].isin(own["crates"]["crate"][own["crates"]["mixed"] == "yes"])
                goods["product"] = goods["product"].mask(shared, "")
            goods = summed(goods, [*SHELF, "crate"])
            size = goods["crate"].map(sizes).to_numpy(float)
            goods["quantity"] = crates_for(goods["quantity"].to_numpy(), size)
            empties = np.maximum(empties - grid(goods, "site", names.sites, "crate", names.crates), 0)
        washing = np.zeros(empties.shape)
        washing[: names.n_plants] = self.unwashed(names.plants, names.crates, 1)[0]
        costs = lasting_part("crate_holding", own.get("crate_holding", pd.DataFrame()))
        counts = empties, np.minimum(washing, empties), part_lost
        crates = crate_holding_table(costs, names.sites, names.crates, *counts)
        return {"stock": _tidy(stock), "crate_holding": crates}


def ids_of(scenario: Scenario) -> tuple[tuple[str, ...], ...]:
    """Those of the sites, the products and the crates."""
    return scenario.sites.ids, scenario.products.ids, scenario.crates.ids if scenario.crates else ("",)


def positions(texts: Any, ids: Any) -> Ints:
    return pd.Index(ids).get_indexer(texts)


def grid(rows: pd.DataFrame, down: str, row_ids: Any, across: str, column_ids: Any) -> Floats:
    """The sums of the quantities, less those of rows that name something else."""
    sums = np.zeros((len(row_ids), len(column_ids)))
    if len(rows):
        row, place = positions(rows[down], row_ids), positions(rows[across], column_ids)
        known = (row >= 0) & (place >= 0)
        np.add.at(sums, (row[known], place[known]), rows["quantity"].to_numpy(float)[known])
    return sums


def _tidy(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {name: convert(values.to_numpy(), as_text) for name, values in rows.items()}, dtype=str
    )


def with_count(held: Holdings, count: pd.DataFrame, names: Register) -> Holdings:
    """A count holds for just the shelves that it names. A row without an age takes the estimate's ages."""
    recounted = pd.MultiIndex.from_frame(held.stock[SHELF]).isin(pd.MultiIndex.from_frame(count[SHELF]))
    estimate: dict[tuple[str, str], dict[tuple[float, str], float]] = {}
    for site, product, age, crate, quantity in held.stock[recounted].to_numpy().tolist():
        estimate.setdefault((site, product), {})[age, crate] = quantity
    rows, counted = [], zip(*(column(count, name) for name in _LAYOUTS["stock"]), strict=True)
    for site, product, age, crate, left in counted:
        usual = "" if site in names.plants or not names.crates else names.crates[0]
        yesterdays = float(np.isfinite(names.lives.get(product, 1))), usual
        lots = estimate.get((site, product)) or {yesterdays: 0.0}
        youngest, left = min(lots), float(left)
        if age != "":
            rows.append((site, product, float(age), usual and (crate or youngest[1]), left))
            continue
        # What is missing was the oldest. What is extra is of the youngest age there, or else from yesterday.
        lots[youngest] += max(left - sum(lots.values()), 0)
        for lot in sorted(lots):
            rows.append((site, product, lot[0], usual and (crate or lot[1]), taken := min(left, lots[lot])))
            left, lots[lot] = left - taken, lots[lot] - taken
    stock = pd.concat([held.stock[~recounted], frame_of(rows, _LAYOUTS["stock"])])
    return replace(held, stock=summed(stock, LOT))


def with_crate_count(held: Holdings, count: pd.DataFrame) -> Holdings:
    counted = frame_of(count[_LAYOUTS["crates"]], _LAYOUTS["crates"])
    keys = ["site", "crate"]
    recounted = pd.MultiIndex.from_frame(held.crates[keys]).isin(pd.MultiIndex.from_frame(counted[keys]))
    return replace(held, crates=summed(pd.concat([held.crates[~recounted], counted]), keys))


def written_off(stock: pd.DataFrame, rows: pd.DataFrame, day: date) -> tuple[Floats, pd.DataFrame]:
    """How much goes of each lot, the oldest first, and the rows as far as they are not yet met."""
    taken, unmet = np.zeros(len(stock)), []
    for row in rows.to_dict("records"):
        meant = stock["product"] == row["product"]
        if row["site"]:
            meant &= stock["site"] == row["site"]
        if row["made"]:
            meant &= stock["age"] == (day - date.fromisoformat(row["made"])).days
        left = to_number(row["quantity"], np.inf)
        for lot in sorted(np.flatnonzero(meant), key=lambda lot: -stock["age"].iloc[lot]):
            amount = min(left, stock["quantity"].iloc[lot] - taken[lot])
            taken[lot], left = taken[lot] + amount, left - amount
        # "All of it" means what was there that morning, unless it names the day's own batch.
        if left > 0 and (row["quantity"] or row["made"] == str(day)):
            unmet.append(row | {"quantity": row["quantity"] and number_text(left)})
    return taken, pd.DataFrame(unmet, columns=rows.columns, dtype=str)


def less(held: Holdings, taken: Floats) -> Holdings:
    return replace(held, stock=summed(held.stock.assign(quantity=held.stock["quantity"] - taken), LOT))
