"""Today's plans, from the plan that was carried out yesterday."""

import time
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from solver.methods.firm_orders import unmet_in
from solver.methods.job.job import Job
from solver.methods.job.options import Options, Progress, Result
from solver.methods.no_plan.quick_checks import quick_checks
from solver.methods.solve import solve_iter
from solver.methods.week.coming.days import bent_schedule, coming_days, plan_under, unbent_days
from solver.methods.week.coming.searched_days import SEARCHED, searched_days
from solver.methods.week.coming.sites import site_days
from solver.methods.week.costs.loads import covers_for
from solver.methods.week.costs.prices import Prices, prices_at
from solver.methods.week.pinned_week import pinned_week
from solver.methods.week.search.drafts import draft_of, week_of
from solver.methods.week.search.drift import drift
from solver.methods.week.search.targets import WeekTarget, WeekTargets
from solver.plans.evaluator.week.by_site import whole_week
from solver.plans.evaluator.week.outlook import coming_outlook, usual_outlook
from solver.plans.evaluator.week.schedule import Schedule, schedule_of
from solver.plans.evaluator.week.site_figures import why_not_for
from solver.plans.front.front import Solution
from solver.plans.objectives import is_weekly
from solver.plans.plan import Plan
from solver.plans.suppliers import suppliers
from solver.plans.week import Week
from solver.plans.wording import amount, counted, percent
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.standing import NO_SUPPLY, sites_apart

NEW_WEEK = "A new week could"
"""A result's message has these words when sales have drifted so far that a new week would pay."""

_LOOKING_SHARE, _LOOKING_SECONDS = 0.5, 20.0  # of the time, and at most, for a new week
_DEFAULTS = Options()


def morning_iter(
    earlier: Scenario, carried_out: Plan, scenario: Scenario, options: Options = _DEFAULTS
) -> Iterator[Progress | Result]:
    """`scenario` is today's, from `next_day`.

    It yields progress as `solve_iter` does, and the result last.

    With a weekly objective there is one plan: the standing week's coming days. Otherwise yesterday's stops
    and runs are kept where no change pays, they lead into a standing week, and the plans differ in their
    quantities.
    """
    job = Job(scenario, options)
    job.trims, standing = False, is_weekly(job.objectives)
    if carried_out.week and why_not_for(scenario, carried_out.week):
        carried_out = replace(carried_out, week=None)
    if scenario.pins and quick_checks(scenario):
        notes: list[str] = []  # the solve below names the pin at once
    elif carried_out.week is not None and standing:
        notes = yield from _under_the_week(job, pinned_week(scenario, carried_out.week))
    elif not standing and options.method in ("auto", "search"):
        notes = yield from _from_yesterday(job, earlier, carried_out)
    if len(front := job.archive.front(options.points)):
        notes += filter(None, [unmet_in(scenario, front)])
        yield Result(front, "feasible", " ".join(notes), time.monotonic() - job.started)
        return
    seconds = max(job.effort().seconds, options.time_limit / 2) if job.timed else options.time_limit
    for update in solve_iter(scenario, replace(options, time_limit=seconds)):
        if isinstance(update, Result) and len(update.front):
            message = f"{update.message} They were planned afresh, and not from yesterday's plan."
            update = replace(update, message=message)
        yield update


def morning(earlier: Scenario, carried_out: Plan, scenario: Scenario, options: Options = _DEFAULTS) -> Result:
    """Today's plans. See `morning_iter`."""
    *_, result = morning_iter(earlier, carried_out, scenario, options)
    assert isinstance(result, Result)
    return result


def _progress(job: Job, activity: str) -> Progress:
    seconds = time.monotonic() - job.started
    return Progress(job.archive.front(job.options.points), seconds, job.fraction, activity)


def _looking(job: Job) -> Options:
    """For the search of a new week."""
    seconds = min(_LOOKING_SHARE * job.options.time_limit, _LOOKING_SECONDS)
    return replace(job.options, objectives=("weekly_profit",), points=1, time_limit=seconds, min_served=None)


