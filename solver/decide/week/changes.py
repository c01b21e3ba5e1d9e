"""What a transport manager must change to get from one week's rounds to another's."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from solver.decide.week.timetable import in_name_order
from solver.inputs.tables.weekdays import SHORT
from solver.plans.front.front import Front
from solver.plans.week import Week, visit_changes
from solver.plans.wording import listing
from solver.scenario.scenario import Round, Scenario


def changes_by_shop(scenario: Scenario, before: Sequence[Round], after: Sequence[Round]) -> pd.DataFrame:
    """A row for each shop with a changed visit: retailer, name, change, before and after."""
    days: dict[int, dict[tuple[str, str], list[int]]] = defaultdict(lambda: defaultdict(list))
    for change in visit_changes(before, after):
        days[change.site][change.before, change.after].append(change.weekday)
    rows = [
        (
            scenario.sites.ids[site],
            scenario.sites.names[site],
            " ".join(_instruction(old, new, weekdays) for (old, new), weekdays in days[site].items()),
            _visits(before, site),
            _visits(after, site),
        )
        for site in sorted(days)
    ]
    return pd.DataFrame(rows, columns=["retailer", "name", "change", "before", "after"])


def changes_by_round(scenario: Scenario, before: Sequence[Round], after: Sequence[Round]) -> pd.DataFrame:
    """A row for each day of a round that changes: round, weekday and change.

    That includes another vehicle or order of stops, which the measure `changes` does not count.
    """
    old, new = ({(one.name, one.weekday): one for one in rounds} for rounds in (before, after))
    changes, names, rows = visit_changes(before, after), scenario.sites.names, []
    moved = {(change.weekday, change.site): change for change in changes}
    for name in in_name_order(name for name, _ in old | new):
        for day, weekday in enumerate(SHORT):
            was, now = old.get((name, day)), new.get((name, day))
            old_stops, new_stops = (one.stops if one else () for one in (was, now))
            gained = [
                f"{names[site]} as stop {stop}" + _other("from", moved[day, site].before)
                for stop, site in enumerate(new_stops, 1)
                if site not in old_stops
            ]
            lost = [
                names[site] + _other("to", moved[day, site].after)
                for site in old_stops
                if site not in new_stops
            ]
            said = [] if bool(was) == bool(now) else ["A new trip." if now else "No longer driven."]
            said += [
                f"{verb} {listing(shops)}." for verb, shops in (("Loses", lost), ("Gains", gained)) if shops
            ]
            if now and (was is None or was.vehicle not in (-1, now.vehicle)) and len(scenario.fleet.ids) > 1:
                said.append(f"Driven by a {scenario.fleet.ids[now.vehicle]}.")
            staying = [site for site in old_stops if site in new_stops]
            if was and was.in_order and staying != [site for site in new_stops if site in old_stops]:
                said.append(f"New order: {', '.join(names[site] for site in new_stops)}.")
            if said:
                rows.append((name, weekday, " ".join(said)))
    return pd.DataFrame(rows, columns=["round", "weekday", "change"])


def changed_runs(scenario: Scenario, before: Week, after: Week) -> pd.DataFrame:
    """A row for each product that is made on other days: name, before and after."""
    names = scenario.products.ids
    if scenario.n_plants > 1:
        names = tuple(
            f"{name} for {site}" for site in scenario.sites.names[: scenario.n_plants] for name in names
        )
    runs = [~np.isnan(week.runs).reshape(len(names), -1) for week in (before, after)]
    rows = [
        (name, *(_days(np.flatnonzero(days[row])) or "Never" for days in runs))
        for row, name in enumerate(names)
    ]
    return pd.DataFrame([row for row in rows if row[1] != row[2]], columns=["name", "before", "after"])


def unchanged_plan(front: Front, index: int) -> int | None:
    """The plan that keeps today's rounds. Of several, the nearest in availability to the one at `index`."""
    own = front[index].measures["weekly_availability"]
    return min(
        (other for other, plan in enumerate(front) if plan.measures.get("changes") == 0),
        key=lambda other: abs(front[other].measures["weekly_availability"] - own),
        default=None,
    )


def _instruction(old: str, new: str, weekdays: list[int]) -> str:
    days = _days(weekdays)
    if old and new:
        return f"Move {days} from {old} to {new}."
    return f"Drop {days}." if old else f"Add {days}, on {new}."


def _visits(rounds: Sequence[Round], site: int) -> str:
    days: dict[str, list[int]] = defaultdict(list)
    for one in rounds:
        if site in one.stops:
            days[one.name].append(one.weekday)
    return "; ".join(f"{_days(weekdays)}: {name}" for name, weekdays in days.items()) or "No visit"


def _days(weekdays: Iterable[int]) -> str:
    """Three or more in a row are a range, as in Mon–Sat."""
    runs = groupby(enumerate(sorted(weekdays)), lambda place: place[1] - place[0])
    names = ([SHORT[day] for _, day in run] for _, run in runs)
    return " ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else " ".join(run) for run in names)


def _other(word: str, name: str) -> str:
    return f" ({word} {name})" if name else ""
