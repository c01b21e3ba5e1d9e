import pytest

from solver.inputs.tables.edit import apply_changes
from solver.methods.job.options import Options
from solver.methods.no_plan import easing, explanation, slack
from solver.methods.no_plan.explanation import explain
from solver.methods.no_plan.obstacles import UNPROVEN
from solver.methods.practices import baselines
from solver.methods.solve import solve
from solver.scenario.build import build_scenario
from solver.scenario.generators import generate
from tests.random_scenarios import random_tables
from tests.small_cases import run, shops

DIRECT = {"transport": "direct"}
BOX = [{"crate": "box", "capacity": 10, "purchase_cost": 5}]
MORNING = {"opens": "06:00"}


def mended(scenario, obstacles):
    changes = [change for obstacle in obstacles for change in obstacle.changes]
    return build_scenario(apply_changes(scenario.tables, changes))


def suggested(scenario):
    """The messages, once the scenario is proven to have a plan with the changes and none without."""
    assert run(scenario, "exact", "waste").status == "infeasible"
    obstacles = explain(scenario, time_limit=60)
    assert len(run(mended(scenario, obstacles), "exact", "waste").front) == 1
    return [obstacle.message for obstacle in obstacles]


def stop_in(period, capacity=""):
    return [{"capacity": capacity}, {"period": period, "capacity": 0}]


