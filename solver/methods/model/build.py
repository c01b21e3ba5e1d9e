"""Puts the model together from its features and one form of transport."""

import threading
from collections.abc import Callable
from typing import Literal

from pyomo.common.gc_manager import PauseGC

from solver.inputs.schema.problems import InputError, Problem
from solver.methods.model.arcs import define_arcs
from solver.methods.model.builder import Builder
from solver.methods.model.cargo import find_cargo
from solver.methods.model.carrier import define_transfers
from solver.methods.model.cuts import define_setup_cuts
from solver.methods.model.direct import define_direct
from solver.methods.model.features import define_features
from solver.methods.model.given import define_given
from solver.methods.model.matrix import Model, compile_model
from solver.methods.model.sites.network import define_sites
from solver.methods.model.stock import define_goods
from solver.methods.model.visits import define_visits
from solver.scenario.scenario import Scenario

Form = Literal["exact", "visits", "given"]
"""How routes are treated: chosen arc by arc, reduced to visits, or given later. Direct trips are exact."""

_BUILDING = threading.Lock()
_MOST_CELLS = 1_000_000  # each takes several kilobytes while the model is built


def define_model(model: Builder, form: Form) -> None:
    goods = define_goods(model)
    moves = define_features(model, goods, define_transfers(model, goods))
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
