import pytest

from solver.inputs.tables.edit import apply_changes
from solver.methods.job.options import Options
from solver.methods.no_plan.quick_checks import quick_checks
from solver.methods.solve import solve
from solver.scenario.build import build_scenario


@pytest.mark.parametrize("capacity", [10, 35])
def test_the_fleet_that_is_suggested_holds_whole_cases_on_the_delivery_days(capacity):
    tables = {
        "plant": [{"id": "P", "x": 0, "y": 0}],
        "retailers": [{"id": shop, "x": 1, "y": y, "delivery_days": "1"} for y, shop in enumerate("ABC")],
        "demand": [{"retailer": shop, 1: 7, 2: 7} for shop in "ABC"],
        "products": [{"case_size": 10}],
        "vehicles": [{"count": 1, "capacity": capacity, "cost_per_km": 1}],
    }
    scenario = build_scenario(tables)
    changes = [change for obstacle in quick_checks(scenario) for change in obstacle.changes]
    mended = build_scenario(apply_changes(scenario.tables, changes))
    assert mended.fleet.count[0] == 3 and not quick_checks(mended)
    assert solve(mended, Options(objectives=("cost",), method="exact")).front
