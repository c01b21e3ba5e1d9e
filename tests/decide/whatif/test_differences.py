from solver.decide.whatif.changed_inputs import changed_inputs
from solver.decide.whatif.differences import plan_differences, savings
from solver.plans.plan import Route, rows
from tests.plans.tiny import BOX, A, B, one_tour, sales, tiny

SCENARIO = tiny(
    van={"cost_per_km": 1}, production={"setup_cost": 50}, settings={"currency": "EUR", "unit": "kg"}
)
DAILY = one_tour(
    routes=(Route(0, 0, (A, B)), Route(1, 0, (A, B))),
    production=rows("production", period=[0, 1], quantity=[6, 9]),
    deliveries=rows("deliveries", route=[0, 0, 1, 1], site=[A, B, A, B], quantity=[4, 2, 6, 3]),
    sales=sales(ages=(0, 0)),
)


def test_two_plans_side_by_side():
    found = plan_differences(SCENARIO, one_tour(), DAILY)
    assert found.measures.loc["cost"].tolist() == [62, 124, 62]
    assert found.summary == [
        *("2 production runs instead of 1.", "2 trips instead of 1.", "4 shop visits instead of 2."),
        *("Setups: 50 EUR more.", "Driving: 12 EUR more."),
    ]
    decisions = found.decisions.to_numpy().tolist()
    assert [1, "Made", "15 kg", "6 kg"] in decisions
    assert [2, "Visited by this plan only", "–", "A, B"] in decisions
    assert not [row for row in decisions if row[:2] == [1, "Trips"]]


def test_a_plan_does_not_differ_from_itself():
    found = plan_differences(SCENARIO, DAILY, DAILY)
    assert found.decisions.empty
    assert found.summary == ["The plans make the same decisions."]


def test_a_saving_is_given_with_what_it_gives_up():
    sentence = savings(SCENARIO, {"cost": 124, "age": 0}, {"cost": 62, "age": 0.6}, ("cost", "age"))
    assert sentence == "62 EUR less cost (50%) and 0.6 periods older."


def long_demand(last):
    cells = [("B", 2, last), ("B", 1, 2), ("A", 1, 4), ("A", 2, 6)]
    return [{"retailer": shop, "product": "milk", "period": t, "quantity": units} for shop, t, units in cells]


def test_changed_inputs_are_named_in_the_planners_words():
    after = tiny(
        milk={"shelf_life": 3},
        a={"capacity": 9},
        settings={"caution": 1},
        demand=long_demand(5),
        crates=[BOX],
    )
    assert changed_inputs(tiny().tables, after.tables).to_numpy().tolist() == [
        ["Settings", "", "Caution", "0.5", "1"],
        ["Retailers", "A", "Storage capacity", "no limit", "9"],
        ["Demand", "B, period 2", "Quantity", "3", "5"],
        ["Products", "milk", "Shelf life", "2", "3"],
        ["Crates", "box", "Added", "", ""],
        ["Crates", "box", "Capacity", "", "4"],
    ]


def test_another_layout_or_a_stated_default_is_no_change():
    assert changed_inputs(tiny().tables, tiny(demand=long_demand(3), a={"holding_cost": 0}).tables).empty
