"""The list of features that make up the model."""

import threading
from collections.abc import Callable
from typing import Literal

from pyomo.common.gc_manager import PauseGC

from solver.inputs.schema.problems import InputError, Problem
from solver.methods.model.arcs import define_arcs
from solver.methods.model.builder import Builder
from solver.methods.model.cargo import find_cargo
from solver.methods.model.carrier import define_transfers
from solver.methods.model.charges import define_equipment, define_holding_steps, define_orders
from solver.methods.model.crates import define_crates
from solver.methods.model.cuts import define_setup_cuts
from solver.methods.model.direct import define_direct
from solver.methods.model.given import define_given
from solver.methods.model.matrix import Model, compile_model
from solver.methods.model.pins import define_pinned_loads
from solver.methods.model.production_runs import define_runs
from solver.methods.model.receiving import define_cases, define_extra_days
from solver.methods.model.selling import define_demand, define_selling_order
from solver.methods.model.sites.network import define_sites
from solver.methods.model.stock import define_goods, define_stock, define_waste
from solver.methods.model.visits import define_visits
from solver.scenario.scenario import Scenario

Form = Literal["exact", "visits", "given"]
"""How routes are treated: chosen arc by arc, reduced to visits, or given later. Direct trips are exact."""

_BUILDING = threading.Lock()
_MOST_CELLS = 1_000_000  # each takes several kilobytes while the model is built


def define_model(model: Builder, form: Form) -> None:
    """A feature that the scenario does not use adds nothing."""
    goods = define_goods(model)
    transfers = define_transfers(model, goods)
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

    if model.scenario.settings.transport == "direct":
        define_direct(model, goods, moves)
    elif form == "exact":
        define_arcs(model, goods, find_cargo(model, goods, moves))
    elif form == "visits":
        define_visits(model, goods, find_cargo(model, goods, moves))
    else:
        for name, terms in find_cargo(model, goods, moves)._asdict().items():
            model.expose(name, terms)
        define_given(model)
    if form != "given":
        define_setup_cuts(model, goods)


def build_model(
    scenario: Scenario,
    form: Form = "exact",
    *,
    slack: bool = False,
    nearest: int | None = None,
    extra: Callable[[Builder], None] | None = None,
) -> Model:
    """See `Builder` for `slack` and `nearest`. `extra` defines what one method needs besides."""
    cells = scenario.demand.size * scenario.n_ages * scenario.n_crates
    if cells > _MOST_CELLS:
        message = f"Sites × products × periods × ages × crate types is {cells:,}, and the most that is solved"
        raise InputError(
            Problem(f"{message} is {_MOST_CELLS:,}.", "Plan fewer periods or products at a time.")
        )
    # Collecting garbage among the new objects would double the time, and Pyomo's pause is not thread-safe.
    with _BUILDING, PauseGC():
        builder = Builder(scenario, slack=slack, nearest=nearest)
        if scenario.plants:
            assert form == "exact" and not slack, "several sites have only the exact form"
            define_sites(builder)
        else:
            define_model(builder, form)
        if extra:
            extra(builder)
        return compile_model(builder)
