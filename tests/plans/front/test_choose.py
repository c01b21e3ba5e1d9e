import math

import numpy as np
import pytest

from solver.inputs.schema.problems import InputError
from solver.plans.front.choose import compromise, memberships, preferred, steps, trade_sentence, within
from solver.scenario.scenario import Settings
from tests.plans.front.fronts import front_of

SETTINGS = Settings(currency="CNY", period="day", unit="kg")
FRONT = front_of(cost=[300_000, 302_100, 308_000, 320_000], age=[1.0, 0.5, 0.25, 0.0])


def test_membership_runs_from_the_worst_to_the_best():
    assert memberships(FRONT) == pytest.approx(np.array([[1, 0], [0.895, 0.5], [0.6, 0.75], [0, 1]]))
    assert memberships(front_of(profit=[9, 5], co2=[2, 2])).tolist() == [[1, 1], [0, 1]]


@pytest.mark.parametrize(
    ("weights", "index"),
    [(None, 1), ((1, 0), 0), ((0, 1), 3), ((0.4, 0.6), 2), ((40, 60), 2), ((1e308, 1e308), 1)],
)
def test_weights_pick_the_highest_membership(weights, index):
    assert preferred(FRONT, weights) == index


def test_a_tie_goes_to_the_lower_cost():
    assert preferred(front_of(age=[0, 1], cost=[9, 5])) == 1


def test_the_compromise_can_be_a_plan_that_no_weights_pick():
    front = front_of(cost=[0, 6, 10], age=[10, 6, 0])
    assert compromise(front) == 1  # 0.85 from the ideal, where the ends are 1
    assert {preferred(front, (weight, 10 - weight)) for weight in range(11)} == {0, 2}


@pytest.mark.parametrize("weights", [(1,), (1, 1, 1), (0, 0), (-1, 2), (math.nan, 1), (math.inf, 1)])
def test_unusable_weights_are_refused(weights):
    with pytest.raises(InputError, match="weights"):
        preferred(FRONT, weights)


def test_limits_follow_each_measures_direction():
    assert within(FRONT, {"age": 0.25}) == [2, 3]
    assert within(front_of(profit=[9, 5], service=[0.8, 0.9]), {"service": 0.85}) == [1]
    assert within(front_of(cost=[1], distance=[math.nan]), {"distance": 5}) == []
    assert preferred(FRONT, (1, 0), {"age": 0.25}) == 2


@pytest.mark.parametrize(
    ("front", "limits", "words"),
    [
        (FRONT, {"cost": 1}, "within the limits"),
        (FRONT, {"speed": 1}, "not a measure"),
        (FRONT, {"age": math.nan}, "not a number"),
        (front_of(cost=[]), None, "no plans"),
    ],
)
def test_nothing_to_choose_is_an_error(front, limits, words):
    with pytest.raises(InputError, match=words):
        preferred(front, None, limits)


def test_each_step_has_a_price_and_a_verdict():
    found = steps(FRONT, SETTINGS)
    assert [(step.start, step.end, step.trade) for step in found] == [
        (0, 1, "good"),
        (1, 2, "fair"),
        (2, 3, "poor"),
    ]
    assert found[0].sentence == "0.5 days fresher costs 2,100 CNY, or 0.7%."
    assert trade_sentence(FRONT, 1, 0, SETTINGS) == "2,100 CNY less cost, but 0.5 days older."


def test_a_step_among_three_objectives_starts_from_the_nearest_plan():
    front = front_of(profit=[100, 95, 90], service=[0.8, 1.0, 0.8], co2=[50, 60, 45])
    first, second = steps(front, SETTINGS)
    assert first.sentence == "20 points more service, but 5 CNY less profit and 10 kg CO₂ more."
    assert (second.start, second.sentence) == (0, "5 kg CO₂ less costs 10 CNY of profit, or 10%.")
