"""Changes to the rules of the working day, in the planner's words and as changes to the tables."""

from collections.abc import Sequence

import numpy as np

from solver.inputs.tables.cells import quoted
from solver.inputs.tables.edit import Change, table_or_default
from solver.inputs.tables.weekdays import NEVER, SHORT, WEEKDAYS
from solver.methods.no_plan.obstacles import Need, Obstacle, clock, figure, goods, site_change
from solver.plans.wording import counted, listing, period_words
from solver.scenario.scenario import PLANT, Scenario


def days_in_words(scenario: Scenario, periods: Sequence[int]) -> str:
    if (weekdays := scenario.weekdays) is not None:
        return f"on {listing(list(dict.fromkeys(WEEKDAYS[weekdays[period]] for period in periods)))}"
    return f"in {listing([period_words(scenario, period) for period in periods])}"


def with_days(scenario: Scenario, days: str, periods: Sequence[int]) -> str:
    """A cell of days with these periods added, as weekdays where there are any."""
    added = [SHORT[scenario.weekdays[period]] if scenario.weekdays else str(period + 1) for period in periods]
    words = list(dict.fromkeys([word for word in days.split() if word != NEVER] + added))
    words.sort(key=lambda word: SHORT.index(word[:3]) if word[:3] in SHORT else 7 + int(word.split("-")[0]))
    return " ".join(words)


def more_days(scenario: Scenario, site: int, periods: Sequence[int]) -> Change:
    table = table_or_default(scenario.tables, "retailers" if site else "plant")
    ids = table["id"].tolist() if "id" in table else []
    row = ids.index(scenario.sites.ids[site]) if scenario.sites.ids[site] in ids else max(site - 1, 0)
    return site_change(
        scenario, site, "delivery_days", with_days(scenario, table["delivery_days"].iloc[row], periods)
    )


def _of_days(scenario: Scenario, need: Need) -> Obstacle:
    site, *periods = need.place
    needs = "has to send vehicles" if site == PLANT else "needs a delivery"
    return Obstacle(
        f"{quoted(scenario.sites.names[site])} {needs} {days_in_words(scenario, periods)}, besides its "
        "delivery days.",
        (more_days(scenario, site, periods),),
    )


def _of_access(scenario: Scenario, need: Need) -> Obstacle:
    (site, *added), ids = need.place, scenario.fleet.ids
    now = np.flatnonzero(scenario.sites.vehicles[site]).tolist()
    allowed, wanted = (listing([quoted(ids[kind]) for kind in kinds]) for kinds in (now, added))
    return Obstacle(
        f"Only {allowed} may stop at {quoted(scenario.sites.names[site])}; allowing {wanted} would do.",
        (site_change(scenario, site, "vehicles", ";".join(ids[kind] for kind in sorted(now + added))),),
    )


def _of_hours(scenario: Scenario, need: Need) -> Obstacle:
    site, period = need.place
    keys = {"site": scenario.sites.ids[site], "period": str(period + 1)}
    arrives = "the last vehicle is back" if site == PLANT else "its vehicle arrives"
    return Obstacle(
        f"{quoted(scenario.sites.names[site])} closes at {clock(need.value)} in "
        f"{period_words(scenario, period)}; {clock(need.needed)} would do, when {arrives}.",
        (Change("hours", keys, "closes", clock(need.needed)),),
    )


def _of_line(scenario: Scenario, need: Need) -> Obstacle:
    line, period = scenario.lines.ids[need.place[0]], need.place[1]
    return Obstacle(
        f"The line {quoted(line)} has {counted(need.value, 'minute')} in {period_words(scenario, period)}; "
        f"{figure(need.needed)} would do.",
        (Change("lines", {"line": line, "period": str(period + 1)}, "minutes", need.needed),),
    )


def _of_product(scenario: Scenario, need: Need) -> Obstacle:
    index, name = need.place[0], scenario.products.ids[need.place[0]]
    state = {
        "min_life": f"{quoted(name)} must have {counted(need.value, 'period')} of life left on delivery",
        "case_size": f"A case holds {goods(scenario, need.value, index)}",
        "batch_size": f"A batch is {goods(scenario, need.value, index)}",
    }[need.limit]
    changes = [Change("products", {"product": name}, need.limit, need.needed or "")]
    if need.limit == "batch_size":
        larger = np.flatnonzero(scenario.production.batch_size[index] > need.needed)
        keys = [{"product": name, "period": str(period + 1)} for period in larger]
        changes = [Change("production", key, need.limit, need.needed) for key in keys]
    return Obstacle(
        f"{state}; {figure(need.needed) if need.needed else 'any amount'} would do.", tuple(changes)
    )


def _of_washing(scenario: Scenario, need: Need) -> Obstacle:
    assert scenario.crates is not None
    crate = scenario.crates.ids[need.place[0]]
    return Obstacle(
        f"Washing the crate {quoted(crate)} takes {counted(need.value, 'period')}; "
        f"{figure(need.needed)} would do.",
        (Change("crates", {"crate": crate}, "wash_periods", need.needed),),
    )


def _of_mixing(scenario: Scenario, need: Need) -> Obstacle:
    assert scenario.crates is not None
    crate = scenario.crates.ids[need.place[0]]
    return Obstacle(
        f"Each product takes crates of its own; letting them share the crate {quoted(crate)} would do.",
        (Change("crates", {"crate": crate}, "mixed", "yes"),),
    )


def _of_pause(scenario: Scenario, need: Need) -> Obstacle:
    sites, site, columns = scenario.sites, need.place[0], ("pause_from", "pause_to")
    changes = [site_change(scenario, site, column, "") for column in columns]
    if "pause_from" in scenario.tables.get("hours", ()):
        keys = [{"site": sites.ids[site], "period": str(period + 1)} for period in range(scenario.n_periods)]
        changes += [Change("hours", key, column, "00:00") for key in keys for column in columns]
    begins = max(need.value, sites.opens_on[site, need.when])
    return Obstacle(
        f"{quoted(sites.names[site])} takes no deliveries from {clock(begins)} to {clock(need.needed)}; "
        "without that pause it would do.",
        tuple(changes),
    )


def _of_break(scenario: Scenario, need: Need) -> Obstacle:
    vehicle = scenario.fleet.ids[need.place[0]]
    return Obstacle(
        f"The driver of {quoted(vehicle)} needs a break after {figure(need.value)} hours; "
        f"{figure(need.needed)} would do.",
        (Change("vehicles", {"vehicle": vehicle}, "break_after_hours", need.needed),),
    )


WORDING = {
    "delivery_days": _of_days,
    "access": _of_access,
    "closes_on": _of_hours,
    "line_minutes": _of_line,
    **dict.fromkeys(("min_life", "case_size", "batch_size"), _of_product),
    "wash_periods": _of_washing,
    "mixed": _of_mixing,
    "pause": _of_pause,
    "break": _of_break,
}
"""By the name of a need's limit."""
