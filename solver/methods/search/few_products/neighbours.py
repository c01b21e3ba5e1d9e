"""For tiny networks: works from the routes of the front's plans, as they are or slightly changed.

No weighted sum prefers a plan in a dent of the front, but such a plan is often next to a known one.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from numpy.random import Generator

from solver.methods.job.job import Job
from solver.methods.search.draft import Found
from solver.methods.search.few_products.route_changes import changed
from solver.methods.search.quantities.by_program import ByProgram, RouteProgram
from solver.methods.search.targets import Target
from solver.plans.plan import Plan, Route

_TINY = 30  # retailers times periods times products. Beyond so many, the kernel's steps gain more
_PER_STEP, _DRAWS = 5, 3
_UNUSUAL_VEHICLE = 1.5  # routes on a type that no plan of the front uses count as tried so often already


class Neighbours:
    def __init__(self, job: Job, quantities: ByProgram) -> None:
        self.job, self.quantities = job, quantities
        size = job.scenario.n_retailers * job.scenario.n_periods * job.scenario.n_products
        self.apply = size <= _TINY and not job.wants_one_plan
        self._tries = Counter[frozenset[Route]]()

    def _by_chance(self, chance: float, random: Generator) -> bool:
        return self.apply and len(self.job.archive.everything) > 2 and random.random() < chance

    def is_due(self, target: Target, random: Generator) -> bool:
        return self._by_chance(0.7, random)

    def branching_is_due(self, target: Target, random: Generator) -> bool:
        return self._by_chance(0.2, random)

    def _any_plan(self, random: Generator) -> Plan:
        solutions = self.job.between or self.job.archive.everything.solutions
        return solutions[random.integers(len(solutions))].plan

    def branched(self, target: Target, random: Generator) -> Iterator[Found]:
        """Keeps the routes of a plan, and chooses its setups and whole crates anew for the aim."""
        own = random.random() < 0.6
        parent = target.parent.plan if own and target.parent else self._any_plan(random)
        if plan := self.quantities.best_plan(
            parent.routes, self.quantities.setups(parent), target.goal, self.job.effort()
        ):
            yield Found(plan)

    def _draw(self, random: Generator) -> tuple[Plan, Sequence[Route]]:
        plan = self._any_plan(random)
        routes = list(plan.routes)
        for _ in range(random.choice(3, p=(0.2, 0.6, 0.2))):
            routes = changed(self.job.scenario, routes, random)
        return plan, routes

    def plans(self, target: Target, random: Generator) -> Iterator[Found]:
        """Completes a few sets of routes for the aim, each the least tried of several that are drawn."""
        usual = {route.vehicle for solution in self.job.archive.everything for route in solution.plan.routes}

        def staleness(pair: tuple[Plan, Sequence[Route]]) -> float:
            unusual = any(route.vehicle not in usual for route in pair[1])
            return self._tries[frozenset(pair[1])] + _UNUSUAL_VEHICLE * unusual

        for _ in range(_PER_STEP):
            drawn = (self._draw(random) for _ in range(_DRAWS))
            parent, routes = min(drawn, key=staleness)
            self._tries[frozenset(routes)] += 1
            program = RouteProgram(self.quantities.model, routes, self.quantities.setups(parent), None)
            if plan := program.plan(target.goal, self.job.effort()):
                yield Found(plan)
