"""What to make, load and drive on the adopted plan's day."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.explore.route_map import route_map, route_title
from pages.parts.explore.view import PlanView
from pages.parts.shared.business import OpenBusiness
from pages.parts.shared.downloads import download_button
from pages.parts.shared.tables import show_table
from pages.parts.shared.text import amount, file_stem, moment, plain, plural, site_names
from pages.parts.shared.window import height_left, width_of
from solver.decide.handover.driver_sheets import driver_sheets
from solver.decide.handover.loading_lists import loading_lists
from solver.decide.handover.printing import chosen_plants, use_by
from solver.decide.handover.production_sheets import production_sheets
from solver.decide.handover.supply import trunk_loads, trunk_sheets
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.evaluator.ledger import NOTHING, totals
from solver.plans.lead_times import runs_to_start
from solver.plans.objectives import is_weekly
from solver.plans.plan import plants_in
from solver.plans.wording import clock, day_name
from solver.routine.journal.adopted import Adopted

SHEETS = {
    "Make": ("Production sheets", production_sheets),
    "Load": ("Loading lists", loading_lists),
    "Trunks": ("Trunk sheets", trunk_sheets),
    "Drive": ("Driver sheets", driver_sheets),
}
ABOVE = 335  # pixels of the page that are not the table's


def day_view(business: OpenBusiness) -> PlanView:
    adopted = business.journal.adopted
    return _view(business.identity, adopted.entry.number, adopted)


@st.cache_resource(show_spinner=False, max_entries=6)
def _view(business: tuple[int, float], entry: int, _adopted: Adopted) -> PlanView:
    """The coming days are checked again. The week's and the expected figures are kept in the journal."""
    scenario, plan = _adopted.scenario, _adopted.plan
    found = evaluate(scenario.certain, replace(plan, week=None))
    standing = is_weekly(_adopted.objectives) and plan.week is not None
    return PlanView(scenario, f"business-{business}-{entry}", plan, 1, found, standing)


def day_figures(view: PlanView) -> None:
    legs, scenario = view.evaluation.legs, view.scenario
    today = legs.period == 0
    figures = {
        "To make": view.units(runs_to_start(scenario, view.evaluation.plan, 0)["quantity"].sum()),
        "To deliver": view.units(view.evaluation.goods.received[:, :, 0].sum()),
        "Trips": f"{len(_routes(view)):,}",
        "Stops": f"{np.sum(today & (legs.site >= scenario.n_plants)):,}",
    }
    if np.isfinite(km := legs.km[today].sum()):
        figures["Driving"] = amount(round(km), "km")
    with st.container(horizontal=True, horizontal_alignment="distribute", key="day-figures"):
        for label, value in figures.items():
            st.metric(label, plain(value), width="content")


def sheet_button(
    business: OpenBusiness, view: PlanView, shown: str, site: str | None, *, waits: bool
) -> None:
    """It `waits` while the plan has edits that are not in use, so that nobody prints the old one."""
    name, adopted = business.record.name, business.journal.adopted
    if shown in SHEETS and view.scenario.dates:
        label, make = SHEETS[shown]
        file = f"{file_stem(name)}-{view.scenario.dates[0]}-{file_stem(f'{label} {site or str()}')}.html"
        sheets = partial(
            make, view.scenario, view.plan, 0, origin=f"{name}, plan of {moment(adopted.entry.at)}", site=site
        )
        download_button(label, sheets, file, "text/html", icon=":material/print:", disabled=waits)


