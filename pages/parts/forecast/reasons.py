"""Why the forecast is what it is, what needs a look, and how the planner's own figures did."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.forecast.selection import Selection, select, where_text
from pages.parts.shared.text import amount, long_period_name, plain, plural, sentence
from solver.forecast.result import LEVEL
from solver.routine.accuracy import PastForecasts, own_figures_judged
from solver.scenario.scenario import Scenario

MOST_CONCERNS = 5
DAYS_SHOWN = 14
_TABLES = ("history", "events", "factors", "overrides")


def forecast_steps(scenario: Scenario, selection: Selection) -> None:
    assert scenario.forecast
    days = min(scenario.n_periods, DAYS_SHOWN)
    steps = {
        name: step[selection.cells].sum((0, 1), dtype=float)[:days]
        for name, step in scenario.forecast.steps.items()
    }
    total = np.sum(list(steps.values()), axis=0)
    digits = int(total.max() < 100)
    rows = []
    for name, step in steps.items():
        if name == LEVEL or step.round(digits).any():
            form = f"{'' if name == LEVEL else '+'},.{digits}f"
            cells = [format(value, form) if round(value, digits) else "" for value in step]
            rows.append([sentence(name), *cells])
    rows.append(["Forecast", *(f"{abs(value):,.{digits}f}" for value in total)])
    heads = [long_period_name(scenario, day) for day in range(days)]
    first = f"Why, in {plural(scenario.settings.unit)}"
    right = {head: st.column_config.TextColumn(alignment="right") for head in heads}
    st.dataframe(
        pd.DataFrame(rows, columns=[first, *heads]), hide_index=True, column_config=right, height="content"
    )


def needing_a_look(scenario: Scenario) -> None:
    assert scenario.forecast
    concerns = scenario.forecast.concerns[:MOST_CONCERNS]
    if concerns:
        st.markdown("**Needs a look**")
    for index, (site, product, reason) in enumerate(concerns):
        name = where_text(scenario, scenario.sites.ids[site], scenario.products.ids[product])
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(f":small[**{plain(name)}**]  \n:small[{plain(reason)}]", width="stretch")
            show = partial(select, scenario, site, product)
            st.button("Show", key=f"look-{index}", type="tertiary", on_click=show)


def own_record(scenario: Scenario, selection: Selection, past: PastForecasts | None) -> None:
    record = own_figures_judged(scenario, past, selection.cells) if past else None
    if record:
        own, forecast = (
            amount(round(missed), scenario.settings.unit) for missed in (record.own, record.forecast)
        )
        verdict = "better than" if record.own < record.forecast else "worse than"
        verdict = "as well as" if own == forecast else verdict
        text = f"On {amount(record.days, 'past day')} they missed by {own}, and the forecast by {forecast}."
        st.markdown(f":small[**Your figures did {verdict} the forecast.** {plain(text)}]")


def assumptions(scenario: Scenario) -> None:
    assert scenario.uncertainty and scenario.forecast
    effects = [
        f"{kind} {factor - 1:+.0%}"
        for kind, factor in scenario.uncertainty.effects.items()
        if np.isfinite(factor)
    ]
    if effects:
        st.caption(plain(f"Learnt from past days: {', '.join(effects)}."))
    # A suggested new name has a card of its own.
    remarks = [
        remark for remark in scenario.remarks if remark.table in _TABLES and "replaces" not in remark.remedy
    ]
    for remark in remarks:
        if remark.severity == "warning":
            st.warning(plain(f"{remark.message} {remark.remedy}"))
    if notes := [remark for remark in remarks if remark.severity == "note"]:
        with st.expander(f"What was assumed ({len(notes)})"):
            for remark in notes:
                st.caption(plain(f"{remark.message} {remark.remedy}"))
