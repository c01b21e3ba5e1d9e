"""The limits that shape the model, so that each new value of one is a solve of its own."""

from collections.abc import Iterator, Sequence

import numpy as np

from solver.methods.no_plan.obstacles import Need
from solver.scenario.scenario import Scenario

_SHARES = (0.9, 0.8, 0.7, 0.6, 0.5, 1 / 3, 0.2, 0.01)
_MIXING = 0.25  # the size of letting products share a type of crate


def alternatives(scenario: Scenario, blamed: Sequence[Need]) -> Iterator[list[Need]]:
    """For each such limit, ever larger changes. The products that are short of something come first."""
    products, crates = scenario.products, scenario.crates
    named = {need.place[0] for need in blamed if need.limit.startswith("production")}
    named |= {need.place[1] for need in blamed if need.limit == "demand"}
    for product in sorted(range(scenario.n_products), key=lambda index: index not in named):
        life, least = float(products.shelf_life[product]), float(products.min_life[product])
        if life < np.inf:
            yield _changes("min_life", product, least, range(int(min(least - 1, life)), 0, -1))
            longer = range(int(life) + 1, scenario.n_periods + scenario.n_ages + 1)
            yield _changes("shelf_life", product, life, longer)
        if case := float(products.case_size[product]):
            yield _changes("case_size", product, case, [*_smaller(case), 0])
        if batch := float(scenario.production.batch_size[product].max()):
            yield _changes("batch_size", product, batch, _smaller(batch))
    for crate, periods in enumerate(crates.wash_periods * crates.returnable if crates else ()):
        yield _changes("wash_periods", crate, float(periods), range(int(periods) - 1, -1, -1))
    for crate in np.flatnonzero(~crates.mixed).tolist() if crates and scenario.n_products > 1 else ():
        yield [Need("mixed", (crate,), 0, 0, 1, _MIXING)]


def _smaller(size: float) -> list[float]:
    sizes = (max(np.floor(size * share), 1) if size >= 2 else round(size * share, 6) for share in _SHARES)
    return list(dict.fromkeys(map(float, sizes)))


def _changes(limit: str, index: int, now: float, values: Sequence[float]) -> list[Need]:
    return [Need(limit, (index,), 0, now, value, abs(value / now - 1)) for value in values]