CASES = {
    "production capacity": (
        lambda: shops([150, 10], production=[{"capacity": 100}]),
        ["Production capacity in period 1 is 100 units; 150 would do."],
    ),
    "a production stop that outlasts the goods": (
        lambda: shops([10, 10], milk={"shelf_life": 1}, production=stop_in(2)),
        ["Production capacity in period 2 is 0 units; 10 would do."],
    ),
    "shelf life, where it is the smaller change": (
        lambda: shops(
            [0, 0, 0, 0, 10],
            milk={"shelf_life": 4},
            production=[{"capacity": 0}, {"period": 1, "capacity": 50}],
        ),
        ["The shelf life is 4 periods; 5 would do."],
    ),
    "compulsory output with nowhere to go": (
        lambda: shops([10], plant={"capacity": 5}, shop={"capacity": 10}, production=[{"minimum": 20}]),
        ["The compulsory output in period 1 is 20 units; 15 would do."],
    ),
    "storage before a stop": (
        lambda: shops([10, 10], plant={"capacity": 0}, shop={"capacity": 19}, production=stop_in(2)),
        ["“A” has room for 19 units; 20 would do, as needed in period 1."],
    ),
    "storage for one product": (
        lambda: shops([10], holding=[{"site": "A", "product": "milk", "capacity": 8}]),
        ["“A” has room for 8 units; 10 would do, as needed in period 1."],
    ),
    "safety stock": (
        lambda: shops(
            [0], shop={"safety_stock": 20}, milk={"shelf_life": 3}, production=[{"capacity": 18.509}]
        ),
        ["“A” has a safety stock of 20 units; 18.5 would do, as much as it can keep in period 1."],
    ),
    "the crate budget": (
        lambda: shops([25, 25], crates=BOX, settings={"crate_budget": 20, "currency": "EUR"}),
        ["The crate budget is 20 EUR; 25 would do."],
    ),
    "room for empties": (
        lambda: shops([30], crates=BOX, shop={"crate_capacity": 2}),
        ["“A” has room for 2 empty crates; 3 would do, as needed in period 1."],
    ),
    "loads that fit the fleet but not its vehicles": (
        lambda: shops([60], [60], [60], van={"count": 2, "capacity": 100}),
        ["The vehicle “van” holds 100 units; 120 would do, as needed in period 1."],
    ),
    "one more vehicle, where that is the smaller change": (
        lambda: shops(*[[90]] * 4, van={"count": 3, "capacity": 100}),
        ["The fleet allows 3 vehicles of “van” a period; 4 would do, as needed in period 1."],
    ),
    "crate places": (
        lambda: shops([25], [25], crates=BOX, van={"count": 1, "crate_capacity": 5}),
        ["The vehicle “van” has 5 crate places; 6 would do, as needed in period 1."],
    ),
    "windows that one vehicle cannot both keep": (
        lambda: shops(
            [1],
            [1],
            plant=MORNING,
            shop={"closes": "06:30", "service_minutes": 15},
            van={"count": 1, "speed_kmh": 60},
        ),
        ["“B” closes at 06:30; 06:35 would do, when its vehicle arrives in period 1."],
    ),
    "the plant's hours": (
        lambda: shops(
            [1],
            [1],
            plant=MORNING | {"closes": "07:30"},
            shop={"service_minutes": 30},
            van={"count": 1, "speed_kmh": 60},
        ),
        ["“P” closes at 07:30; 07:40 would do, when the last vehicle is back in period 1."],
    ),
    "more direct trips": (
        lambda: shops([10], [10], [10], settings=DIRECT, van={"count": 2, "capacity": 100}),
        ["The fleet allows 2 trips of “van” a period; 3 would do, as needed in period 1."],
    ),
    "larger vehicles for direct trips": (
        lambda: shops([105], settings=DIRECT, van={"count": 1, "capacity": 100}),
        ["The vehicle “van” holds 100 units; 105 would do, as needed in period 1."],
    ),
    "closing times for direct trips": (
        lambda: shops(
            [1], [1], settings=DIRECT, plant=MORNING, shop={"closes": "06:15"}, van={"speed_kmh": 60}
        ),
        ["“B” closes at 06:15; 06:20 would do, when its vehicle arrives in period 1."],
    ),
    "demand, when no limit helps": (
        lambda: shops([3], settings=DIRECT | {"whole_units": "yes"}, van={"capacity": 0.1}),
        ["“A” wants 3 units in period 1; only 0 can be supplied."],
    ),
    "two limits together": (
        lambda: shops([150], production=[{"capacity": 100}], shop={"capacity": 120}),
        [
            "Production capacity in period 1 is 100 units; 150 would do.",
            "“A” has room for 120 units; 150 would do, as needed in period 1.",
        ],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_smallest_change_is_named_and_gives_a_plan(case):
    build, messages = CASES[case]
    assert suggested(build()) == messages


@pytest.mark.parametrize(
    "case", ["loads that fit the fleet but not its vehicles", "crate places", "the plant's hours"]
)
def test_large_networks_get_the_same_answer_from_real_routes(case, monkeypatch):
    monkeypatch.setattr(explanation, "_FEW_ARCS", 0)
    build, messages = CASES[case]
    assert suggested(build()) == [UNPROVEN.message, *messages]


def test_a_relaxation_proves_the_need_in_a_large_network(monkeypatch):
    monkeypatch.setattr(explanation, "_FEW_ARCS", 0)
    build, messages = CASES["storage before a stop"]
    assert suggested(build()) == messages


@pytest.fixture
def without_the_model(monkeypatch):
    monkeypatch.setattr(baselines, "_SMALL", 0)
    monkeypatch.setattr(baselines, "_MOST_MODELLED", 0)
    monkeypatch.setattr(slack, "build_model", None)


@pytest.mark.usefixtures("without_the_model")
@pytest.mark.parametrize(
    ("case", "proven"),
    [
        ("production capacity", True),
        ("a production stop that outlasts the goods", True),
        ("storage for one product", True),
        ("two limits together", True),
        ("one more vehicle, where that is the smaller change", True),
        ("room for empties", False),
        ("the plant's hours", False),
    ],
)
def test_a_large_business_is_explained_by_a_plain_plan(case, proven):
    build, messages = CASES[case]
    assert suggested(build()) == [UNPROVEN.message] * (not proven) + messages


@pytest.mark.usefixtures("without_the_model")
def test_a_proof_for_one_limit_does_not_vouch_for_another():
    # Delivering ahead would do without a larger van, but the plain plan delivers on the day.
    production = [{"period": 1, "capacity": 5}]
    obstacles = explain(shops([10, 150], production=production, van={"count": 1, "capacity": 100}))
    tables = [[change.table for change in obstacle.changes] for obstacle in obstacles]
    assert tables == [["production"], [], ["vehicles"]]
    assert obstacles[1] == UNPROVEN


@pytest.mark.usefixtures("without_the_model")
def test_demand_that_may_be_lost_stands_in_no_way():
    assert explain(shops([150], milk={"lost_sale_cost": 1}, van={"capacity": 100})) == []


def test_routing_that_runs_out_of_time_is_no_reason_for_a_larger_vehicle(monkeypatch):
    now, real = [0.0], easing.route_period

    def on_a_busy_machine(scenario, *arguments, over, **options):
        if scenario.fleet.capacity[0] > 100 or scenario.fleet.count[0] > 2:
            return real(scenario, *arguments, over=over, **options)
        while not over():
            now[0] += 0.1
        return None

    monkeypatch.setattr(explanation, "_FEW_ARCS", 0)
    monkeypatch.setattr(easing, "route_period", on_a_busy_machine)
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    assert explain(shops([60], [40], [60], [40], van={"count": 2, "capacity": 100})) == []


def test_a_scenario_with_a_plan_needs_no_change():
    assert explain(shops([60, 60], [60, 60], van={"count": 2, "capacity": 100})) == []


def test_many_changes_of_one_kind_share_a_sentence():
    scenario = shops(*[[10]] * 8, shop={"capacity": 9})
    obstacles = explain(scenario)
    assert obstacles[-1].message == "The same limit has to change in 3 more places."
    assert mended(scenario, obstacles).sites.capacity[1:].tolist() == [10] * 8


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "features"),
    [(1, ("unloading_time",)), (7, ("crate_budget", "direct")), (5, ("several_products", "safety_stock"))],
)
def test_squeezed_random_scenarios_are_mended(seed, features):
    tables = random_tables(seed, features)
    tables["production"]["capacity"] = "3"
    assert suggested(build_scenario(tables))


def test_a_network_too_large_for_the_exact_model_is_mended():
    tables = dict(generate("li2018", retailers=30, periods=3))
    tables["vehicles"]["capacity"] = str(int(0.7 * float(tables["vehicles"]["capacity"][0])))
    scenario = build_scenario(tables)
    obstacles = explain(scenario, time_limit=120)
    assert [change.table for obstacle in obstacles for change in obstacle.changes] == ["vehicles"]
    fleet = mended(scenario, obstacles).fleet
    first_period = scenario.demand[:, 0, 0].sum()
    assert first_period <= fleet.count[0] * fleet.capacity[0] <= 1.15 * scenario.demand.sum(0).max()


def test_running_out_of_time_does_not_claim_that_there_is_no_plan():
    scenario = build_scenario(generate("li2018", retailers=20))
    result = solve(scenario, Options(method="two-phase", time_limit=1e-6))
    assert result.status == "no_plan"
    assert "may still exist" in result.message
    assert explain(scenario, time_limit=1e-6) == []
