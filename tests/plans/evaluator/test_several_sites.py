"""The rules between sites, on plans that are worked out on paper."""

import pytest

from solver.inputs.schema.problems import InputError
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.files.export import plan_files, plan_tables
from solver.plans.files.reading import read_plan
from solver.plans.plan import Plan, Route, rows
from tests.several_sites import CRATES, A, B, D, P, by_the_depot, in_crates, site_tables, two_sites
from tests.small_cases import shops


def rules(scenario, plan):
    return {breach.rule for breach in evaluate(scenario, plan).broken}


def test_goods_age_from_the_oven_through_the_depot_to_the_shelf():
    found = evaluate(two_sites(), by_the_depot())
    assert found.feasible
    assert found.costs == {"Production": 15, "Setups": 7, "Driving": 20 + 10, "Trunks": 2 * 12 + 5.5}
    assert found.measures["age"] == pytest.approx((6 + 2 * 5) / 15)
    assert (found.measures["trips"], found.measures["distance"]) == (2, 30)


def test_each_vehicle_keeps_the_hours_of_its_home():
    plant = site_tables()["plant"]
    plant[D] |= {"opens": "08:00", "service_minutes": 30}
    legs = evaluate(two_sites(plant=plant), by_the_depot()).legs
    assert legs.origin.tolist() == [P, A, D, B]
    assert legs.arrival.tolist() == pytest.approx([12, 24, 8 * 60 + 36, 8 * 60 + 42])


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"trunk_trips": rows("trunk_trips", period=0, trunk=0, trips=1)}, "Trunk capacity"),
        ({"trunk_trips": rows("trunk_trips", period=0, trunk=0, trips=1.5)}, "Whole numbers"),
        ({"trunks": rows("trunks", period=0, trunk=0, quantity=10)}, "Stock to send"),
        ({"trunks": rows("trunks", period=0, trunk=0, quantity=12)}, "Stock to send"),
        ({"trunks": rows("trunks", period=0, trunk=1, quantity=11)}, "Unknown entry"),
        ({"trunks": rows("trunks", period=0, trunk=0, age=2, quantity=11)}, "Life on the trunk"),
        ({"production": rows("production", period=0, site=[P, D], quantity=[15, 1])}, "Production capacity"),
        ({"production": rows("production", period=0, site=A, quantity=15)}, "Unknown entry"),
        ({"routes": (*by_the_depot().routes, Route(2, 0, (B,)))}, "One supplier"),
        ({"routes": (Route(0, 0, (A, D)), Route(1, 1, (B,)))}, "Unusable route"),
    ],
)
def test_a_plan_that_breaks_a_rule_between_sites(changes, rule):
    assert rule in rules(two_sites(), by_the_depot(**changes))


def test_the_scenario_limits_days_and_suppliers():
    tables = site_tables()
    assert rules(two_sites(trunks=[tables["trunks"][0] | {"days": "2 3"}]), by_the_depot()) == {"Trunk days"}
    shops = [shop | {"served_from": "P"} for shop in tables["retailers"]]
    (breach,) = evaluate(two_sites(retailers=shops), by_the_depot()).broken
    assert breach.message == "B is supplied from D, but is to be served from another site."


def test_goods_on_a_trunk_at_the_end_are_closing_stock():
    plan = by_the_depot(
        production=rows("production", period=[0, 2], site=P, quantity=[15, 3]),
        trunks=rows("trunks", period=[0, 2], trunk=0, quantity=[11, 3]),
        trunk_trips=rows("trunk_trips", period=[0, 2], trunk=0, trips=[2, 1]),
    )
    found = evaluate(two_sites(), plan)
    assert found.feasible and found.closing_stock == 3


def test_crates_go_out_with_the_goods_and_balance_at_each_site():
    scenario = two_sites(crates=CRATES)
    found = evaluate(scenario, in_crates())
    assert found.feasible and found.costs["New crates"] == 12
    assert found.crates.empties[:, :, 0].tolist() == [[0, 0, 0], [0, 0, 3], [1, 1, 1], [0, 3, 0]]
    too_few = in_crates(trunk_crates=rows("trunk_crates", period=0, trunk=0, sent=2))
    assert rules(scenario, too_few) == {"Crates for the goods", "Crates to send"}


def test_empties_ride_back_on_a_trip():
    scenario = two_sites(crates=CRATES, crate_holding=[{"site": "D", "opening": 5}])

    def returning(period, count):
        return in_crates(
            trunk_crates=rows("trunk_crates", period=[0, period], sent=[3, 0], returned=[0, count])
        )

    found = evaluate(scenario, returning(0, 5))
    assert found.feasible and found.crates.empties[[P, D], :, 0].tolist() == [[0, 5, 5], [0, 0, 3]]
    assert rules(scenario, returning(0, 6)) == {"Crates to send"}
    assert rules(scenario, returning(1, 1)) == {"Trunk capacity"}


def test_bought_in_goods_arrive_with_their_age():
    scenario = shops([0, 3], milk={"shelf_life": 4}, production=[{"age_on_arrival": 2, "lead_time": 1}])

    def plan(age):
        loads = rows("deliveries", site=1, age=age, quantity=3)
        sales = rows("sales", period=1, site=1, age=age, quantity=3)
        return Plan((Route(1, 0, (1,)),), rows("production", period=1, quantity=3), loads, sales)

    assert evaluate(scenario, plan(2)).feasible and rules(scenario, plan(0)) == {"Stock to send"}
    assert list(plan_tables(scenario, plan(2))["production"]) == ["period", "product", "quantity", "start"]


def test_the_export_names_the_sites_and_reads_back():
    scenario = two_sites(crates=CRATES)
    plan = in_crates(trunk_trips=rows("trunk_trips", period=[0, 2], trunk=0, trips=[2, 1]))
    files = plan_files(scenario, plan)
    assert files["trunks.csv"].decode("utf-8-sig").split() == [
        "period,from,to,product,age,quantity,trips",
        "1,P,D,milk,0,11,2",
        "3,P,D,,,0,1",
    ]
    tables = plan_tables(scenario, plan)
    assert tables["stops"].iloc[:, -1].tolist() == ["P", "D", "D"]
    assert tables["production"].iloc[0].to_dict() == {
        "period": 1,
        "product": "milk",
        "quantity": 15,
        "site": "P",
    }
    assert plan_files(scenario, read_plan(scenario, files)) == files


def test_a_plan_by_hand_may_leave_out_the_trips_but_not_invent_a_trunk():
    scenario = two_sites()
    files = plan_files(scenario, by_the_depot())
    plan = read_plan(scenario, files | {"trunks.csv": b"period,from,to,age,quantity\n1,P,D,0,11\n"})
    assert plan.trunk_trips["trips"].tolist() == [2] and evaluate(scenario, plan).feasible
    with pytest.raises(InputError, match="no such trunk"):
        read_plan(scenario, files | {"trunks.csv": b"period,from,to,age,quantity\n1,D,P,0,11\n"})


def test_the_carrier_leaves_a_depot_on_a_day_on_which_its_vehicles_do_not():
    plant = site_tables()["plant"]
    plant[D] |= {"delivery_days": "1"}
    plan = by_the_depot(
        routes=(Route(0, 0, (A,)),),
        deliveries=rows("deliveries", route=0, site=A, quantity=4),
        transfers=rows("transfers", period=1, source=D, site=B, age=1, quantity=11),
    )
    assert evaluate(two_sites(plant=plant, settings={"transshipment_cost": 0.1}), plan).broken == ()
