"""What needs the planner's eye before the day's plan is handed out."""

import numpy as np
import streamlit as st

from pages.parts.explore.view import PlanView
from pages.parts.shared.business import OpenBusiness
from pages.parts.shared.text import plain
from pages.parts.today.planning import plan_longer, solve_anew
from solver.inputs.tables.cells import listed
from solver.plans.evaluator.firm_orders import describe_unmet

NOTABLE = 0.2  # of a product's forecast for the day
NAMED = 3


def alarms(business: OpenBusiness, view: PlanView) -> None:
    """What must not be missed stands above the plan."""
    ref, is_mine = business.journal.adopted.ref, business.record.is_mine
    for breach in view.evaluation.broken[:NAMED]:
        st.error(plain(f"This plan breaks a rule. {breach.message}"), icon=":material/error:")
    flag = plain(ref.get("flag", ""))
    if flag and _offer(f":red[:material/error:] {flag}", "Search longer", is_mine):
        plan_longer(business)
    if unmet := describe_unmet(view.evaluation.unmet_orders):
        st.warning(plain(unmet), icon=":material/warning:")
    gain = plain(ref.get("new_week", ""))
    if gain and _offer(
        f":blue[:material/trending_up:] Sales have drifted. {gain}.", "Find a new week", is_mine
    ):
        solve_anew(business)


def _offer(words: str, label: str, possible: bool) -> bool:
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(words, width="stretch")
        return possible and st.button(label)


def worth_a_look(business: OpenBusiness, view: PlanView) -> list[str]:
    ref = business.journal.adopted.ref
    return [*ref.get("losers", ()), *_expiring(view), *ref.get("warnings", ())]


def attention_view(lines: list[str]) -> None:
    if lines:
        st.markdown("\n".join(f"- {plain(line)}" for line in lines))
    else:
        st.caption("No shop or product is served badly today, and little is about to expire.")


def _expiring(view: PlanView) -> list[str]:
    waste, demand = view.evaluation.goods.waste[..., 0].sum(0), view.scenario.demand[..., 0].sum(0)
    products = [
        f"{view.scenario.products.ids[index]} ({view.about(waste[index])})"
        for index in np.argsort(-waste)
        if waste[index] >= max(NOTABLE * demand[index], 1)
    ]
    return [f"Expires tonight, if sales are as forecast: {listed(products)}."] if products else []
