"""The tuning that all of the search shares. Each family of moves has its own besides."""

from collections.abc import Collection
from dataclasses import dataclass

from solver.scenario.scenario import Scenario
from solver.search.kernels.cache import KERNELS


@dataclass(frozen=True)
class Parameters:
    without: frozenset[str] = frozenset()
    """The names of moves that are never made, for measuring what they contribute."""
    most_prices: float = 3e7
    """Retailers times periods squared. A price takes up to 32 bytes, in several copies."""
    few_needs: int = 500
    """Up to so many retailers times products times periods, the quantities come from the model."""
    most_modelled_needs: int = 20_000
    """Up to so many, the model takes over if the compiled quantities keep finding no plan ..."""
    steps_before_reserve: int = 5
    """... which is when they have taken this many steps for each plan, and for the next."""
    reserve_share: float = 0.5
    """Of the steps, those that it then gets."""
    end_share: float = 0.25
    """Of the steps, those aimed at an end of the front."""
    elite: int = 6
    """With one objective, the good plans that are kept to build on."""
    greed: float = 4.0
    """How much the choice among those narrows to the best as time passes."""
    stalled_steps: int = 400
    """The search stops early once so many steps have brought nothing ..."""
    stalled_time: float = 2.0
    """... and have taken this many times as long as all before them."""

    def leaves_quantities_to_model(self, scenario: Scenario) -> bool:
        rounds = scenario.uses("case_size", "batch_size", "min_run")  # which a linear program does poorly
        needs = scenario.n_retailers * scenario.n_products * scenario.n_periods
        return not rounds and (needs <= self.few_needs or scenario.n_products == 1)

    def kernels(self, scenario: Scenario) -> Collection[str]:
        """Those that a search of the scenario runs. It does not wait for any other to be compiled."""
        return (
            ("tours",) if self.leaves_quantities_to_model(scenario) and not scenario.has_spread else KERNELS
        )
