"""Where a plan's crates are, what to buy and when, and how hard each works."""

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.explore.view import PlanView
from pages.parts.shared.charts.figures import BLUE, GREEN, ORANGE, period_bars, show_chart
from pages.parts.shared.text import amount, plain
from pages.parts.shared.widgets import drop_down
from pages.parts.shared.window import height_left
from solver.plans.evaluator.crate_loop import CrateLoop
from solver.plans.evaluator.ledger import totals
from solver.plans.plan import plants_in
from solver.scenario.scenario import Crates


def crates_panel(view: PlanView) -> None:
    types, loop = view.scenario.crates, view.evaluation.crates
    if types is None or loop is None:
        return
    where, buy = st.columns([8, 7], gap="medium")
    with where:
        _whereabouts(view, types, loop)
    with buy:
        _purchases(view, types, loop)
    _use(types, loop)


def _whereabouts(view: PlanView, types: Crates, loop: CrateLoop) -> None:
    chosen = np.arange(len(types.ids))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Where the crates are, at the end of each period**", width="stretch")
        if len(types.ids) > 1:
            crate = drop_down(
                "Crate type", dict(enumerate(types.ids)), 140, index=None, placeholder="All types"
            )
            chosen = chosen if crate is None else chosen[[crate]]
    empties, filled = loop.empties[:, :, chosen].sum(axis=2), loop.filled[:, :, chosen].sum(axis=2)
    first = view.scenario.n_plants
    series = {
        "Empty at " + ("the plant" if first == 1 else "plants and depots"): empties[:first].sum(axis=0),
        "Filled at shops": filled[first:].sum(axis=0),
        "Empty at shops": empties[first:].sum(axis=0),
    }
    figure = period_bars(view.periods, series, "crates", [BLUE, GREEN, ORANGE])
    show_chart(figure, "crates", height_left(470, least=280))


def _purchases(view: PlanView, types: Crates, loop: CrateLoop) -> None:
    st.markdown("**Crates to buy**")
    buys = view.evaluation.plan.purchases
    index = buys["period"], plants_in(buys), buys["crate"]
    each = totals((len(loop.bought), view.scenario.n_plants, len(types.ids)), index, buys["quantity"])
    periods, plants, crates = each.nonzero()
    if not len(periods):
        st.caption("The crates on hand are enough.")
        return
    bought = each[periods, plants, crates]
    currency = view.scenario.settings.currency
    costs = bought * types.purchase_cost[crates]
    table = {
        "When": np.array(view.periods)[periods],
        **({"Where": np.array(view.scenario.sites.names)[plants]} if view.scenario.n_plants > 1 else {}),
        "Type": np.array(types.ids)[crates],
        "Buy": [amount(count, "crate") for count in bought],
        "Cost": [amount(cost, currency) for cost in costs],
    }
    st.dataframe(pd.DataFrame(table), hide_index=True, height=min(280, 36 * len(bought) + 38))
    total = amount(view.evaluation.costs.get("New crates", 0.0), currency)
    st.caption(plain(f"In all, {amount(loop.bought.sum(), 'crate')} for {total}."))


def _use(types: Crates, loop: CrateLoop) -> None:
    table = {
        "Type": types.ids,
        "Returnable": np.where(types.returnable, "yes", "no"),
        "Crates on hand or bought": loop.owned,
        "Crates delivered": loop.delivered.sum(axis=(0, 1)),
        "Empties collected": loop.collected.sum(axis=(0, 1)),
        "Trips per crate": loop.trips_per_crate.round(1),
    }
    st.dataframe(pd.DataFrame(table), hide_index=True)