def _under_the_week(job: Job, week: Week) -> Generator[Progress, None, list[str]]:
    scenario, notes = job.scenario, ["Set the quantities of the standing week."]
    yield _progress(job, "Setting today's quantities.")
    if job.offer(coming_days(scenario, week)) is None:
        yield _progress(job, "The week cannot meet the coming days' demand. Planning them afresh.")
        if (days := searched_days(job)) is None or job.offer(replace(days, week=week)) is None:
            return []
        notes = [SEARCHED]
    yield _progress(job, "Checking that the week still suits the sales.")
    if found := drift(scenario, week, _looking(job)):
        gain = amount(round(found.gain), scenario.settings.currency)
        pays = f"earn about {gain} more a week" if found.gain >= 0.5 else "serve its trade-off better"
        moved = percent(round(found.moved, 2))
        notes.append(f"Sales have moved by {moved} since the week was planned.")
        notes.append(f"{NEW_WEEK} {pays}: solve again.")
    return notes


def _from_yesterday(job: Job, earlier: Scenario, carried_out: Plan) -> Generator[Progress, None, list[str]]:
    scenario, targets, week = job.scenario, WeekTargets(job.objectives, None), carried_out.week

    def prices(target: WeekTarget) -> Prices:
        return prices_at(usual_outlook(scenario).scenario, job.objectives, np.array(target.weights))

    yield _progress(job, "Looking at the days beyond the plan.")
    if week is None:
        week = _first_week(job, carried_out, prices(targets.first))
    elif found := drift(scenario, week, _looking(job)):
        week = found.week
    if week is None:
        return []
    sites = site_days(scenario, pinned_week(scenario, week), unbent_days)
    schedules = {}
    for plant, site in sites.scenarios.items():
        own, yesterdays = sites.weeks[plant], sites.share(plant, earlier, carried_out)
        schedules[plant] = bent_schedule(site, own, _leading_into(own, earlier, yesterdays, site))

    def priced(plant: int, target: WeekTarget) -> Plan:
        own, usual = sites.weeks[plant], usual_outlook(sites.scenarios[plant])
        new = week_of(draft_of(own), covers_for(usual, prices(target), own.crate))
        return plan_under(schedules[plant], replace(new, runs=own.runs, planned_for=own.planned_for))

    found_at, target, random = dict[Solution, WeekTarget](), targets.first, job.random(0)
    for tried in range(1 if job.wants_one_plan else 2 * job.options.points):
        if tried > 1 and (
            job.over
            or len(job.archive.everything) >= job.options.points
            or tried > (job.options.iterations or tried)
        ):
            break
        if solution := job.offer(sites.joined({plant: priced(plant, target) for plant in schedules})):
            found_at[solution] = target
        yield _progress(job, "Setting the quantities.")
        target = targets.next(job.archive.everything, found_at, random, hurried=False)
    plans = counted(len(job.archive.front(job.options.points)), "plan")
    return [f"Found {plans}, starting from yesterday's."]


def _first_week(job: Job, plan: Plan, prices: Prices) -> Week | None:
    """Each of several sites keeps its shops."""
    from solver.methods.week.search.run import best_week  # it loads the kernel

    scenario, options = job.scenario, _looking(job)
    if not scenario.plants:
        return best_week(Job(scenario, options), prices)
    apart = sites_apart(scenario, NO_SUPPLY, suppliers(scenario, plan))
    options = replace(options, time_limit=options.time_limit / len(apart.scenarios))
    weeks = {
        plant: week
        for plant, site in apart.scenarios.items()
        if (week := best_week(Job(site, options), prices))
    }
    return whole_week(scenario, NO_SUPPLY, apart, weeks) if len(weeks) == len(apart.scenarios) else None


def _leading_into(week: Week, earlier: Scenario, plan: Plan, scenario: Scenario) -> Schedule:
    """The plan's stops and runs for as long as it lasts, and then the week's."""
    assert earlier.dates and scenario.dates
    passed, later = (scenario.dates[0] - earlier.dates[0]).days, schedule_of(week, coming_outlook(scenario))
    left = int(np.clip(earlier.n_periods - passed, 0, scenario.n_periods))
    routes = [
        route._replace(period=route.period - passed, departure=None)
        for route in plan.routes
        if 0 <= route.period - passed < left
    ]
    visits, runs = later.visits.copy(), later.runs.copy()
    visits[:, :left] = False
    for route in routes:
        visits[route.stops, route.period] = True
    spare = np.nan_to_num(np.fmax.reduce(week.runs, axis=1))[:, None]
    setups = plan.setups(earlier.n_products, earlier.n_periods)[:, passed : passed + left]
    runs[:, :left] = np.where(setups, spare, np.nan)
    routes += [route for route in later.routes if route.period >= left]
    return replace(later, routes=tuple(routes), visits=visits, runs=runs)
