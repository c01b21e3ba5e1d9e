"""Each rule has a plan that breaks it and no other."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver.plans.evaluator.evaluate import evaluate
from solver.plans.files.export import plan_tables
from solver.plans.plan import LAYOUTS, Plan, Route, rows
from tests.plans.tiny import BOX, A, B, crated, one_tour, sales, tiny, via_carrier

CARRIER = {"transshipment_cost": 1}
ON_SALE = {"crates_emptied": "on_sale"}
TWO_TRIPS = {
    "routes": (Route(0, 0, (A,)), Route(0, 0, (B,))),
    "deliveries": rows("deliveries", route=[0, 1], site=[A, B], quantity=[10, 5]),
}
OLD_STOCK = {"milk": {"shelf_life": 3}, "stock": [{"site": "A", "age": 1, "quantity": 1}]}
FORKS = [{"equipment": "fork", "use": "loading"}]


def short(**amounts):
    """A gets and sells one unit too few in period 2."""
    return one_tour(a=9, sales=sales(a=(4, 5)), shortages=rows("shortages", period=1, site=A, **amounts))


def moves(**columns):
    return rows("crate_moves", route=[0, 0], site=[A, B], **columns)


def sells_old_first():
    return one_tour(a=9, sales=np.append(sales(a=(3, 6)), rows("sales", period=0, site=A, age=1, quantity=1)))


# rule, scenario, plan, and the breach's period, site, value and limit
CASES = [
    ("Production capacity", {"production": {"capacity": 14}}, one_tour(), (1, "P", 15, 14)),
    ("Minimum production", {"production": {"minimum": 1}}, one_tour(), (2, "P", 0, 1)),
    ("Stock to send", {}, one_tour(production=rows("production", quantity=14)), (1, "P", 15, 14)),
    ("Stock to sell", {}, one_tour(a=9), (2, "A", 6, 5)),
    ("Safety stock", {"a": {"safety_stock": 1}}, one_tour(a=11), (2, "A", 0, 1)),
    ("Storage capacity", {"a": {"capacity": 9}}, one_tour(), (1, "A", 10, 9)),
    (
        "Storage capacity",
        {"a": {"capacity": 5}, "settings": {"capacity_rule": "end_of_period"}},
        one_tour(),
        (1, "A", 6, 5),
    ),
    (
        "Storage capacity",
        {"plant": {"capacity": 1}},
        one_tour(production=rows("production", period=[0, 1], quantity=[15, 2])),
        (2, "P", 2, 1),
    ),
    ("Product storage", {"holding": [{"site": "A", "capacity": 9}]}, one_tour(), (1, "A", 10, 9)),
    ("Unmet demand", {}, short(lost=0), (2, "A", 5, 6)),
    ("Unmet demand", {"milk": {"backorder_cost": 1}}, short(lost=0), (2, "A", 5, 6)),
    ("Sales beyond demand", {}, one_tour(a=11, sales=sales(a=(5, 6))), (1, "A", 5, 4)),
    ("Lost sales", {}, short(lost=1), (2, "A", 1, 0)),
    ("Outsourcing", {}, short(outsourced=1), (2, "A", 1, 0)),
    (
        "Outsourcing",
        {"milk": {"backorder_cost": 1}, "production": {"outsourcing_cost": 1}},
        one_tour(a=0, sales=sales(a=(0, 0)), shortages=rows("shortages", period=1, site=A, outsourced=10)),
        (2, "A", 10, 6),
    ),
    ("Short with stock", {"milk": {"backorder_cost": 1}}, one_tour(sales=sales(a=(3, 7))), (1, "A", 7, 0)),
    (
        "Selling order",
        OLD_STOCK | {"settings": {"selling_order": "oldest_first"}},
        one_tour(a=9, sales=np.append(sales(a=(4, 5)), rows("sales", period=1, site=A, age=2, quantity=1))),
        (1, "A", 1, 0),
    ),
    (
        "Selling order",
        OLD_STOCK | {"settings": {"selling_order": "freshest_first"}},
        sells_old_first(),
        (1, "A", 6, 0),
    ),
    ("Vehicle capacity", {"van": {"capacity": 14}}, one_tour(), (1, "P", 15, 14)),
    ("Fleet size", {"van": {"count": 1}}, one_tour(**TWO_TRIPS), (1, None, 2, 1)),
    ("One visit", {}, one_tour(routes=(Route(0, 0, (A, B)), Route(0, 0, (B,)))), (1, "B", 2, 1)),
    ("Direct trips", {"settings": {"transport": "direct"}}, one_tour(), (1, "P", 2, 1)),
    ("Stop missing", {}, one_tour(routes=(Route(0, 0, (A,)),)), (1, "B", None, None)),
    ("Time window", {"van": {"speed_kmh": 60}, "b": {"closes": "00:08"}}, one_tour(), (1, "B", 9, 8)),
    (
        "Plant hours",
        {"van": {"speed_kmh": 60}, "plant": {"closes": "00:11"}, "settings": {"time_windows": "soft"}},
        one_tour(),
        (1, "P", 12, 11),
    ),
    ("Whole numbers", {"settings": {"whole_units": "yes"}}, one_tour(a=10.5, b=5.5), (1, "A", 10.5, None)),
    ("Whole numbers", {"crates": [BOX]}, crated(collected=0.5), (2, "A", 0.5, None)),
    ("Equipment", {"equipment": FORKS}, one_tour(), (None, None, None, None)),
    ("Equipment", {"equipment": FORKS}, one_tour(equipment={"loading": 1}), (None, None, None, None)),
    ("Carrier", {}, via_carrier(), (1, "B", 5, 0)),
    (
        "Carrier",
        {"settings": CARRIER},
        one_tour(transfers=rows("transfers", source=A, site=A, quantity=1)),
        (1, "A", 1, 0),
    ),
    (
        "Stock to send",  # a second hop in one period
        {"settings": CARRIER},
        via_carrier(0, transfers=rows("transfers", source=[0, B, A], site=[B, A, B], quantity=[5, 1, 1])),
        (1, "B", 1, 0),
    ),
    ("Crates for the goods", {"crates": [BOX]}, crated(crate_moves=moves(delivered=[2, 2])), (1, "A", 2, 3)),
    (
        "Crates for the goods",
        {"crates": [BOX], "settings": CARRIER},
        via_carrier(0, crates=1, purchases=crated().purchases, crate_moves=crated().crate_moves[:1]),
        (1, "B", 1, 2),
    ),
    ("Crates to send", {"crates": [BOX]}, crated(purchases=rows("purchases", quantity=4)), (1, "P", 5, 4)),
    (
        "Crates to send",  # those that return in a period cannot leave in it
        {"crates": [BOX]},
        crated(
            crate_moves=rows(
                "crate_moves", route=[0, 0, 1], site=[A, B, A], delivered=[3, 2, 1], collected=[0, 0, 3]
            )
        ),
        (2, "P", 1, 0),
    ),
    (
        "Crates to collect",
        {"crates": [BOX]},
        crated(crate_moves=moves(delivered=[3, 2], collected=[1, 0])),
        (1, "A", 1, 0),
    ),
    ("Crates to collect", {"crates": [BOX], "settings": ON_SALE}, crated(collected=2), (2, "A", 2, 1)),
    ("Crates to collect", {"crates": [BOX | {"returnable": "no"}]}, crated(collected=1), (2, "A", 1, 0)),
    (
        "Crates for the stock",
        {"crates": [BOX], "settings": ON_SALE | CARRIER},
        via_carrier(
            crates=3, purchases=crated().purchases, crate_moves=rows("crate_moves", site=A, delivered=4)
        ),
        (1, "A", 2, 1),
    ),
    ("Room for empties", {"crates": [BOX], "a": {"crate_capacity": 2}}, crated(collected=1), (1, "A", 3, 2)),
    (
        "Crate budget",
        {"crates": [BOX | {"purchase_cost": 2}], "settings": {"crate_budget": 9}},
        crated(),
        (None, None, 10, 9),
    ),
    ("Vehicle crate places", {"crates": [BOX], "van": {"crate_capacity": 4}}, crated(), (1, "A", 5, 4)),
    (
        "Vehicle crate places",  # on a later leg, from empties
        {
            "crates": [BOX | {"empty_size": 0.5}],
            "van": {"crate_capacity": 5},
            "crate_holding": [{"site": "A", "opening": 8}],
        },
        crated(crate_moves=moves(delivered=[3, 2], collected=[8, 0])),
        (1, "B", 6, 5),
    ),
    ("Unusable route", {}, one_tour(routes=(Route(0, 0, (A, B)), Route(2, 0, (A,)))), (None,) * 4),
    ("Unusable route", {}, one_tour(routes=(Route(0, 0, (A, B)), Route(1, 0, ()))), (None,) * 4),
    ("Unknown entry", {}, one_tour(purchases=rows("purchases", quantity=1)), (None,) * 4),
    ("Unusable quantity", {}, one_tour(shortages=rows("shortages", site=A, lost=-1)), (1, "A", -1, 0)),
]


@pytest.mark.parametrize(("rule", "changes", "plan", "where"), CASES, ids=[case[0] for case in CASES])
def test_a_plan_breaks_the_rule_and_no_other(rule, changes, plan, where):
    evaluation = evaluate(tiny(**changes), plan)
    breach = evaluation.broken[0]
    assert not evaluation.feasible
    assert {breach.rule for breach in evaluation.broken} == {rule}
    assert (breach.period, breach.site, breach.value, breach.limit) == pytest.approx(where)


@pytest.mark.parametrize(
    ("changes", "plan"),
    [
        (
            {"production": {"capacity": 15}, "van": {"capacity": 15, "count": 1}, "a": {"capacity": 10}},
            one_tour(),
        ),
        ({"van": {"speed_kmh": 60}, "b": {"closes": "00:09"}, "plant": {"closes": "00:12"}}, one_tour()),
        ({"a": {"capacity": 6}, "settings": {"capacity_rule": "end_of_period"}}, one_tour()),
        ({"settings": {"transport": "direct"}}, one_tour(**TWO_TRIPS | {"routes": TWO_TRIPS["routes"] * 2})),
        (OLD_STOCK | {"settings": {"selling_order": "oldest_first"}}, sells_old_first()),
        ({"crates": [BOX], "van": {"crate_capacity": 5}}, crated(collected=3)),
        ({"settings": CARRIER, "a": {"capacity": 10}}, via_carrier()),
        ({"settings": {"whole_units": "yes"}, "van": {"capacity": 15}}, one_tour(a=10 + 1e-6, b=5 - 5e-7)),
    ],
)
def test_a_plan_at_its_limits_keeps_the_rules(changes, plan):
    assert evaluate(tiny(**changes), plan).broken == ()


def test_expired_goods_cannot_be_sold():
    scenario = tiny(stock=[{"site": "A", "age": 1, "quantity": 6}])
    assert [breach.rule for breach in evaluate(scenario, one_tour(a=4)).broken] == ["Stock to sell"]


def test_a_breach_is_in_the_planners_words():
    scenario = tiny(
        b={"name": "Bridge {value}", "closes": "06:05"}, plant={"opens": "06:00"}, van={"speed_kmh": 60}
    )
    (breach,) = evaluate(scenario, one_tour()).broken
    assert str(breach) == "Period 1: Route 1 reaches Bridge {value} at 06:09, but it closes at 06:05."


def test_a_flood_of_breaches_is_counted():
    plan = one_tour(shortages=rows("shortages", site=A, lost=np.full(500, np.nan)))
    broken = evaluate(tiny(), plan).broken
    assert len(broken) == 201
    assert "This rule is broken in 300 more places." in map(str, broken)


INDEX = st.sampled_from([0, 0, 0, 1, 1, 1, 2, 3, -1, 2**31 - 1])
AMOUNT = st.floats() | st.integers(0, 9)
EVERYTHING = tiny(
    crates=[BOX],
    equipment=FORKS,
    settings=CARRIER | ON_SALE,
    milk={"backorder_cost": 1},
    b={"closes": "01:00"},
)


def any_rows(layout):
    row = st.tuples(*(INDEX if layout[name].kind == "i" else AMOUNT for name in layout.names))
    return st.lists(row, max_size=4).map(lambda found: np.array(found, layout))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(derandomize=True, deadline=None, max_examples=30, database=None)
@given(
    st.builds(
        Plan,
        routes=st.lists(st.builds(Route, INDEX, INDEX, st.lists(INDEX, max_size=3).map(tuple)), max_size=4),
        equipment=st.dictionaries(st.sampled_from(["loading", "other"]), INDEX),
        **{name: any_rows(layout) for name, layout in LAYOUTS.items()},
    )
)
def test_any_plan_gets_finite_measures_and_is_left_as_it_was(plan):
    before = [getattr(plan, name).tobytes() for name in LAYOUTS]
    evaluation = evaluate(EVERYTHING, replace(plan, routes=tuple(plan.routes)))
    assert evaluation.broken
    assert np.isfinite(list(evaluation.measures.values())).all()
    assert "stops" in plan_tables(EVERYTHING, plan)
    assert [getattr(plan, name).tobytes() for name in LAYOUTS] == before
