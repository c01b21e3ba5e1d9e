"""Finds the run whose plans a new solve can start from."""

from collections.abc import Iterable

from solver.methods.job.options import Options
from solver.scenario.scenario import Scenario
from solver.system.code_cache import short_hash
from solver.workspace.records import Run

LAYOUT, STARTS_FROM = "layout", "starts_from"  # entries of a run's request
WITH_A_FRONT = ("solve", "improve", "between")


def layout_of(scenario: Scenario) -> str:
    """The same for scenarios in which a plan's indices mean the same, whatever their numbers."""
    lists = (scenario.sites, scenario.products, scenario.fleet, scenario.crates, *scenario.equipment)
    names = [tuple(one.ids) if one else () for one in lists]
    if plants := scenario.plants:
        names.append((scenario.n_plants, plants.trunks.source.tolist(), plants.trunks.end.tolist()))  # type: ignore[arg-type]
    return short_hash((names, scenario.n_periods, scenario.dates, scenario.settings.transport))


def last_front(runs: Iterable[Run], scenario: Scenario, options: Options) -> Run | None:
    """The first that has ended with plans for the same layout and objectives.

    The other methods are there to be compared, so each starts from nothing.
    """
    if options.method not in ("auto", "search"):
        return None
    wanted = layout_of(scenario), set(options.objectives or scenario.settings.objectives)
    ended = (run for run in runs if run.is_solved)
    return next(
        (run for run in ended if (run.request.get(LAYOUT), set(run.options.objectives)) == wanted), None
    )
