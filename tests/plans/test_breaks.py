"""Shop A is 10 km east of the plant, B 20 and C 30. A km takes a minute, and each stop 15."""

import pytest

from solver.decide.handover.driver_sheets import driver_sheets
from solver.decide.handover.loading_lists import loading_lists
from solver.inputs.schema.problems import InputError
from solver.methods.no_plan.explanation import explain
from solver.methods.routing import Loads, driving_rates, route_period
from solver.plans.departures import with_best_departures
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.files.export import plan_files, plan_tables
from solver.plans.files.reading import read_plan
from solver.plans.halts import opening_hours
from solver.plans.plan import Plan, Route, rows
from tests.small_cases import run, shops

A, B, C = 1, 2, 3
BREAKS = {"break_after_hours": 1, "break_minutes": 20}
LUNCH = {"pause_from": "06:30", "pause_to": "07:00"}


def day(a=(), b=(), c=(), van=(), plant=(), **tables):
    retailers = [
        {"id": name, "x": 10 * at, "y": 0, "service_minutes": 15, **dict(own)}
        for at, (name, own) in enumerate(zip("ABC", (a, b, c), strict=True), 1)
    ]
    van, plant = {"speed_kmh": 60, "max_trips": 2, **dict(van)}, {"opens": "06:00", **dict(plant)}
    return shops([1], [1], [1], van=van, plant=plant, retailers=retailers, **tables)


def driving(*trips, departures=(None, None)):
    sites = [site for trip in trips for site in trip]
    route = [index for index, trip in enumerate(trips) for _ in trip]
    return Plan(
        routes=tuple(Route(0, 0, trip, 0, leaves) for trip, leaves in zip(trips, departures, strict=False)),
        production=rows("production", quantity=3),
        deliveries=rows("deliveries", route=route, site=sites, quantity=1),
        sales=rows("sales", site=sites, quantity=1),
    )


TOUR = driving((A, B, C))


def halts(scenario, plan=TOUR):
    assert evaluate(scenario, plan).broken == ()
    return (
        plan_tables(scenario, plan)["breaks"][["site", "reason", "start", "end"]]
        .agg(" ".join, axis=1)
        .tolist()
    )


def broken(scenario, plan=TOUR):
    return [breach.rule for breach in evaluate(scenario, plan).broken]


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"b": LUNCH}, ["B wait 06:35 07:00"]),
        ({"van": BREAKS}, ["C break 07:00 07:20"]),
        ({"van": BREAKS, "b": LUNCH}, ["B break 06:35 07:00", "C break 07:40 08:00"]),
        # The 10 minutes of waiting are half of the break.
        ({"van": BREAKS | {"break_after_hours": 1.25}, "b": {"opens": "06:45"}}, ["B break 06:35 06:55"]),
        # There is no time for it before C closes, so it comes after unloading.
        ({"van": BREAKS | {"break_after_hours": 1.25}, "c": {"closes": "07:00"}}, ["C break 07:15 07:35"]),
    ],
)
def test_breaks_and_waits_fall_where_they_cost_least(parts, expected):
    assert halts(day(**parts)) == expected


def test_unloading_may_start_as_the_pause_does():
    legs = evaluate(day(b=LUNCH | {"pause_from": "06:35"}), TOUR).legs
    assert legs.service_start.tolist() == [370, 395, 420, 465]


@pytest.mark.parametrize(
    ("parts", "rule"),
    [
        ({"b": LUNCH | {"closes": "06:50"}}, "Time window"),
        ({"van": BREAKS, "c": {"closes": "07:10"}}, "Time window"),
        ({"van": BREAKS | {"break_after_hours": 0.45}}, "Driver's break"),  # the way back takes 0.5
        ({"van": BREAKS | {"max_hours": 2}}, "Shift length"),
        ({"van": BREAKS, "plant": {"closes": "08:00"}}, "Plant hours"),
    ],
)
def test_what_a_pause_or_a_break_makes_impossible_is_named(parts, rule):
    assert broken(day(**parts)) == [rule]


def test_a_break_at_the_plant_survives_an_export_and_must_fit_before_the_departure():
    van = BREAKS | {"break_after_hours": 1.6, "speed_kmh": 59}
    scenario = day(van=van, a={"closes": "06:11"})
    plan = with_best_departures(scenario, driving((A,), (B, C)))
    assert [halt[:7] for halt in halts(scenario, plan)] in (["P break"], ["B break"], ["C break"])
    again = read_plan(scenario, plan_files(scenario, plan))
    assert halts(scenario, again) == halts(scenario, plan)
    assert halts(scenario, driving((A,), (B, C), departures=(None, 480)))[0].startswith("P break 06:35")
    assert broken(scenario, driving((A,), (B, C), departures=(None, 390))) == ["Departure"]


def test_hours_replace_a_pause_or_lift_it():
    hours = [{"site": "A", "pause_from": "09:00", "pause_to": "09:00"}, {"site": "C", **LUNCH}]
    scenario = day(a=LUNCH, b=LUNCH | {"opens": "06:00", "closes": "09:00"}, hours=hours)
    assert [opening_hours(scenario, site, 0) for site in (A, B, C)] == [
        "",
        "06:00–06:30 and 07:00–09:00",
        "until 06:30 and from 07:00",
    ]


def test_half_a_pause_or_a_break_is_pointed_out():
    with pytest.raises(InputError, match="none for pause_to"):
        day(a={"pause_from": "12:00"})
    with pytest.raises(InputError, match="ends before it begins"):
        day(a={"pause_from": "12:00", "pause_to": "02:00"})
    scenario = day(van={"break_after_hours": 4})
    assert not scenario.uses("break_minutes") and "No breaks are planned" in scenario.remarks[0].message


def test_the_sheets_show_breaks_waits_and_shared_crates():
    sheet = driver_sheets(day(van=BREAKS, a={"opens": "06:15"}), TOUR)
    assert "Wait until <b>06:15</b>" in sheet and "<b>Break 06:55–07:15</b> after unloading" in sheet
    bakery = shops(
        [1],
        products=[{"product": "cake"}, {"product": "bun"}],
        demand=[{"retailer": "A", "product": name, "1": 3} for name in ("cake", "bun")],
        crates=[{"crate": "tray", "capacity": 8, "mixed": "yes", "purchase_cost": 1}],
    )
    plan = run(bakery, "exact", "cost").front[0].plan
    assert "Leave <b>1 crate</b>, products packed together" in driver_sheets(bakery, plan)
    assert loading_lists(bakery, plan).count("<td>shared</td>") == 2


def test_routing_keeps_pauses_and_breaks():
    scenario = day(a=LUNCH | {"pause_from": "06:05"}, b={"closes": "06:30"}, van=BREAKS | {"max_trips": 1})
    units = scenario.demand.sum(1)
    loads, rates = Loads(units, *[0 * units] * 4), driving_rates(scenario, {"cost": 1})
    (route,) = route_period(scenario, 0, loads, rates, iterations=20)
    assert route.stops[0] == B and broken(scenario, driving(route.stops)) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"van": BREAKS | {"break_after_hours": 0.15}}, "needs a break after 0.15 hours;"),
        (
            {"a": {"pause_from": "06:05", "pause_to": "06:20"}, "van": {"count": 1}}
            | {"b": {"opens": "06:35", "closes": "06:35"}, "c": {"opens": "07:00", "closes": "07:00"}}
            | {"plant": {"closes": "07:45"}},
            "takes no deliveries from 06:05 to 06:20",
        ),
    ],
)
def test_the_explanation_eases_them(parts, words):
    (obstacle,) = explain(day(**parts))
    assert words in obstacle.message
