"""A week to look at while the search compiles."""

from dataclasses import replace

import numpy as np

from solver.methods.job.job import Job
from solver.methods.practices.stand_in import practice_plans
from solver.methods.week.coming.days import unbent_days
from solver.methods.week.costs.loads import covers_for
from solver.methods.week.costs.prices import prices_at
from solver.methods.week.naming import named
from solver.methods.week.search.as_driven import as_driven
from solver.methods.week.search.drafts import first_draft, week_of, with_best_runs
from solver.plans.evaluator.day.dispatch import usual_crate
from solver.plans.evaluator.week.outlook import usual_outlook
from solver.plans.front.front import Solution
from solver.scenario.usual_week import WEEK


def week_to_show(job: Job) -> Solution | None:
    """With today's rounds if they are kept, or else with the routes of a practice in the usual week.

    Putting the stops of today's rounds in order, where the table does not, waits for the tours kernel.
    """
    scenario, outlook = job.scenario, usual_outlook(job.scenario)
    usual = outlook.scenario
    covers = covers_for(outlook, prices_at(usual, ["profit"], np.ones(1)), usual_crate(usual))
    whole = replace(usual.certain, demand=np.ceil(usual.demand))
    practised = (named(plan.routes, usual.n_sites) for plan in practice_plans(whole))
    for rounds in (
        [as_driven(scenario)[0]] if scenario.rounds and scenario.settings.keep_rounds else practised
    ):
        draft = with_best_runs(first_draft(rounds, np.ones((usual.n_products, WEEK), bool)), covers)[0]
        if found := job.check(unbent_days(scenario, week_of(draft, covers))):
            return found
    return None
