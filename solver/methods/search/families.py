"""Which family of moves a scenario gets."""

import threading
from collections.abc import Iterable

from numpy.random import Generator

from solver.inputs.schema.limits import SEARCHED_PRICES
from solver.inputs.schema.problems import InputError, Problem
from solver.methods.search.draft import Found
from solver.methods.search.one_day import long_cooling
from solver.methods.search.parameters import Parameters
from solver.methods.search.pool import Move, Pool
from solver.methods.search.targets import Target

_STEPS_BEFORE_RESERVE = 5  # moves keep failing if they have taken so many for each plan, and for the next


class _ModelInReserve:
    """The moves for few products beside the others. Their model is built only when it is first due."""

    def __init__(self, pool: Pool, *, always: bool) -> None:
        """Unless `always`, they are due only while the others keep failing."""
        self.pool, self._always, self._moves, self._building = pool, always, list[Move](), threading.Lock()

    def is_due(self, target: Target, random: Generator) -> bool:
        others = [tally for name, tally in self.pool.tallies.items() if name != "use the model"]
        steps, plans = sum(tally.steps for tally in others), sum(tally.plans for tally in others)
        failing = steps >= _STEPS_BEFORE_RESERVE * (1 + plans)
        return (failing or self._always) and random.random() < 0.5

    def make(self, target: Target, random: Generator) -> Iterable[Found]:
        with self._building:
            self._moves = self._moves or _for_few(self.pool)
        with self.pool.lock:
            move = next(move for move in self._moves if move.is_due(target, random))
        return move.make(target, random)


def _for_few(pool: Pool) -> list[Move]:
    from solver.methods.search.few_products.moves import FewProducts  # each family is slow to import

    family = FewProducts(pool)
    return long_cooling(pool, family.stepper) + family.moves


def _for_many(pool: Pool) -> list[Move]:
    from solver.methods.search.many_products import ManyProducts

    family = ManyProducts(pool)
    return long_cooling(pool, family.stepper) + family.moves


def choose_moves(pool: Pool, parameters: Parameters) -> list[Move]:
    scenario = pool.job.scenario
    if scenario.n_sites * scenario.n_periods**2 > SEARCHED_PRICES:
        size = f"{scenario.n_retailers} retailers over {scenario.n_periods} periods"
        raise InputError(Problem(f"{size} are too many to search.", "Plan fewer periods at a time."))
    if parameters.leaves_quantities_to_model(scenario):
        return _for_few(pool)
    needs = scenario.n_retailers * scenario.n_products * scenario.n_periods
    if needs > parameters.most_modelled_needs:
        return _for_many(pool)
    reserve = _ModelInReserve(pool, always=needs <= parameters.few_needs)
    return [Move("use the model", reserve.is_due, reserve.make), *_for_many(pool)]
