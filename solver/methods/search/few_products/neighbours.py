"""For tiny networks: works from the routes of the front's plans, as they are or slightly changed.

No weighted sum prefers a plan in a dent of the front, but such a plan is often next to a known one.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from numpy.random import Generator

from solver.methods.job.job import Job
from solver.methods.search.few_products.completing import Quantities
from solver.methods.search.few_products.parameters import Parameters
from solver.methods.search.few_products.route_changes import changed
from solver.methods.search.few_products.step import Stepper
from solver.methods.search.targets import Target
from solver.plans.plan import Plan, Route


class Neighbours:
    def __init__(self, job: Job, stepper: Stepper, parameters: Parameters) -> None:
        self.job, self.stepper, self.parameters = job, stepper, parameters
        size = job.scenario.n_retailers * job.scenario.n_periods * job.scenario.n_products
        self.apply = size <= parameters.tiny and not job.wants_one_plan
        self._tries = Counter[frozenset[Route]]()

    def _by_chance(self, chance: float, random: Generator) -> bool:
        return self.apply and len(self.job.archive.everything) > 2 and random.random() < chance

    def is_due(self, target: Target, random: Generator) -> bool:
        return self._by_chance(self.parameters.neighbours, random)

    def branching_is_due(self, target: Target, random: Generator) -> bool:
        return self._by_chance(self.parameters.branching, random)

    def _any_plan(self, random: Generator) -> Plan:
        solutions = self.job.between or self.job.archive.everything.solutions
        return solutions[random.integers(len(solutions))].plan

    def branched(self, target: Target, random: Generator) -> Iterator[Plan]:
        """Keeps the routes of a plan, and chooses its setups and whole crates anew for the aim."""
        stepper, own = self.stepper, random.random() < self.parameters.own_parent
        parent = target.parent.plan if own and target.parent else self._any_plan(random)
        plan = stepper.complete(parent.routes, target.goal, stepper.setups_of(parent), self.job.effort())
        if plan is not None:
            yield plan

    def _draw(self, random: Generator) -> tuple[Plan, Sequence[Route]]:
        plan = self._any_plan(random)
        routes = list(plan.routes)
        for _ in range(random.choice(3, p=self.parameters.neighbour_changes)):
            routes = changed(self.job.scenario, routes, random)
        return plan, routes

    def plans(self, target: Target, random: Generator) -> Iterator[Plan]:
        """Completes a few sets of routes for the aim, each the least tried of several that are drawn."""
        stepper, parameters = self.stepper, self.parameters
        usual = {route.vehicle for solution in self.job.archive.everything for route in solution.plan.routes}

        def staleness(pair: tuple[Plan, Sequence[Route]]) -> float:
            unusual = any(route.vehicle not in usual for route in pair[1])
            return self._tries[frozenset(pair[1])] + parameters.unusual_vehicle * unusual

        for _ in range(parameters.neighbours_per_step):
            drawn = (self._draw(random) for _ in range(parameters.neighbour_draws))
            parent, routes = min(drawn, key=staleness)
            self._tries[frozenset(routes)] += 1
            quantities = Quantities(stepper.model, routes, stepper.setups_of(parent), None)
            if (plan := quantities.plan(target.goal, self.job.effort())) is not None:
                yield plan
