import pytest

from pages.parts.explore.concerns import concerns_of
from pages.parts.explore.view import PlanView
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.build import build_scenario
from tests.pages.samples import store_wasteful

MILK, OAT, CREAM = range(3)
NORTH, SOUTH = 1, 2


@pytest.fixture
def concerns(workspace):
    run = store_wasteful(workspace)
    scenario, plan = build_scenario(workspace.tables(run)), workspace.front(run)[0].plan
    return concerns_of(PlanView(scenario, "", plan, 1, evaluate(scenario, plan)))


def listed(concern, axis, **focus):
    return [(entry.index, entry.value) for entry in concern.ranked(axis, focus)]


def test_the_worst_come_first_and_those_with_nothing_are_left_out(concerns):
    assert listed(concerns["Waste"], "product") == [(CREAM, 30), (OAT, 5)]
    assert [entry.share for entry in concerns["Waste"].ranked("site")] == [30 / 60, 5 / 60]
    assert listed(concerns["Shortage"], "product") == [(MILK, 40), (CREAM, 30), (OAT, 20)]


def test_age_is_the_mean_of_what_is_sold(concerns):
    assert listed(concerns["Age"], "site") == [(NORTH, 2), (SOUTH, 1.5)]


def test_a_focus_narrows_the_other_lists_but_not_its_own(concerns):
    assert listed(concerns["Waste"], "period", product=OAT) == [(1, 5)]
    assert listed(concerns["Waste"], "site", product=OAT, period=0) == []
    assert len(listed(concerns["Waste"], "product", product=OAT)) == 2
