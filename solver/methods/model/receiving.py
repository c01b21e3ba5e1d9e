"""What retailers accept: whole cases, on their delivery days."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.model.builder import Builder, Terms, has_variables
from solver.methods.model.carrier import Transfers
from solver.methods.model.crates import CrateVariables
from solver.methods.model.stock import Goods
from solver.scenario.scenario import PLANT


def in_cases(model: Builder, name: str, amounts: Terms, size: Floats, most: Floats | float = np.inf) -> None:
    """`amounts = size * cases`, wherever there is a size."""
    cased = (size > 0) & has_variables(amounts)
    cases = model.variables(name, cased, upper=most / np.where(size > 0, size, 1), whole=True)
    model.equal(name, amounts - size * cases, where=cased)


def define_cases(model: Builder, goods: Goods, transfers: Transfers) -> None:
    if not model.scenario.uses("case_size"):
        return
    size, most = model.scenario.products.case_size[:, None], model.ceilings.received
    in_cases(model, "cases", goods.delivered.sum((3, 4)), size, most)
    if model.scenario.has_carrier:
        in_cases(model, "transfer_cases", transfers.goods.sum((4, 5)), size, most[:, None])


def define_extra_days(
    model: Builder, goods: Goods, transfers: Transfers, moves: CrateVariables | None
) -> None:
    """A day without deliveries has no variables, except with slack, when a switch can open it."""
    if not model.slack or not model.scenario.uses("delivery_days"):
        return
    closed = ~model.scenario.sites.delivery_days
    opened = model.switches("slack_delivery_days", closed)
    ceilings, by_vehicle = model.ceilings, goods.delivered.sum((1, 3, 4))
    most = ceilings.received.sum(1)
    if moves is not None:
        by_vehicle = by_vehicle + moves.collected.sum(2) + moves.packed.sum((1, 3))
        most = most + 2 * ceilings.crates.sum(1)
    model.at_most("plant_days", by_vehicle - most * opened[PLANT], where=closed[PLANT])
    closed[PLANT] = False
    model.at_most("delivery_days", by_vehicle - most * opened, where=closed)
    if model.scenario.has_carrier:
        by_carrier = (transfers.brought + transfers.taken).sum((1, 3, 4))
        model.at_most("carrier_days", by_carrier - 2 * ceilings.stock[PLANT].sum(0) * opened, where=closed)
