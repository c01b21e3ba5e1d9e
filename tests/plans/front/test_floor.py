"""No method's front gains by not selling or by letting stock expire, unless the planner allows it."""

import pytest

from solver.inputs.schema.problems import InputError
from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.methods.search.targets import Targets
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.front.floor import Floor
from solver.plans.front.front import Solution
from solver.plans.plan import Plan, Route, rows
from tests.small_cases import run, shops

METHODS = ["exact", "search", "two-phase", "kernel-search", "relax-and-fix", "nsga2"]


def market(price=5, **tables):
    """One trip of 20 serves all three periods, and each period's sales earn 10 times the price."""
    return shops([10, 10, 10], milk={"shelf_life": 3, "price": price, "lost_sale_cost": 0}, **tables)


def served(scenario, result):
    return [round(evaluate(scenario, solution.plan).served, 6) for solution in result.front]


def made_up(profit, age, lost=0.0, waste=0.0, **plan):
    measures = {"profit": profit, "cost": -profit, "age": age, "waste": waste, "protection": 0}
    return Solution(Plan(shortages=rows("shortages", lost=lost), **plan), measures)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_every_plan_serves_as_much_as_the_most_profitable(method):
    scenario = market()
    result = run(scenario, method, "profit", "age", points=3, iterations=1 if method == "nsga2" else 8)
    assert set(served(scenario, result)) == {1}
    assert result.front[-1].measures["age"] == 0


@pytest.mark.parametrize("method", ["exact", "search"])
class TestTheFloor:
    def test_holds_without_a_money_objective(self, method):
        scenario = market()
        result = run(scenario, method, "trips", "age", points=3)
        assert served(scenario, result) == [1, 1, 1]

    @pytest.mark.slow
    def test_can_be_lowered(self, method):
        scenario = shops([10] * 4, milk={"shelf_life": 1, "price": 5, "lost_sale_cost": 0})
        assert served(scenario, run(scenario, method, "profit", "trips")) == [1]
        assert served(scenario, run(scenario, method, "profit", "trips", min_served=0.5, iterations=40)) == [
            1,
            0.75,
            0.5,
        ]
        assert min(served(scenario, run(scenario, method, "profit", "trips", min_served=0))) == 0

    def test_can_be_raised_above_what_pays(self, method):
        scenario = market(production=[{"unit_cost": 6}])
        result = run(scenario, method, "profit", min_served=0.5)
        assert served(scenario, result) == [0.5]
        assert result.front[0].measures["profit"] == pytest.approx(-15 - 20)

    def test_gives_way_to_service_as_an_objective(self, method):
        scenario = market()
        assert min(served(scenario, run(scenario, method, "service", "trips", points=3))) == 0

    def test_says_so_when_it_cannot_be_reached(self, method):
        result = run(market(production=[{"capacity": 5}]), method, "profit", min_served=0.9, iterations=5)
        assert result.status == ("infeasible" if method == "exact" else "no_plan")
        assert "90%" in result.message


@pytest.mark.parametrize(
    ("scenario", "objective", "reason"),
    [
        (market(production=[{"unit_cost": 6}]), "profit", "making a unit costs at least"),
        (market(price=0.5), "profit", "no way to make and deliver"),
        (market(), "cost", "Choose profit"),
        (market(), "trips", "nothing in trips rewards a sale"),
    ],
)
def test_serving_nobody_is_explained(scenario, objective, reason):
    message = run(scenario, "exact", objective).message
    assert "serves nobody" in message and reason in message


def test_waste_may_be_traded_where_it_is_an_objective():
    stock = [{"site": "A", "age": 2, "quantity": 10}]
    assert run(market(stock=stock), "exact", "profit", "age", points=3).front[-1].measures["waste"] == 0
    result = run(market(stock=stock), "exact", "profit", "age", "waste", points=3)
    assert max(solution.measures["waste"] for solution in result.front) == 10


def test_a_more_profitable_plan_that_serves_more_raises_the_floor():
    job = Job(market(), Options(objectives=("profit", "age")))
    assert job.keep(made_up(10, 1, lost=9)) and job.keep(made_up(5, 0, lost=9.2))
    assert not job.keep(made_up(8, 0, lost=10))
    assert job.keep(best := made_up(11, 2))
    assert list(job.archive.everything) == [best]


def test_a_token_delivery_is_refused():
    floor = Floor(market(), ("profit", "age"), None)
    floor.meet(made_up(10, 1))

    def bringing(quantity):
        return made_up(
            5, 0, routes=(Route(0, 0, (1,)),), deliveries=rows("deliveries", site=1, quantity=quantity)
        )

    assert floor.admits(bringing(1)) and not floor.admits(bringing(0.01))


def test_the_search_values_a_sale_more_while_plans_are_refused_for_serving_too_little():
    job = Job(market(), Options(objectives=("profit", "age"), iterations=10**6))
    job.keep(made_up(10, 1))
    targets, random = Targets(job), job.random()

    def worth_of_a_sale():
        aim = next(t for t in iter(lambda: targets.next(random, 1), None) if t.end == "age").aim
        assert aim.floor == {"lost": 0, "waste": 0}
        return -aim.rates(30)["sold"][0]

    before = worth_of_a_sale()
    job.keep(made_up(5, 0, lost=20))
    assert worth_of_a_sale() > 1.2 * before > 0


@pytest.mark.parametrize("share", [-0.1, 95, float("nan")])
def test_an_unusable_share_is_refused(share):
    with pytest.raises(InputError, match="from 0 to 1"):
        Options(min_served=share)
