import numpy as np
import pytest

from solver.scenario.load import load_scenario
from tests.sample_files import errors

DAT = "3\t2\t50\t2\n0 0.0 0.0 70 30 0.30\n1 1.5 2.0 10 40 5 20 0.23\n2 0.0 7.4 0 25 0 10 0.32\n"
SITES = "0 0 0 : h 3 L 1e+10 L0 9\n1 3 4 : h 1 L 26 L0 13\nd\n1 13 14 \n"
HEADER = "n 1\nl 2\nu 30\nf 3000\nC 500\nQ 144\nk 7\n"


def read(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    return load_scenario(tmp_path / name)


def test_an_inventory_routing_instance(tmp_path):
    scenario = read(tmp_path, "tiny.dat", DAT)
    assert scenario.sites.ids == ("0", "1", "2") and scenario.km[0].tolist() == [0, 3, 7]
    assert scenario.production.minimum.tolist() == scenario.production.capacity.tolist() == [[30, 30]]
    assert scenario.demand[1, 0].tolist() == [20, 20] and scenario.opening_stock.ravel().tolist() == [
        70,
        10,
        0,
    ]
    assert (scenario.sites.capacity[1], scenario.sites.safety_stock[1], scenario.fleet.count[0]) == (40, 5, 2)
    settings = scenario.settings
    assert (settings.objectives, settings.whole_units, settings.capacity_rule) == (
        ("cost",),
        True,
        "after_delivery",
    )


def test_a_production_routing_instance_of_type_1(tmp_path):
    scenario = read(tmp_path, "a.prp", f"Type 1\n{HEADER}{SITES}")
    assert (scenario.fleet.count[0], scenario.fleet.cost_per_km[0], scenario.sites.capacity[0]) == (
        1,
        1,
        np.inf,
    )
    assert scenario.holding.cost.ravel().tolist() == [3, 1] and scenario.demand[1, 0].tolist() == [13, 14]
    assert scenario.settings.capacity_rule == "end_of_period"


def test_type_2_has_no_holding_at_retailers_and_no_production_at_first(tmp_path):
    scenario = read(tmp_path, "b.prp", f"Type 2\n{HEADER}mc 15\n{SITES}")
    assert (scenario.fleet.count[0], scenario.fleet.cost_per_km[0]) == (7, 15)
    assert scenario.holding.cost.ravel().tolist() == [3, 0]
    assert scenario.production.capacity.tolist() == [[0, 500]]


@pytest.mark.parametrize(
    ("text", "row"), [(DAT.replace("0.23", "x"), 3), (DAT.rsplit("\n", 2)[0], None), ("", None)]
)
def test_a_broken_instance_names_its_line(tmp_path, text, row):
    (problem,) = errors(read, tmp_path, "bad.dat", text)
    assert (problem.table, problem.row) == ("bad.dat", row) and "Expected" in problem.remedy
