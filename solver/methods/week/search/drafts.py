"""From delivery days and a few choices for each product to a whole week."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from solver.inputs.schema.types import Bools, Floats
from solver.methods.week.costs.covers import Covers
from solver.methods.week.costs.prices import cheapest_equipment, product_losses
from solver.methods.week.costs.runs import PATTERNS, run_choices, weekly_gaps
from solver.methods.week.pinned_week import pinned_runs
from solver.plans.evaluator.week.figures import week_figures
from solver.plans.evaluator.week.schedule import weekly_ages
from solver.plans.week import Week, visits_of
from solver.scenario.scenario import Round, Scenario

_TRIALS = 6  # a step up and down in caution and in spare, and two other patterns of runs
_SPARE = (0.0, 0.12)  # what a run adds for later days if what is left over expires, and if it can be used


@dataclass(frozen=True, eq=False)
class WeekDraft:
    rounds: tuple[Round, ...]
    running: Bools  # [product, weekday]
    caution: Floats  # [product]: see `Covers.price`
    spare: Floats  # [product]: added to what its runs make for later days, as a share
    fill: float = 1.0  # of the vehicles, when the rounds were planned


def first_draft(rounds: tuple[Round, ...], running: Bools) -> WeekDraft:
    return WeekDraft(rounds, running, np.ones(len(running)), np.zeros(len(running)))


def draft_of(week: Week) -> WeekDraft:
    return first_draft(week.rounds, ~np.isnan(week.runs))


def week_of(draft: WeekDraft, covers: Covers) -> Week:
    usual = covers.outlook.scenario
    visited, products = visits_of(draft.rounds, usual.n_sites), usual.products
    site, day = visited.nonzero()
    draft = replace(draft, running=~np.isnan(pinned_runs(usual, np.where(draft.running, 0.0, np.nan))))
    ages, gaps = weekly_ages(draft.running), weekly_gaps(visited)[site, day]
    buffers = np.full(usual.demand.shape, np.nan)
    buffers[site, :, day] = covers.price(site, day, gaps, ages.T[day], draft.caution).buffer
    usual_gap = float(np.median(gaps)) if len(gaps) else 1.0
    reused = (products.shelf_life - np.maximum(products.min_life, usual_gap))[:, None] >= weekly_gaps(
        draft.running
    )
    spare = np.where(reused, _SPARE[1], _SPARE[0]) * usual.has_spread + draft.spare[:, None]
    runs = np.where(draft.running, np.maximum(spare, -0.2 * ~covers.strict[:, None]).round(3), np.nan)
    return Week(
        draft.rounds, runs, buffers, usual.demand.sum(axis=2).round(2), covers.crate, covers.prices.stored()
    )


def with_best_runs(draft: WeekDraft, covers: Covers) -> tuple[WeekDraft, Bools]:
    """Also the patterns of runs that come next: [rank, product, weekday]."""
    visited = visits_of(draft.rounds, covers.outlook.scenario.n_sites)
    ranked = PATTERNS[run_choices(covers, visited, draft.caution).ranked()[:, :4].T]
    return replace(draft, running=ranked[0]), ranked


def tuned(
    scenario: Scenario, covers: Covers, draft: WeekDraft, random: Generator, is_over: Callable[[], bool]
) -> WeekDraft:
    """Trades the week with other choices for all products at once. Each keeps those that did better."""
    n_products, ranked = len(draft.running), with_best_runs(draft, covers)[1]
    losses = _losses(scenario, covers, draft)
    kinds = random.permuted(np.tile(np.arange(_TRIALS), (n_products, 1)), axis=1)
    for kind in kinds.T:
        if is_over():
            break
        runs = ranked[random.integers(len(ranked), size=n_products), np.arange(n_products)]
        other = replace(
            draft,
            running=np.where((kind >= 4)[:, None], runs, draft.running),
            caution=draft.caution * 1.8 ** ((kind == 0) - 1.0 * (kind == 1)),
            spare=draft.spare + 0.05 * ((kind == 2) - 1.0 * (kind == 3)),
        )
        other_losses = _losses(scenario, covers, other)
        better = other_losses < losses - 1e-3 * np.abs(losses)
        choices = {
            name: np.where(better, getattr(other, name).T, getattr(draft, name).T).T
            for name in ("running", "caution", "spare")
        }
        draft, losses = replace(draft, **choices), np.where(better, other_losses, losses)
    return draft


def _losses(scenario: Scenario, covers: Covers, draft: WeekDraft) -> Floats:
    figures = week_figures(scenario, week_of(draft, covers), cheapest_equipment(scenario, covers.prices))
    return product_losses(covers.outlook.scenario, covers.prices, figures)
