"""A plant, a depot and two shops on a line, with a plan that can be worked out on paper."""

from solver.plans.plan import Plan, Route, rows
from solver.scenario.build import build_scenario

P, D, A, B = range(4)


def site_tables(**changes):
    """A is 10 km from the plant P. B is 5 km beyond the depot D, to which the trunk takes a period."""
    tables = {
        "plant": [{"id": "P", "x": 0, "y": 0}, {"id": "D", "x": 100, "y": 0, "makes": "no"}],
        "retailers": [{"id": "A", "x": 10, "y": 0}, {"id": "B", "x": 105, "y": 0}],
        "demand": [{"retailer": "A", 1: 4, 2: 0, 3: 0}, {"retailer": "B", 1: 0, 2: 6, 3: 5}],
        "products": [{"product": "milk", "shelf_life": 3, "price": 20}],
        "production": [{"unit_cost": 1, "setup_cost": 7}],
        "vehicles": [
            {"vehicle": "van", "cost_per_km": 1},
            {"vehicle": "cart", "cost_per_km": 1, "home": "D"},
        ],
        "trunks": [
            {"from": "P", "to": "D", "lead_time": 1, "capacity": 8, "fixed_cost": 12, "cost_per_unit": 0.5}
        ],
    }
    return {name: table for name, table in (tables | changes).items() if table}


def two_sites(**changes):
    return build_scenario(site_tables(**changes))


def by_the_depot(**changes):
    """One run. B's goods go by trunk in two trips, and its second day's wait in the shop."""
    tables = {
        "routes": (Route(0, 0, (A,)), Route(1, 1, (B,))),
        "production": rows("production", period=0, site=P, quantity=15),
        "trunks": rows("trunks", period=0, trunk=0, quantity=11),
        "trunk_trips": rows("trunk_trips", period=0, trunk=0, trips=2),
        "deliveries": rows("deliveries", route=[0, 1], site=[A, B], age=[0, 1], quantity=[4, 11]),
        "sales": rows("sales", period=[0, 1, 2], site=[A, B, B], age=[0, 1, 2], quantity=[4, 6, 5]),
    }
    return Plan(**tables | changes)


CRATES = [{"crate": "tray", "capacity": 4, "purchase_cost": 3}]


def in_crates(**changes):
    """The same in trays of 4. B's three come back to the depot in period 3."""
    tables = {
        "routes": (Route(0, 0, (A,)), Route(1, 1, (B,)), Route(2, 1, (B,))),
        "purchases": rows("purchases", period=0, site=P, quantity=4),
        "crate_moves": rows(
            "crate_moves", route=[0, 1, 2], site=[A, B, B], delivered=[1, 3, 0], collected=[0, 0, 3]
        ),
        "trunk_crates": rows("trunk_crates", period=0, trunk=0, sent=3),
    }
    return by_the_depot(**tables | changes)
