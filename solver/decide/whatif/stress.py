"""Replay a plan against many draws of demand. Production and deliveries stay as planned."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.decide.replanning.given_demand import forecast
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Floats
from solver.plans.evaluator.day.trade import shoppers_order
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.evaluator.expected import in_draws
from solver.plans.evaluator.tally import share
from solver.plans.plan import Plan
from solver.scenario.draws import draw_demand
from solver.scenario.scenario import Scenario

ORDERS = {"oldest_first": "Oldest first", "freshest_first": "Freshest first", "planned": "As planned"}
MOST_DRAWS = 10_000
CELLS_AT_ONCE = 4_000_000


class _UnstatedNoise(float):
    """A default that gives way to the scenario's own spread."""


class _UnstatedOrder(str):
    """A default that gives way to the scenario's own selling order."""


USUAL_NOISE, USUAL_ORDER = _UnstatedNoise(0.2), _UnstatedOrder("oldest_first")


@dataclass(frozen=True, eq=False)
class Stress:
    draws: pd.DataFrame  # a row per draw: fill_rate, the share of demand met on time, and every measure
    planned: dict[str, float]  # the same figures for the plan itself
    shops: pd.DataFrame  # a row per retailer, from the most at risk: means over the draws

    def spread(self, figures: tuple[str, ...] = ("fill_rate", "waste", "profit")) -> pd.DataFrame:
        """A row per figure. Nine draws in ten lie between `low` and `high`."""
        draws = self.draws[list(figures)]
        columns = {"low": draws.quantile(0.05), "median": draws.median(), "high": draws.quantile(0.95)}
        planned = pd.Series({name: self.planned[name] for name in figures})
        return pd.DataFrame({"planned": planned, "mean": draws.mean(), **columns}).rename_axis("figure")


def stress_test(
    scenario: Scenario,
    plan: Plan,
    *,
    draws: int = 300,
    noise: float = USUAL_NOISE,
    order: str = USUAL_ORDER,
    seed: int = 0,
    use_estimates: bool = False,
) -> Stress:
    """`noise` is the standard deviation of each demand as a share of it, and `order` is one of ORDERS.

    Left out, they are the scenario's own, as in the expected measures, and 0.2 if it has no spread.
    Draws centre on the planned demand. With `use_estimates` they start from between its low and high.
    """
    _check(draws, noise, order, seed)
    planned = evaluate(scenario, plan)
    if not planned.feasible:
        raise InputError(Problem(str(planned.broken[0]), "Only a plan that keeps the rules can be stressed."))
    estimates = forecast(scenario) if use_estimates else None
    order = shoppers_order(scenario) if order is USUAL_ORDER else order
    own = scenario.uncertainty if noise is USUAL_NOISE and scenario.has_spread else None
    noises = share(own.spread, own.mean - scenario.firm) if own else np.asarray(noise)
    generators = np.random.default_rng(seed).spawn(draws)
    size = max(1, CELLS_AT_ONCE // (scenario.opening_stock.size + scenario.demand.size))
    tallies = []
    for batch in (generators[first : first + size] for first in range(0, draws, size)):
        if own and estimates is None:
            demand = draw_demand(own, len(batch), batch[0], whole=scenario.settings.whole_units)
        else:
            demand = np.stack([_draw(scenario, estimates, noises, generator) for generator in batch], axis=3)
        tallies.append(in_draws(scenario, planned, demand, order))
    wanted, missed, wasted = (
        np.concatenate([getattr(tally, name).T for tally in tallies])
        for name in ("wanted", "missed", "wasted")
    )
    table = pd.concat([pd.DataFrame(tally.measures()) for tally in tallies], ignore_index=True)
    table.insert(0, "fill_rate", 1 - share(missed.sum(axis=1), wanted.sum(axis=1)))
    shops = {
        "retailer": scenario.sites.ids,
        "name": scenario.sites.names,
        "fill_rate": 1 - share(missed.sum(axis=0), wanted.sum(axis=0)),
        "chance_short": (missed > 0).mean(axis=0),
        "units_short": missed.mean(axis=0),
        "waste": wasted.mean(axis=0),
    }
    at_risk = pd.DataFrame(shops)[scenario.n_plants :].sort_values(
        ["fill_rate", "waste"], ascending=[True, False]
    )
    fill_rate = 1 - float(share(planned.shortages.not_on_time.sum(), scenario.demand.sum()))
    return Stress(table, {"fill_rate": fill_rate, **planned.measures}, at_risk.reset_index(drop=True))


def _draw(
    scenario: Scenario, estimates: Floats | None, noise: Floats, generator: np.random.Generator
) -> Floats:
    demand = scenario.demand - scenario.firm
    if estimates is not None:
        demand, ranged = estimates[1].copy(), estimates[0] < estimates[2]
        demand[ranged] = generator.triangular(*estimates[:, ranged])
    if (varies := noise > 1e-9).any():
        # A gamma factor keeps the mean and is never negative, which a clipped normal one cannot both do.
        variance = np.where(varies, noise, 1.0) ** 2
        demand = demand * np.where(varies, generator.gamma(1 / variance, variance, demand.shape), 1.0)
    demand = demand + scenario.firm
    return np.floor(demand + generator.random(demand.shape)) if scenario.settings.whole_units else demand


def _check(draws: int, noise: float, order: str, seed: int) -> None:
    checks = [
        (
            1 <= draws <= MOST_DRAWS,
            f"A stress test cannot have {draws} draws.",
            f"Ask for 1 to {MOST_DRAWS:,}.",
        ),
        (0 <= noise <= 2, f"A noise of {noise} is out of range.", "Give 0 to 2, where 0.2 means 20%."),
        (order in ORDERS, f"'{order}' is not a selling order.", f"Choose from {', '.join(ORDERS)}."),
        (seed >= 0, "The seed is negative.", "Give 0 or more."),
    ]
    if problems := [Problem(message, remedy) for passed, message, remedy in checks if not passed]:
        raise InputError(problems)
