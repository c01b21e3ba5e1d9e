"""What the shops sell of a plan's deliveries, if the plan was made for another demand."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.plan import Plan, Rows, rows
from solver.scenario.scenario import PLANT, Scenario

_NOTHING = 1e-7


def with_sales(scenario: Scenario, plan: Plan) -> tuple[Plan, Floats]:
    """The plan with its sales and shortages anew, and what is left [site, product, period, crate].

    Shops sell all that they can, the oldest first unless the scenario says the freshest.
    """
    stock, life = np.array(scenario.opening_stock), scenario.products.shelf_life
    left = np.zeros((*scenario.demand.shape, scenario.n_crates))
    ages = range(scenario.n_ages)[:: 1 if scenario.settings.selling_order == "freshest_first" else -1]
    arrival = np.array([route.period for route in plan.routes], int)[plan.deliveries["route"]]
    waiting, sales, shortages = np.zeros(stock.shape[:2]), [rows("sales")], []
    for period in range(scenario.n_periods):
        carried = plan.transfers[plan.transfers["period"] == period]
        for table, end, sign in (
            (plan.deliveries[arrival == period], "site", 1),
            (carried, "site", 1),
            (carried, "source", -1),
        ):
            np.add.at(
                stock, (table[end], table["product"], table["age"], table["crate"]), sign * table["quantity"]
            )
        stock[PLANT] = 0
        wanted = scenario.demand[..., period] + waiting
        for age in ages:
            for crate in range(scenario.n_crates):
                site, product = np.nonzero((stock[:, :, age, crate] > _NOTHING) & (wanted > _NOTHING))
                sold = np.minimum(stock[site, product, age, crate], wanted[site, product])
                stock[site, product, age, crate] -= sold
                wanted[site, product] -= sold
                sales.append(
                    rows(
                        "sales",
                        period=period,
                        site=site,
                        product=product,
                        age=age,
                        crate=crate,
                        quantity=sold,
                    )
                )
        short, waiting = _shortages(scenario, period, wanted * (wanted > _NOTHING))
        shortages.append(short)
        left[:, :, period] = stock.sum(2)
        older = np.zeros_like(stock)
        older[:, :, 1:] = stock[:, :, :-1] * (np.arange(1, scenario.n_ages) < life[:, None])[..., None]
        stock = np.where(np.isfinite(life)[:, None, None], older, stock)
    return replace(plan, sales=np.concatenate(sales), shortages=np.concatenate(shortages)), left


def _shortages(scenario: Scenario, period: int, unmet: Floats) -> tuple[Rows, Floats]:
    """What may wait does so. The rest is outsourced or lost, whichever is cheaper."""
    products = scenario.products
    waiting = unmet * (np.isfinite(products.backorder_cost) & (period < scenario.n_periods - 1))
    elsewhere = scenario.production.outsourcing_cost[:, period] < products.lost_sale_cost
    outsourced = np.minimum(unmet - waiting, scenario.demand[..., period]) * elsewhere
    site, product = cells = np.nonzero(unmet - waiting)
    amounts = {"lost": (unmet - waiting - outsourced)[cells], "outsourced": outsourced[cells]}
    return rows("shortages", period=period, site=site, product=product, **amounts), waiting
