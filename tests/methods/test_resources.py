"""The warning for a scenario that is too large for its time or memory."""

import re

import pytest

from solver import Options, load_scenario
from solver.inputs.files.examples import example_names
from solver.methods import resources
from solver.methods.resources import first_plan_seconds, too_large
from tests.sample_files import build


def network(shops=60, products=20, periods=400, carried=1):
    """Each shop has demand for one product in every `carried`."""
    demand = [
        {"retailer": f"S{shop}", "product": f"P{product}", "period": periods, "quantity": 5}
        for shop in range(shops)
        for product in range(shop % carried, products, carried)
    ]
    return build(
        retailers=[{"id": f"S{shop}", "x": shop % 9, "y": shop // 9} for shop in range(shops)],
        products=[{"product": f"P{product}", "shelf_life": 2} for product in range(products)],
        demand=[*demand, demand[0] | {"period": 1}],
    )


@pytest.fixture(autouse=True)
def ample_memory(monkeypatch):
    monkeypatch.setattr(resources, "free_memory", lambda: 16e9)


@pytest.fixture(scope="module")
def long():
    return network()


def test_each_advice_ends_the_warning(long):
    problem = too_large(long, Options(time_limit=30))
    assert problem.severity == "warning"
    assert problem.message.startswith("60 retailers and 20 products over 400 ")
    seconds, periods = map(
        int, re.search(r"Allow (\d+) s or more, plan at most (\d+) ", problem.remedy).groups()
    )
    assert too_large(long, Options(time_limit=seconds)) is None
    assert too_large(network(periods=periods), Options(time_limit=30)) is None
    assert too_large(long, Options(iterations=1)) is None


def test_more_time_is_not_advised_where_it_cannot_help(long, monkeypatch):
    refused = too_large(network(shops=200, products=2), Options(time_limit=9000))
    assert "too many to search" in refused.message
    assert refused.remedy.startswith("Plan at most 386 ")
    monkeypatch.setattr(resources, "free_memory", lambda: 1e9)
    heavy = too_large(long, Options(time_limit=9000))
    assert "where 1.0 GB are free" in heavy.message
    assert heavy.remedy.startswith("Plan at most ")


def test_only_the_pairs_with_demand_count(long):
    assert first_plan_seconds(network(carried=4), weekly=False) < 0.7 * first_plan_seconds(long, weekly=False)


@pytest.mark.slow
def test_no_example_is_too_large_for_the_shortest_time_on_offer():
    assert [name for name in example_names() if too_large(load_scenario(name), Options(time_limit=10))] == []