def make_view(view: PlanView, site: str | None) -> None:
    scenario, units = view.scenario, _units(view)
    assert scenario.dates
    runs = runs_to_start(scenario, view.evaluation.plan, 0)
    rows = []
    plants = chosen_plants(scenario, site)
    runs = runs[(runs["quantity"] > NOTHING) & np.isin(plants_in(runs), plants)]
    for run, plant in zip(runs, plants_in(runs), strict=True):
        product, period, rules = run["product"], run["period"], scenario.productions[plant]
        batch, ready = rules.batch_size[product, period], scenario.dates[period]
        age = int(rules.age_on_arrival[product, period])
        rows.append(
            {
                "Site": scenario.sites.names[plant] if len(plants) > 1 else None,
                "Product": scenario.products.ids[product],
                f"Make ({units})": None if age else run["quantity"],
                f"Order ({units})": run["quantity"] if age else None,
                "Batches": run["quantity"] / batch if batch else None,
                "Ready on": day_name(ready) if scenario.uses("lead_time") else None,
                "Use by": use_by(scenario, product, period, age) or None,
            }
        )
    if rows:
        show_table(pd.DataFrame(rows).dropna(axis=1, how="all"), ABOVE)
    else:
        st.caption("Nothing is made on this day.")
    if scenario.inbound is not None and (due := scenario.inbound[plants, :, 0].sum(axis=(0, 2))).any():
        lots = [
            f"{view.units(quantity)} of {name}"
            for name, quantity in zip(scenario.products.ids, due, strict=True)
            if quantity
        ]
        st.caption(plain(f"Decided earlier, and ready today: {', '.join(lots)}."))


def trunks_view(view: PlanView, site: str | None) -> None:
    scenario, plants = view.scenario, chosen_plants(view.scenario, site)
    rows = [
        {
            "From": scenario.sites.names[load["source"]],
            "To": scenario.sites.names[load["end"]],
            "Product": lot["product"],
            f"Load ({_units(view)})": lot["quantity"],
            "Use by": lot["use_by"],
        }
        for load in trunk_loads(scenario, view.evaluation.plan, 0)
        if load["source"] in plants or load["end"] in plants
        for lot in load["goods"]
    ]
    if rows:
        show_table(pd.DataFrame(rows), ABOVE)
    else:
        st.caption("No trunk leaves with goods on this day.")


def load_view(view: PlanView, site: str | None) -> None:
    if not (routes := _routes(view, site)):
        st.caption("No vehicle leaves on this day.")
        return
    rows, scenario = view.evaluation.plan.deliveries, view.scenario
    loads = totals(
        (scenario.n_products, len(view.plan.routes)), (rows["product"], rows["route"]), rows["quantity"]
    )
    table = pd.DataFrame(loads[:, routes], index=scenario.products.ids, columns=_titles(view, routes))
    if len(routes) > 1:
        table.insert(0, "All trips", table.sum(axis=1), allow_duplicates=True)
    show_table(table[table.any(axis=1)].reset_index(names=f"Load ({_units(view)})"), ABOVE)


def drive_view(view: PlanView, site: str | None) -> None:
    if not (routes := _routes(view, site)):
        st.caption("No vehicle leaves on this day.")
        return
    legs, names, scenario = view.evaluation.legs, site_names(view.scenario), view.scenario
    titles = dict(zip(routes, _titles(view, routes), strict=True))
    stops = np.flatnonzero(np.isin(legs.route, routes) & (legs.site >= scenario.n_plants))
    table = pd.DataFrame(
        {
            "Trip": [titles[route] for route in legs.route[stops]],
            "Stop": [f"{legs.stop[leg]}. {names[legs.site[leg]]}" for leg in stops],
            "Arrives": list(map(clock, legs.arrival[stops])),
            _units(view).capitalize(): legs.delivered[stops],
        }
    )
    timed = scenario.has_times
    listed, drawn = st.columns([8, 6])
    with listed:
        show_table(table if timed else table.drop(columns="Arrives"), ABOVE)
    with drawn:
        route_map(view, 0, (width_of(0.27), height_left(ABOVE + 30, least=280)))


def _routes(view: PlanView, site: str | None = None) -> list[int]:
    legs = view.evaluation.legs
    homecomings = (legs.period == 0) & np.isin(legs.site, chosen_plants(view.scenario, site))
    return legs.route[homecomings].tolist()


def _titles(view: PlanView, routes: list[int]) -> list[str]:
    """No two are the same."""
    titles = [route_title(view, route) for route in routes]
    return [
        title + f", trip {titles[: place + 1].count(title)}" * (titles.count(title) > 1)
        for place, title in enumerate(titles)
    ]


def _units(view: PlanView) -> str:
    return plural(view.scenario.settings.unit)
