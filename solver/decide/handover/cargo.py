"""What a trip carries, in the words of those who load and drive it."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np

from solver.decide.handover.printing import use_by
from solver.plans.evaluator.ledger import NOTHING, crates_for
from solver.plans.plan import Plan, Rows
from solver.plans.wording import amount
from solver.scenario.scenario import Scenario

Key = TypeVar("Key")


@dataclass(frozen=True)
class Item:
    name: str
    quantity: float
    cases: float | None  # if the product comes in cases of several


@dataclass(frozen=True)
class Consignment:
    """What is loaded or unloaded at one place. Crates are lines of a type and how many."""

    goods: list[Item]
    filled: list[tuple[str, float]]
    empties: list[tuple[str, float]]


@dataclass(frozen=True)
class Pack:
    """One product for one stop, in one type of crate."""

    item: Item
    ages: str
    crates: float | None  # None where it shares them with other products


class Cargoes:
    """A plan's deliveries and crates, by route."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self._scenario, self._describe = scenario, cache(self._words)
        self._age, self._periods = cache(self._age_words), [route.period for route in plan.routes]
        self.has_cases = not np.isin(scenario.products.case_size, (0, 1)).all()
        self.has_dates = any(use_by(scenario, product, 0) for product in range(scenario.n_products))
        goods = plan.deliveries
        goods = goods[np.lexsort((goods["crate"], goods["age"], goods["product"]))]
        self._goods, self._crates = (
            _by_route(table, len(plan.routes)) for table in (goods, plan.crate_moves)
        )

    def of(self, route: int, site: int | None = None) -> Consignment:
        """At one stop, or at all of them together."""
        goods, crates = self._goods[route], self._crates[route]
        if site is not None:
            goods, crates = goods[goods["site"] == site], crates[crates["site"] == site]
        types = self._scenario.crates.ids if self._scenario.crates else ()
        packed = [types[crate] for crate in crates["crate"]]
        lots = _sums(goods[["product", "crate"]].tolist(), goods["quantity"])
        return Consignment(
            [self._item(product, crate, quantity) for (product, crate), quantity in sorted(lots)],
            _sums(packed, crates["delivered"]),
            _sums(packed, crates["collected"]),
        )

    def packs(self, route: int, site: int) -> list[Pack]:
        """A stop's goods with their ages together, as they share cases and crates."""
        scenario, goods = self._scenario, self._goods[route]
        lots: defaultdict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
        for _, _, product, age, crate, quantity in goods[goods["site"] == site].tolist():
            if quantity > NOTHING:
                lots[product, crate].append((age, quantity))
        packs, period, crates = [], self._periods[route], scenario.crates
        for (product, crate), ages in lots.items():
            total = sum(quantity for _, quantity in ages)
            words = [f"{amount(part, '')} {self._age(product, period, age)}" for age, part in ages]
            count = float(crates_for(np.array(total), crates.capacity[crate])) if crates else 0.0
            shared = crates and crates.mixed[crate] and sum(kind == crate for _, kind in lots) > 1
            age_words = ", ".join(words) if len(ages) > 1 else self._age(product, period, ages[0][0])
            packs.append(Pack(self._item(product, crate, total), age_words, None if shared else count))
        return packs

    def common_ages(self, route: int) -> dict[str, str]:
        """By an item's name, the age or date of those that have only one on this trip."""
        goods, ages = self._goods[route], defaultdict[tuple[int, int], set[int]](set)
        for product, crate, age in goods[goods["quantity"] > NOTHING][["product", "crate", "age"]].tolist():
            ages[product, crate].add(age)
        return {
            self._describe(product, crate): self._age(product, self._periods[route], *found)
            for (product, crate), found in ages.items()
            if len(found) == 1
        }

    def _item(self, product: int, crate: int, quantity: float) -> Item:
        size = self._scenario.products.case_size[product]
        return Item(self._describe(product, crate), quantity, quantity / size if size not in (0, 1) else None)

    def _age_words(self, product: int, period: int, age: int) -> str:
        scenario = self._scenario
        if day := use_by(scenario, product, period, age):
            return f"by {day}".replace(" ", "\N{NO-BREAK SPACE}")
        if scenario.n_ages == 1 or np.isinf(scenario.products.shelf_life[product]):
            return ""
        return f"{amount(age, scenario.settings.period)} old" if age else "fresh"

    def _words(self, product: int, crate: int) -> str:
        name, crates = self._scenario.products.ids[product], self._scenario.crates
        return f"{name}, in {crates.ids[crate]}" if crates and len(crates.ids) > 1 else name


def _by_route(table: Rows, n_routes: int) -> list[Rows]:
    table = table.take(np.argsort(table["route"], kind="stable"))
    return np.split(table, table["route"].searchsorted(np.arange(1, n_routes)))


def _sums(names: list[Key], amounts: Rows) -> list[tuple[Key, float]]:
    sums: defaultdict[Key, float] = defaultdict(float)
    for name, quantity in zip(names, amounts.tolist(), strict=True):
        sums[name] += quantity
    return [(name, total) for name, total in sums.items() if total > NOTHING]
