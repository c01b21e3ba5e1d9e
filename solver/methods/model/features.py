"""The list of features that make up the model, other than transport."""

from solver.methods.model.builder import Builder
from solver.methods.model.carrier import Transfers
from solver.methods.model.charges import define_equipment, define_holding_steps, define_orders
from solver.methods.model.crates import CrateVariables, define_crates
from solver.methods.model.pins import define_pinned_loads
from solver.methods.model.production_runs import define_runs
from solver.methods.model.receiving import define_cases, define_extra_days
from solver.methods.model.selling import define_demand, define_selling_order
from solver.methods.model.stock import Goods, define_stock, define_waste


def define_features(model: Builder, goods: Goods, transfers: Transfers) -> CrateVariables | None:
    """A feature that the scenario does not use adds nothing."""
    define_stock(model, goods, transfers.brought - transfers.taken)
    define_waste(model, goods)
    define_equipment(model, goods)
    define_orders(model, goods, transfers.brought.sum((3, 4)))
    define_demand(model, goods)
    define_selling_order(model, goods)
    define_holding_steps(model, goods)
    define_runs(model, goods)
    define_cases(model, goods, transfers)
    define_pinned_loads(model, goods)
    moves = define_crates(model, goods, transfers)
    define_extra_days(model, goods, transfers, moves)
    return moves
