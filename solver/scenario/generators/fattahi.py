"""The networks of Fattahi 2017: table 1."""

import numpy as np
from numpy.random import Generator

from solver.scenario.generators import parts
from solver.scenario.generators.parts import Draft, table


def transshipment(random: Generator, retailers: int, periods: int, shelf_life: int | None) -> Draft:
    shelf_life = shelf_life or (2 if periods <= 3 else 3)
    position = random.integers(0, 101, (retailers + 1, 2))
    demand = random.integers(10, 101, retailers)
    room = demand * random.integers(2, 4, retailers)
    return {"objectives": "own_cost transshipment", "transshipment_cost": 0.01}, {
        **parts.site_tables(
            position,
            plant={"holding_cost": 0.3},
            retailers={
                "capacity": room if shelf_life >= 3 else np.nan,
                "holding_cost": random.uniform(0.1, 0.5, retailers).round(2),
            },
        ),
        "demand": parts.demand_table(np.repeat(demand[:, None], periods, axis=1)),
        "products": table(product="food", shelf_life=shelf_life),
        "production": table(unit_cost=2),
        "stock": table(site=parts.site_ids(retailers)[1:], age=0, quantity=room - demand),
        "vehicles": table(vehicle="truck", count=1, capacity=np.ceil(1.5 * demand.sum()), cost_per_km=1),
        **parts.whole_distances(position, np.floor),
    }
