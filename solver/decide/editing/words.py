"""Days, trips, edits and broken rules, as a planner calls them."""

import re
from collections.abc import Sequence

import numpy as np

from solver.decide.editing.edit import Edit
from solver.decide.editing.routes import Placement, transport_cost, vehicles_out
from solver.decide.vehicle_names import vehicle_name
from solver.inputs.schema.types import Floats
from solver.inputs.tables.weekdays import WEEKDAYS
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.measures import MONEY, WEEKLY
from solver.plans.plan import Plan
from solver.plans.round_names import round_names
from solver.plans.wording import amount, counted, day_name, listing
from solver.scenario.scenario import PLANT, Scenario

_NAMED = 3  # changes; more are only counted
_LONG_FRACTION = re.compile(r"(?<=\d\.\d\d)\d{1,3}\b")


def day_words(scenario: Scenario, period: int, weekly: bool = False) -> str:
    if weekly:
        return f"{WEEKDAYS[period]}s"
    if scenario.dates:
        return day_name(scenario.dates[period])
    return f"{scenario.settings.period} {period + 1}"


def on_day(scenario: Scenario, period: int, weekly: bool = False) -> str:
    by_day = weekly or scenario.dates or scenario.settings.period == "day"
    return f"{'on' if by_day else 'in'} {day_words(scenario, period, weekly)}"


def trip_names(scenario: Scenario, plan: Plan, period: int) -> dict[int, str]:
    """By route: its vehicle, as on the driver's sheet, after its round if it has one."""
    rounds, names = round_names(scenario, plan), {}
    for vehicle, trips in vehicles_out(plan, period).items():
        for trip, route in enumerate(trips, 1):
            name = vehicle_name(scenario, *vehicle)
            several = f"{name}, trip {trip}" if len(trips) > 1 else name
            names[route] = f"{rounds[route]} ({name})" if rounds[route] else several
    return names


def trip_words(scenario: Scenario, plan: Plan, place: Placement) -> str:
    """The trip that a place is on."""
    trips = vehicles_out(plan, place.period).get((place.vehicle, place.number), [])
    if place.trip < len(trips):
        return trip_names(scenario, plan, place.period)[trips[place.trip]]
    return f"a new trip of {vehicle_name(scenario, place.vehicle, place.number)}"


def telling_measures(scenario: Scenario, objectives: Sequence[str], weekly: bool) -> list[str]:
    """Those in which an edit shows. One of a single day leaves a standing week's own figures as they are."""
    if weekly:
        return ["weekly_profit", "weekly_availability", "weekly_waste"]
    dated = [name for name in objectives if name not in WEEKLY]
    money = ("expected_profit" if scenario.has_spread else "profit") if scenario.prices.any() else "cost"
    if {*MONEY, "expected_profit"}.isdisjoint(dated):
        dated.insert(0, money)
    served = ("availability", "expected_waste") if scenario.has_spread else ("service", "waste")
    return list(dict.fromkeys([*dated, *served, "distance"]))


def edit_words(scenario: Scenario, plan: Plan, edit: Edit, place: Placement | None) -> str:
    """`scenario` and `plan` are the `edited_days` from before the edit."""
    names, when = scenario.sites.names, on_day(scenario, edit.period, edit.weekly)
    shop, product = names[edit.site or PLANT], scenario.products.ids[edit.product or 0]
    goods = f"{amount(edit.quantity or 0.0, scenario.settings.unit)} of {product}"
    if place:
        where = trip_words(scenario, plan, place)
        if place.trip < len(vehicles_out(plan, place.period).get((place.vehicle, place.number), ())):
            where += ", as the first stop" if place.after == PLANT else f", after {names[place.after]}"
        if edit.action == "add":
            return f"Added {shop} {when} to {where}."
        if edit.target != edit.period:
            days = (day_words(scenario, period, edit.weekly) for period in (edit.period, edit.target))
            return f"Moved {shop} from {' to '.join(days)}, on {where}."
        return f"Moved {shop} {when} to {where}."
    if edit.action == "drop":
        return f"Dropped {shop} {when}."
    if edit.action == "load":
        return f"{shop} {'is topped up to' if edit.weekly else 'gets'} {goods} {when}."
    plant = shop if scenario.n_plants > 1 else "The plant"
    if not edit.quantity:
        return f"{plant} makes no {product} {when}."
    return f"{plant} makes {product if edit.weekly else goods} {when}."


