"""What a measurement or a test may vary. Every other number is a constant beside its use."""

from collections.abc import Collection
from dataclasses import dataclass

from solver.methods.job.options import Options
from solver.scenario.scenario import Scenario


@dataclass(frozen=True)
class Parameters:
    without: frozenset[str] = frozenset()
    """The names of moves that are never made, for measuring what they contribute."""
    few_needs: int = 500
    """Up to so many retailers times products times periods, the quantities come from the model."""
    most_modelled_needs: int = 20_000
    """Up to so many, the model takes over if the compiled quantities keep finding no plan."""

    def leaves_quantities_to_model(self, scenario: Scenario) -> bool:
        rounds = scenario.uses("case_size", "batch_size", "min_run")  # which a linear program does poorly
        needs = scenario.n_retailers * scenario.n_products * scenario.n_periods
        if scenario.pinned_loads is not None:  # which visits that are priced by levels know nothing of
            return False
        return not rounds and (needs <= self.few_needs or scenario.n_products == 1)

    def kernels(self, scenario: Scenario) -> Collection[str]:
        """Those that a search of the scenario runs. It does not wait for any other to be compiled."""
        by_model = self.leaves_quantities_to_model(scenario) and not scenario.has_spread
        return ("tours", "stock") if by_model else ("tours", "stock", "quantities")


def kernels_needed(scenario: Scenario, options: Options) -> Collection[str]:
    searches = options.method in ("auto", "search") and scenario.settings.transport == "routes"
    return Parameters().kernels(scenario) if searches else ()
