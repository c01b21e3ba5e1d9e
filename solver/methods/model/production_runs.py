"""Production runs: whole batches, a least size, and the time of the lines."""

import numpy as np

from solver.methods.model.builder import Builder, has_variables
from solver.methods.model.stock import Goods


def define_runs(model: Builder, goods: Goods) -> None:
    """`produced = batch * batches`, `produced >= least * setup`, and each line's runs fit its minutes."""
    scenario, rules = model.scenario, model.scenario.production
    if scenario.uses("batch_size"):
        in_batches = (rules.batch_size > 0) & has_variables(goods.produced)
        most = model.ceilings.lot / np.where(in_batches, rules.batch_size, 1)
        batches = model.variables("batches", in_batches, upper=most, whole=True)
        model.equal("batches", goods.produced - rules.batch_size * batches, where=in_batches)
    if scenario.uses("min_run"):
        shortfall = rules.min_run * goods.setup - goods.produced
        if model.slack:
            shortfall = shortfall - model.variables("slack_production_min_run", rules.min_run > 0)
        model.at_most("min_run", shortfall, where=rules.min_run > 0)
    if scenario.uses("lines"):
        minutes = rules.minutes_per_unit * goods.produced + rules.setup_minutes * goods.setup
        by_line = [minutes[scenario.products.line == line].sum(0) for line in range(len(scenario.lines.ids))]
        model.limit("line_minutes", np.stack(by_line), scenario.lines.minutes)