def side_effects(scenario: Scenario, loads: Floats, output: Floats) -> list[str]:
    """From the other changes in the loads [site, product, period] and in the output [product, period]."""

    def change(by: float) -> str:
        return f"{amount(abs(by), scenario.settings.unit)} {'more' if by > 0 else 'less'}"

    def sentence(phrases: Sequence[str], many: str, total: float) -> str:
        in_all = f"{change(total)} in all" if abs(total) > NOTHING else "with the same total"
        return f"{listing(list(phrases))}." if len(phrases) <= _NAMED else f"{many} change, {in_all}."

    net, found = loads.sum(axis=1), []
    if len(stops := np.argwhere((np.abs(loads) > NOTHING).any(axis=1)).tolist()):
        phrases = [
            (f"{scenario.sites.names[site]} gets " if not place or site != stops[place - 1][0] else "")
            + (change(net[site, period]) if abs(net[site, period]) > NOTHING else "other goods")
            + f" {on_day(scenario, period)}"
            for place, (site, period) in enumerate(stops[: _NAMED + 1])
        ]
        shops = {scenario.sites.names[site] for site, _ in stops}
        whose = shops.pop() if len(shops) == 1 else counted(len(shops), "shop")
        found.append(sentence(phrases, f"{counted(len(stops), 'load')} for {whose}", net.sum()))
    if len(runs := np.argwhere(np.abs(output) > NOTHING).tolist()):
        phrases = [
            ("The plants make " if scenario.n_plants > 1 else "The plant makes ") * (not place)
            + f"{change(output[product, period])} of {scenario.products.ids[product]} "
            + on_day(scenario, period)
            for place, (product, period) in enumerate(runs[: _NAMED + 1])
        ]
        found.append(sentence(phrases, counted(len(runs), "run"), output.sum()))
    return found


def weekly_transport(scenario: Scenario, before: Evaluation, after: Evaluation) -> list[str]:
    """The part of a week's change that does not depend on the sales that were drawn."""
    if before.week is None or after.week is None:
        return []
    old, new = (transport_cost(week.transport.costs) for week in (before.week, after.week))
    if abs(new - old) < 0.005:
        return []
    money = amount(round(abs(new - old), 2), scenario.settings.currency)
    return [f"Vehicles and drivers cost {money} {'more' if new > old else 'less'} a week."]


def broken_words(scenario: Scenario, evaluation: Evaluation) -> list[str]:
    """The evaluator's messages, with days and vehicles by name in place of periods and routes by number."""
    plan, found, names = evaluation.plan, [], dict[int, dict[int, str]]()
    numbers = plan.route_numbers()
    for breach in evaluation.broken:
        text = breach.message
        if breach.value is None or breach.limit is None or abs(breach.value - breach.limit) >= 0.01:
            text = _LONG_FRACTION.sub("", text)
        if breach.period and breach.period <= scenario.n_periods:
            period = breach.period - 1
            if period not in names:
                names[period] = {
                    numbers[route]: name for route, name in trip_names(scenario, plan, period).items()
                }
            text = text.removeprefix(f"Period {breach.period}: ")
            if (route := re.match(r"Route (\d+)", text)) and int(route[1]) in names[period]:
                name = names[period][int(route[1])]
                text = name + "," * ("," in name) + text[route.end() :]
            day = day_words(scenario, period)
            text = f"{day[:1].upper()}{day[1:]}: {text}"
        found.append(text)
    return found
