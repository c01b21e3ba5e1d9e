"""Prices each shop's products as one bundle, as the moves for few products do.

A visit can then bring part of a period's demand, which fills vehicles better than covers can. In return it
overlooks that some products expire sooner than others.
"""

import threading

import numpy as np

from solver.inputs.schema.types import Bools
from solver.methods.model.program import Effort
from solver.methods.search.aim import Aim
from solver.methods.search.annealing import Priced
from solver.methods.search.few_products.pooled import Pooled
from solver.methods.search.few_products.prices import Guesses, price_network
from solver.methods.search.kernels.tours.records import Network
from solver.methods.search.many_products.parameters import Parameters
from solver.scenario.scenario import Scenario


class Bundles:
    """Its model of the plant, with all shops as one, is built when it is first needed."""

    def __init__(self, scenario: Scenario, base: Network, parameters: Parameters) -> None:
        self.scenario, self.base, self._building = scenario, base, threading.Lock()
        self.parameters = parameters
        self._pooled: Pooled | None = None
        lots = scenario.n_products * scenario.n_periods * scenario.n_ages
        keeps = scenario.products.shelf_life.min() > 1
        self.apply = bool(keeps and lots <= parameters.most_bundled_lots and not scenario.uses("case_size"))

    def price(
        self, aim: Aim, setups: Bools, choosing: float, effort: Effort, random: np.random.Generator
    ) -> Priced | None:
        """With setups chosen anew if those seconds are enough. None if even the pooled shops go short."""
        with self._building:
            pooled = self._pooled = self._pooled or Pooled(self.scenario)
        aim = Aim(aim.weights, around=aim.around, surcharges=aim.surcharges)
        if (
            choosing
            and (chosen := pooled.choose_setups(aim.weighted(), 0.0, effort.share(0.5, choosing))) is not None
        ):
            setups = chosen
        supply = pooled.supply(aim.weighted(), np.where(pooled.optional, setups, pooled.possible), effort)
        if supply is None:
            return None
        guesses = Guesses(crate_rent=random.lognormal(0, self.parameters.rent_noise))
        required = np.zeros(self.base.needs.shape, bool)
        return price_network(self.scenario, self.base, aim, supply, guesses, required)
