import math
from statistics import mean, stdev

import pytest
from pytest import approx

from solver.inputs.schema.problems import InputError
from solver.plans.front.indicators import compare_fronts, hypervolumes
from tests.plans.front.fronts import front_of

# Scaled, the best front is (0, 1), (0.25, 0.5), (1, 0), and the other is (0, 1), (0.5, 0.75).
BEST, OTHER = [(10, 5), (11, 3), (14, 1)], [(10, 5), (12, 4)]


def test_two_objectives():
    table = compare_fronts({"best": BEST, "other": OTHER})
    area = 0.25 * 0.1 + 0.75 * 0.6 + 0.1 * 1.1
    short, long = math.hypot(0.25, 0.5), math.hypot(0.75, 0.5)
    assert table.loc["best"].to_dict() == approx(
        {"plans": 3, "hypervolume": area, "hypervolume_ratio": 1, "e_dominance": 1, "not_dominated": 1}
        | {"spacing": stdev([0.75, 0.75, 1.25]), "diversity": (long - short) / (long + short)}
        | {"mean_ideal_distance": mean([1, short, 1])}
    )
    less, missed, gap = 0.5 * 0.1 + 0.6 * 0.35, math.hypot(0.5, 0.75), math.hypot(0.5, 0.25)
    assert table.loc["other"].to_dict() == approx(
        {"plans": 2, "hypervolume": less, "hypervolume_ratio": less / area, "not_dominated": 0.5}
        | {"e_dominance": mean([1, 4 / 3, 4 / 1]), "spacing": 0, "diversity": missed / (missed + gap)}
        | {"mean_ideal_distance": mean([1, missed])}
    )


def test_three_objectives():
    row = compare_fronts({"corners": [(0, 1, 1), (1, 0, 1), (1, 1, 0)]}).iloc[0]
    assert row["hypervolume"] == approx(3 * 1.1 * 0.1**2 - 2 * 0.1**3)
    assert (row["spacing"], row["diversity"], row["mean_ideal_distance"]) == approx((0, 0, 2**0.5))


def test_one_objective_where_higher_is_better():
    table = compare_fronts({"high": front_of(profit=[100]), "low": front_of(profit=[90])})
    assert table["hypervolume"].tolist() == approx([1.1, 0.1])
    assert table["e_dominance"].tolist() == approx([1, 1.1])
    assert table["not_dominated"].tolist() == [1, 0]


def test_dominated_and_repeated_plans_do_not_count():
    assert compare_fronts({"one": [(1, 2), (1, 2), (2, 1), (3, 3)]})["plans"].tolist() == [2]


def test_empty_and_identical_fronts():
    fronts = {"none": front_of(cost=[], age=[]), "a": [(5, 0)], "b": [(5 + 1e-12, 0)]}
    assert hypervolumes(fronts) == approx({"none": 0, "a": 1.21, "b": 1.21})
    assert compare_fronts(fronts)["not_dominated"].tolist()[1:] == [1, 1]


@pytest.mark.parametrize(
    ("fronts", "objectives"),
    [
        ({"a": [(1, 2)], "b": [(1, 2, 3)]}, None),
        ({"a": front_of(distance=[math.nan])}, None),
        ({"a": front_of(cost=[1])}, ["speed"]),
    ],
)
def test_fronts_that_cannot_be_compared_are_refused(fronts, objectives):
    with pytest.raises(InputError):
        compare_fronts(fronts, objectives)
