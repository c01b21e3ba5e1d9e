"""What a trip carries, in the words of those who load and drive it."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np

from solver.plans.evaluator.ledger import NOTHING, crates_for
from solver.plans.plan import Plan, Rows
from solver.plans.wording import amount
from solver.scenario.scenario import Scenario

Key = TypeVar("Key")


@dataclass(frozen=True)
class Item:
    name: str
    quantity: float
    cases: float | None  # if the product has a case size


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
    crates: float


class Cargoes:
    """A plan's deliveries and crates, by route."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self._scenario, self._describe = scenario, cache(self._words)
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
        lots = _sums(goods[["product", "age", "crate"]].tolist(), goods["quantity"])
        return Consignment(
            [self._item(product, age, crate, quantity) for (product, age, crate), quantity in lots],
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
        packs = []
        for (product, crate), ages in lots.items():
            total = sum(quantity for _, quantity in ages)
            words = [f"{amount(part, '')} {self._age(product, age)}" for age, part in ages]
            count = crates_for(np.array(total), scenario.crates.capacity[crate]) if scenario.crates else 0
            age_words = ", ".join(words) if len(ages) > 1 else self._age(product, ages[0][0])
            packs.append(Pack(self._item(product, None, crate, total), age_words, float(count)))
        return packs

    def _item(self, product: int, age: int | None, crate: int, quantity: float) -> Item:
        size = self._scenario.products.case_size[product]
        return Item(self._describe(product, age, crate), quantity, quantity / size if size else None)

    def _age(self, product: int, age: int) -> str:
        scenario = self._scenario
        if scenario.n_ages == 1 or np.isinf(scenario.products.shelf_life[product]):
            return ""
        return f"{amount(age, scenario.settings.period)} old" if age else "fresh"

    def _words(self, product: int, age: int | None, crate: int) -> str:
        scenario = self._scenario
        words = [scenario.products.ids[product], "" if age is None else self._age(product, age)]
        if scenario.crates and scenario.n_crates > 1:
            words.append(f"in {scenario.crates.ids[crate]} crates")
        return ", ".join(filter(None, words))


def _by_route(table: Rows, n_routes: int) -> list[Rows]:
    table = table.take(np.argsort(table["route"], kind="stable"))
    return np.split(table, table["route"].searchsorted(np.arange(1, n_routes)))


def _sums(names: list[Key], amounts: Rows) -> list[tuple[Key, float]]:
    sums: defaultdict[Key, float] = defaultdict(float)
    for name, quantity in zip(names, amounts.tolist(), strict=True):
        sums[name] += quantity
    return [(name, total) for name, total in sums.items() if total > NOTHING]
