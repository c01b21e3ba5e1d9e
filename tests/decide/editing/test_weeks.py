"""An edit for every week changes the standing week, and the coming days with it."""

from dataclasses import replace

import numpy as np
import pytest

from solver.decide.editing.apply import edit_plan
from solver.decide.editing.edit import Edit
from solver.decide.editing.pins import edit_pins
from solver.decide.editing.settling import loads_of
from solver.inputs.schema.problems import InputError
from solver.methods.week.coming.days import unbent_days
from solver.plans.evaluator.week.by_site import usual_levels
from tests import small_dairy
from tests.week_samples import FRI, MON, NORTH, WED, front, scenario

A, B, C = 1, 2, 3
THU = 3


def edited(*arguments, **more):
    found = edit_plan(scenario(), front()[1].plan, Edit(*arguments, **more, weekly=True))
    assert not found.broken
    return found


def rounds(plan, weekday):
    return {one.name: set(one.stops) for one in plan.week.rounds if one.weekday == weekday}


def test_a_stop_joins_another_round_in_the_week_and_in_the_coming_days():
    found = edited("move", FRI, C, after=B)
    assert rounds(found.plan, FRI) == {NORTH: {A, B, C}} and found.plan.routes[-1].stops == (A, B, C)
    assert (
        found.change["weekly_profit"] == pytest.approx(50 - np.hypot(20, 30)) and found.change["changes"] == 1
    )
    pins = edit_pins(scenario(), found.plan, found.edit)
    assert [(pin["period"], pin["number"], pin["after"]) for pin in pins] == [("Fri", "1", "B")]


def test_an_edit_of_one_day_leaves_the_week_alone():
    plan = front()[1].plan
    found = edit_plan(scenario(), plan, Edit("move", FRI, C, after=B))
    assert found.plan.week is plan.week and found.change["weekly_profit"] == 0 and found.change["profit"] > 0


@pytest.mark.parametrize(
    "edit",
    [
        Edit("drop", WED, C),
        Edit("drop", MON, A),
        Edit("add", THU, C),
        Edit("move", WED, B, to_period=THU),
        Edit("run", WED, product=0, quantity=0),
        Edit("run", THU, product=0, quantity=1),
    ],
)
def test_the_coming_days_are_those_that_the_changed_week_would_give(edit):
    found = edit_plan(scenario(), front()[1].plan, replace(edit, weekly=True))
    afresh = unbent_days(scenario(), found.plan.week)
    assert loads_of(scenario(), found.plan) == pytest.approx(loads_of(scenario(), afresh))
    assert not found.broken and found.plan.week is not front()[1].plan.week


def test_a_run_of_the_week_moves_the_coming_days_output():
    assert edited("run", WED, product=0, quantity=0).evaluation.goods.produced[0].tolist() == [
        120,
        0,
        0,
        0,
        90,
        0,
        0,
    ]


def test_a_level_becomes_a_buffer_where_demand_is_uncertain():
    dairy, plan = small_dairy.scenario(), small_dairy.solution(1).plan
    level = usual_levels(dairy, plan.week)[0][A, 0, WED]
    found = edit_plan(dairy, plan, Edit("load", WED, A, 0, level + 20, weekly=True))
    assert (
        usual_levels(dairy, found.plan.week)[0][A, 0, WED] == pytest.approx(level + 20) and not found.broken
    )
    more = loads_of(dairy, found.plan) - loads_of(dairy, plan)
    assert (
        more[A, 0, WED] == 20 and not np.delete(more, A, 0).any() and found.change["weekly_availability"] > 0
    )
    with pytest.raises(InputError, match="follows from the demand"):
        edited("load", WED, A, 0, 50)
