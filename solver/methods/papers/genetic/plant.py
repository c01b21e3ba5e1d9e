"""The plant's side of decoding. Output is decided only when goods are called for, perhaps periods later."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.papers.genetic.chromosome import Chromosome
from solver.scenario.amounts import in_turn, whole
from solver.scenario.scenario import PLANT, Scenario


class Plant:
    """`stock` is [product, age]: what is really there, from opening stock and compulsory output."""

    def __init__(self, scenario: Scenario, genes: Chromosome) -> None:
        self.scenario, self.genes = scenario, genes
        self.produced = whole(scenario, scenario.production.minimum, np.ceil).copy()
        self.capacity = whole(scenario, scenario.production.capacity)
        self.open = (genes.supplied[PLANT] | (self.produced > 0)) & (self.capacity > 0)
        self.left = np.zeros_like(self.produced)
        self.room = whole(scenario, scenario.sites.capacity)[PLANT]
        self.product_room = whole(scenario, scenario.holding.capacity[PLANT])
        self.safety = whole(scenario, scenario.sites.safety_stock, np.ceil)[PLANT]
        self.life = scenario.products.shelf_life

    def waiting(self, period: int) -> Floats:
        """[product]: how many periods the latest output has been waiting, or 0 if it has all expired."""
        waited = self.open[:, period::-1].argmax(1)
        return np.where(waited < self.life, waited, 0)

    def overflow(self, stock: Floats, shipped: Floats) -> Floats:
        """[product]: what would be left without room for it."""
        left = np.maximum(stock.sum(1) - shipped, 0)
        return left - in_turn(np.minimum(left, self.product_room), self.room)

    def supply(self, stock: Floats, period: int, today: Floats, least: Floats, wanted: Floats) -> Floats:
        """Adds output to `stock`, and returns what can be shipped by product and age.

        Goods in their last period serve only what is sold `today`. The `least` may force more setups.
        """
        fresh, shipped = self.genes.fresh[PLANT, period], np.zeros_like(stock)
        for product in np.flatnonzero(wanted + self.safety).tolist():
            last = self.life[product] - 1
            usable = stock[product] * (not fresh or np.arange(stock.shape[1]) == 0)
            if last < len(usable):
                usable[int(last)] = min(usable[int(last)], today[product])
            self._produce(
                product, period, stock[product], usable, today[product], least[product], wanted[product]
            )
            amount = min(wanted[product], max(usable.sum() - self.safety, least[product]))
            shipped[product] = in_turn(usable[::-1], amount)[::-1]
        stock -= shipped
        self.left[:, period] = stock.sum(1)
        return shipped

    def _produce(
        self,
        product: int,
        period: int,
        stock: Floats,
        usable: Floats,
        today: float,
        least: float,
        wanted: float,
    ) -> None:
        life = self.life[product]
        lacking = wanted + self.safety - usable.sum()
        recent = range(period, int(max(period - life, -1)), -1)

        def make(source: int, amount: float) -> float:
            age = period - source if life < np.inf else 0
            amount = min(amount, self.capacity[product, source] - self.produced[product, source])
            if source < period:
                held = self.left[:, source:period]
                amount = min(
                    amount, self.room - held.sum(0).max(), self.product_room[product] - held[product].max()
                )
            if age == life - 1:
                amount = min(amount, today - usable[age])
            if amount <= 1e-9:
                return 0.0
            self.produced[product, source] += amount
            self.left[product, source:period] += amount
            self.open[product, source] = True
            stock[age] += amount
            usable[age] += amount
            return amount

        planned = [source for source in recent if self.open[product, source]]
        if len(planned) > 1:
            lacking -= make(
                planned[1], float(whole(self.scenario, self.genes.ahead[PLANT, period] * lacking))
            )
        for source in planned:
            lacking -= make(source, lacking)
        for source in recent:
            if lacking > wanted - least + 1e-9:
                lacking -= make(source, lacking)
