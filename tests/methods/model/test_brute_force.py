"""The exact method against trying every whole plan, by rules written out again here."""

import math
import random
from functools import cache
from itertools import pairwise, permutations, product

import pytest

from solver.methods.job.options import Options
from solver.methods.solve import solve
from solver.scenario.build import build_scenario

VAN_HOLDS, SHOP_HOLDS, PLANT_MAKES = 4, 3, 6


class Tiny:
    """Goods last two periods, so all that a site carries over is its fresh stock. There are two vans."""

    def __init__(self, seed):
        draw = random.Random(seed)
        self.shops, self.periods = draw.choice([(2, 3), (3, 2)])
        sites = range(self.shops + 1)
        self.demand = [[draw.choice([0, 1, 1, 2]) for _ in range(self.shops)] for _ in range(self.periods)]
        self.opening = tuple(draw.choice([0, 0, 1]) for _ in sites)
        self.km = [[0 if a == b else draw.randint(2, 12) for b in sites] for a in sites]
        self.holding = [draw.choice([0.5, 1, 3]) for _ in sites]
        self.setup = [draw.randint(0, 15) for _ in range(self.periods)]
        self.unit = [draw.randint(1, 3) for _ in range(self.periods)]
        self.after_delivery = draw.random() < 0.5

    def tables(self):
        ids = ["P", *(f"S{n}" for n in range(self.shops))]
        sites = [{"id": id_, "holding_cost": cost} for id_, cost in zip(ids, self.holding, strict=True)]
        rule = "after_delivery" if self.after_delivery else "end_of_period"
        return {
            "settings": {"whole_units": "yes", "capacity_rule": rule},
            "plant": sites[:1],
            "retailers": [site | {"capacity": SHOP_HOLDS} for site in sites[1:]],
            "products": [{"product": "food", "shelf_life": 2}],
            "demand": [
                {"retailer": ids[shop + 1], "period": period + 1, "quantity": row[shop]}
                for period, row in enumerate(self.demand)
                for shop in range(self.shops)
            ],
            "stock": [
                {"site": id_, "age": 1, "quantity": n} for id_, n in zip(ids, self.opening, strict=True)
            ],
            "production": [
                {
                    "period": n + 1,
                    "setup_cost": self.setup[n],
                    "unit_cost": self.unit[n],
                    "capacity": PLANT_MAKES,
                }
                for n in range(self.periods)
            ],
            "vehicles": [{"vehicle": "van", "count": 2, "capacity": VAN_HOLDS, "cost_per_km": 1}],
            "distances": [
                {"from": a, **dict(zip(ids, row, strict=True))} for a, row in zip(ids, self.km, strict=True)
            ],
        }

    def driving(self, loads):
        """Any order of any shops that include those with a load, cut into at most two routes."""
        shops, best = range(1, self.shops + 1), math.inf
        for order in (order for size in range(self.shops + 1) for order in permutations(shops, size)):
            if any(loads[shop - 1] and shop not in order for shop in shops):
                continue
            for cut in range(len(order) + 1):
                routes = (order[:cut], order[cut:])
                if all(sum(loads[shop - 1] for shop in route) <= VAN_HOLDS for route in routes):
                    best = min(
                        best, sum(self.km[a][b] for route in routes for a, b in pairwise([0, *route, 0]))
                    )
        return best

    def shop_choices(self, period, shop, old, plant_old):
        """(fresh and old delivered, fresh left, holding cost)"""
        wanted = self.demand[period][shop]
        for fresh, aged, old_sold in product(range(VAN_HOLDS + 1), range(plant_old + 1), range(wanted + 1)):
            fresh_left, old_left = fresh - (wanted - old_sold), old + aged - old_sold
            counted = fresh_left + old_left + wanted * self.after_delivery
            if min(fresh_left, old_left) >= 0 and counted <= SHOP_HOLDS and fresh + aged <= VAN_HOLDS:
                yield fresh, aged, fresh_left, (fresh_left + old_left) * self.holding[shop + 1]

    def cheapest(self):
        driving = cache(self.driving)

        @cache
        def onwards(period, old):
            if period == self.periods:
                return 0
            best = math.inf
            for shops in product(
                *(self.shop_choices(period, n, old[n + 1], old[0]) for n in range(self.shops))
            ):
                fresh, aged, left, holding = zip(*shops, strict=True)
                if sum(aged) > old[0] or sum(fresh) > PLANT_MAKES:
                    continue
                cost = sum(holding) + driving(tuple(map(sum, zip(fresh, aged, strict=True))))
                for made in range(sum(fresh), PLANT_MAKES + 1):
                    kept = made - sum(fresh)
                    making = made * self.unit[period] + self.setup[period] * (made > 0)
                    here = cost + making + (kept + old[0] - sum(aged)) * self.holding[0]
                    if here < best:
                        best = min(best, here + onwards(period + 1, (kept, *left)))
            return best

        return onwards(0, self.opening)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_exact_matches_brute_force(seed):
    tiny = Tiny(seed)
    result = solve(
        build_scenario(tiny.tables()), Options(objectives=("cost",), method="exact", iterations=1000)
    )
    assert result.status == "optimal"
    assert result.front[0].measures["cost"] == pytest.approx(tiny.cheapest())
    assert result.front[0].gap == 0
