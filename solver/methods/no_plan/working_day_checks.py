"""Plain impossibilities in the working day. As with the other quick checks, each obstacle is a proof."""

from collections.abc import Iterator

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.inputs.tables.cells import quoted
from solver.inputs.tables.edit import Change
from solver.methods.no_plan.obstacles import Obstacle, figure, folded, goods, rounded_up
from solver.methods.no_plan.working_day_changes import days_in_words, more_days
from solver.plans.evaluator.ledger import exceeds
from solver.plans.wording import counted, period_words
from solver.scenario.amounts import in_turn
from solver.scenario.scenario import PLANT, Scenario


def missing_days(scenario: Scenario, on_time: Floats) -> list[Obstacle]:
    """The latest days that let goods reach the demand [site, product, period] that must be met on time."""
    if not scenario.uses("delivery_days"):
        return []
    if scenario.inbound is not None:  # which may last for all that comes after it
        on_time = np.maximum(on_time - scenario.inbound.sum(3).cumsum(2), 0)
    days = scenario.sites.delivery_days.copy()
    life, weekdays = scenario.products.shelf_life, scenario.weekdays
    leaves = np.ones(scenario.n_periods, bool) if scenario.has_carrier else days[PLANT]
    stock, last = scenario.opening_stock.sum(3)[..., ::-1], np.full(scenario.n_sites, -np.inf)
    added: dict[int, list[tuple[int, int]]] = {}
    for period in range(scenario.n_periods):
        last[days[:, period] & leaves[period]] = period
        # Opening stock is kept for the demand that no delivery can reach.
        unreached = on_time[:, :, period] * ~(period - last[:, None] < life)
        stock = stock * (np.arange(scenario.n_ages)[::-1] + period < life[:, None])
        short = exceeds(unreached, stock.sum(2) + 1e-4)
        for site in np.flatnonzero(short.any(1)).tolist():
            product = int(np.where(short[site], np.minimum(life, scenario.n_periods), np.inf).argmin())
            alike = np.equal(weekdays, weekdays[period]) if weekdays else np.arange(len(leaves)) == period
            for end, is_open in ((site, days[site]), (PLANT, leaves)):
                if not is_open[period]:
                    is_open |= alike
                    added.setdefault(end, []).append((period, product))
            last[days[:, period] & leaves[period]] = period
        unreached = unreached * (last < period)[:, None]
        stock = stock - in_turn(stock, unreached[..., None], 2)
    return folded([_of_days(scenario, site, *zip(*added[site], strict=True)) for site in sorted(added)])


def _of_days(scenario: Scenario, site: int, periods: tuple[int, ...], products: tuple[int, ...]) -> Obstacle:
    name, life = quoted(scenario.products.ids[products[0]]), scenario.products.shelf_life[products[0]]
    reason = f"the opening stock of {name} does not last until the first delivery day"
    if periods[0] >= life:
        reason = f"{name} keeps {counted(life, 'day' if scenario.weekdays else 'period')}"
    need = "has to send vehicles" if site == PLANT else "needs a delivery"
    message = f"{quoted(scenario.sites.names[site])} {need} {days_in_words(scenario, periods)}: {reason}."
    return Obstacle(message, (more_days(scenario, site, periods),))


def too_little_life(scenario: Scenario, needed: Bools) -> Iterator[Obstacle]:
    """`needed` marks the products of which some must be delivered."""
    products = scenario.products
    for product in np.flatnonzero(needed & (products.min_life > products.shelf_life)).tolist():
        name, life = products.ids[product], products.shelf_life[product]
        yield Obstacle(
            f"{quoted(name)} must have {counted(products.min_life[product], 'period')} of life left on "
            f"delivery, but keeps only {figure(life)}. Asking for {figure(life)} would do.",
            (Change("products", {"product": name}, "min_life", life),),
        )


def too_little_line_time(scenario: Scenario, needed: Floats) -> Iterator[Obstacle]:
    """`needed` is [product, period]: the least that must have been made by then."""
    rules, needed = scenario.production, np.maximum(needed, 0)
    per_unit, setup = (
        np.minimum.accumulate(each, 1) for each in (rules.minutes_per_unit, rules.setup_minutes)
    )
    minutes = needed * per_unit + exceeds(needed, 1e-4) * setup
    for line, name in enumerate(scenario.lines.ids):
        work, has = minutes[scenario.products.line == line].sum(0), scenario.lines.minutes[line]
        if (short := np.flatnonzero(exceeds(work, has.cumsum() * (1 + 1e-6) + 1e-4))).size:
            t = int(short[0])
            enough = np.ceil(has[t] + work[t] - has[: t + 1].sum())
            yield Obstacle(
                f"The line {quoted(name)} needs {counted(np.ceil(work[t]), 'minute')} by the end of "
                f"{period_words(scenario, t)}, but has {figure(has[: t + 1].sum())}. It would take at least "
                f"{figure(enough)} in that period, instead of {figure(has[t])}.",
                (Change("lines", {"line": name, "period": str(t + 1)}, "minutes", enough),),
            )


def runs_that_never_fit(scenario: Scenario, needed: Bools) -> Iterator[Obstacle]:
    """`needed` marks the products of which some must be made."""
    rules = scenario.production
    least = np.maximum(rules.min_run, rules.batch_size)
    for product in np.flatnonzero(needed & exceeds(least, rules.capacity + 1e-4).all(1)).tolist():
        name, size = scenario.products.ids[product], rounded_up(scenario, least[product].max())
        what = "minimum run" if rules.min_run[product].max() >= rules.batch_size[product].max() else "batch"
        keys = [{"product": name, "period": str(t + 1)} for t in range(scenario.n_periods)]
        yield Obstacle(
            f"A {what} is {goods(scenario, size, product)}, but production capacity is at most "
            f"{figure(rules.capacity[product].max())}. It would take a capacity of {figure(size)}.",
            tuple(Change("production", key, "capacity", size) for key in keys),
        )
