"""Runs pymoo's NSGA-II on the chromosomes. NRGA differs only in how it selects parents."""

from collections.abc import Iterator
from hashlib import blake2b
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.config import Config
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.selection import Selection
from pymoo.operators.selection.tournament import TournamentSelection

from solver.inputs.schema.types import Floats, Ints
from solver.methods.exact.subproblems import outside
from solver.methods.job.job import Job
from solver.methods.papers.genetic.chromosome import Chromosome, Mutations, construct, cross
from solver.methods.papers.genetic.decoding import decode
from solver.methods.papers.genetic.tours import find_roads, shorten, split
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.front.front import Solution
from solver.plans.plan import LAYOUTS, Plan
from solver.plans.wording import rules_in_words

Config.warnings["not_compiled"] = False


class Tuning(NamedTuple):
    population: int
    generations: int
    crossover: float
    mutation: float


TUNINGS = {"fattahi": Tuning(300, 200, 0.7, 0.25), "rahimi": Tuning(100, 120, 0.7, 0.2)}


def _rank_odds(count: int) -> Floats:
    """Falling in even steps from the best to the worst: Fattahi's (22) and (23)."""
    return 2 * np.arange(count, 0, -1) / (count * (count + 1))


def roulette_odds(fronts: Ints, crowding: Floats) -> Floats:
    """Each individual's chance to be a parent: its front's by rank, times its own by rank of crowding."""
    odds, numbers = np.zeros(len(fronts)), np.unique(fronts)
    for number, chance in zip(numbers, _rank_odds(len(numbers)), strict=True):
        members = np.flatnonzero(fronts == number)
        odds[members[np.argsort(-crowding[members], kind="stable")]] = chance * _rank_odds(len(members))
    return odds


class RankedRoulette(Selection):
    def _do(self, problem: Any, pop: Any, n_select: int, n_parents: int, *args: Any, **kwargs: Any) -> Ints:
        # pymoo ranks only valid plans. The others follow, by how far they are from valid.
        broken = pop.get("CV")[:, 0]
        behind = len(pop) + np.unique(broken, return_inverse=True)[1]
        fronts = np.array([one.get("rank") if not one.CV[0] else 0 for one in pop])
        crowding = np.array([one.get("crowding") or 0.0 for one in pop])
        odds = roulette_odds(np.where(broken > 0, behind, fronts), crowding)
        return kwargs["random_state"].choice(len(pop), (n_select, n_parents), p=odds)


def _violation(evaluation: Evaluation) -> float:
    """The distance from being valid, as in Fattahi's (21)."""
    return sum(1 + abs((breach.value or 0) - (breach.limit or 0)) for breach in evaluation.broken)


def _fingerprint(plan: Plan) -> bytes:
    tables = b"|".join(getattr(plan, table).tobytes() for table in LAYOUTS)
    return blake2b(tables + repr((plan.routes, plan.equipment)).encode(), digest_size=16).digest()


class _Breeder:
    """Makes each generation and has the evaluator judge it. pymoo selects the parents and the survivors."""

    def __init__(self, job: Job, tuning: Tuning, random: Generator) -> None:
        self.job, self.tuning, self.random = job, tuning, random
        self.roads, self.mutate = find_roads(job.scenario), Mutations(job.scenario, random)
        self._seen: set[bytes] = set()

    def _children(self, parents: Population | None) -> Iterator[Chromosome]:
        if parents is None:
            yield from (construct(self.job.scenario, self.random) for _ in range(self.tuning.population))
            return
        for pair in parents:
            mother, father = (parent.get("genes") for parent in pair)
            crossed = self.random.random() < self.tuning.crossover
            for child in cross(mother, father, self.random) if crossed else (mother, father):
                if self.random.random() < self.tuning.mutation:
                    yield self.mutate(child)
                elif crossed:
                    yield child

    def generation(self, parents: Population | None) -> Population:
        """Children of these pairs, or a first generation, without those whose plan has been seen before."""
        job, members = self.job, []
        for genes in takewhile(lambda _: not job.over, self._children(parents)):
            plan = decode(job.scenario, self.roads, genes, reorder=self.random.random() < 0.5)
            if (fingerprint := _fingerprint(plan)) in self._seen:
                continue
            self._seen.add(fingerprint)
            evaluation = evaluate(job.scenario, plan)
            solution = Solution(plan, evaluation.measures)
            if evaluation.feasible and job.archive.wants(solution):
                job.offer(plan)
            violation = np.array([_violation(evaluation) + sum(job.floor.excesses(solution).values())])
            members.append(Individual(F=solution.losses(job.objectives), G=violation, genes=genes))
        return Population(members)


def _compile(job: Job) -> None:
    with job.off_the_clock("Preparing the route moves. The first time, this takes a few seconds."):
        roads, sites, loads = find_roads(job.scenario), np.zeros(0, np.int64), np.zeros(0)
        shorten(roads, sites, 0, loads)
        split(roads, sites, loads, loads, np.zeros(0, bool), sites)


def _evolve(job: Job, selection: Selection) -> None:
    scenario, name = job.scenario, job.options.method
    if scenario.crates is not None:
        raise outside(name, "crates, for which its chromosome has no genes")
    if scenario.settings.transport == "direct":
        raise outside(name, "direct trips, since its chromosome holds routes")
    if scenario.rules:
        raise outside(name, f"{rules_in_words(scenario)}, which its published decoding does not keep")
    _compile(job)
    tuning = TUNINGS.get(
        job.options.variant or "", TUNINGS["rahimi" if len(job.objectives) == 3 else "fattahi"]
    )
    random = job.random()
    breeder, problem = _Breeder(job, tuning, random), Problem(n_obj=len(job.objectives), n_ieq_constr=1)
    algorithm = NSGA2(pop_size=tuning.population, selection=selection)
    algorithm.setup(problem, seed=job.options.seed)
    population = breeder.generation(None)
    while not job.over and job.rounds < (job.options.iterations or tuning.generations):
        population = algorithm.survival.do(
            problem, population, n_survive=tuning.population, random_state=random
        )
        parents = selection.do(
            problem, population, tuning.population // 2, 2, algorithm=algorithm, random_state=random
        )
        population = Population.merge(population, breeder.generation(parents))
        job.rounds += 1


def nsga2(job: Job) -> None:
    _evolve(job, TournamentSelection(func_comp=binary_tournament))


def nrga(job: Job) -> None:
    _evolve(job, RankedRoulette())
