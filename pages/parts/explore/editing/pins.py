"""Seeing and removing pins, and improving the rest of the plan."""

from collections.abc import Callable

import streamlit as st

from pages.parts.explore.editing.day import EditedDay
from pages.parts.explore.editing.desk import Desk
from pages.parts.shared.text import plain
from pages.parts.shared.workspace import reporting_problems
from solver.decide.editing.words import on_day
from solver.plans.pinning import day_pins, describe_pin, pin_table, with_pins
from solver.plans.wording import counted
from solver.scenario.scenario import Scenario

MOST_LISTED = 8


def pins_menu(desk: Desk, day: EditedDay) -> None:
    table = pin_table(desk.scenario.tables.get("pins"))
    label = f"Pins ({len(table):,})" if len(table) else "Pins"
    menu = st.popover(label, icon=":material/push_pin:", key="pins", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=520, gap="xsmall"):
        st.caption("Every later solve and morning keeps what is pinned.")
        _listed(desk, [describe_pin(desk.scenario, pin) for pin in table.to_dict("records")])  # type: ignore[arg-type]
        if desk.is_mine:
            with st.container(horizontal=True):
                st.button(plain(f"Pin all stops {_when(desk, day)}"), on_click=_pin_day, args=(desk, day))
                if len(table) > 1:
                    st.button("Remove all", on_click=desk.unpin, args=(range(len(table)),))


def _listed(desk: Desk, pins: list[str]) -> None:
    """The newest first. A search finds those that are not listed."""
    wanted = ""
    if len(pins) > MOST_LISTED:
        wanted = st.text_input(
            "Find pins", placeholder="Find a shop, a day or a vehicle", label_visibility="collapsed"
        )
    rows = [row for row in reversed(range(len(pins))) if wanted.strip().casefold() in pins[row].casefold()]
    for row in rows[:MOST_LISTED]:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f":small[{plain(pins[row])}]", width="stretch")
            if desk.is_mine:
                key = f"unpin-{desk.version}-{row}"
                st.button(
                    ":small[:primary[Remove]]", key, type="tertiary", on_click=desk.unpin, args=([row],)
                )
    if len(rows) > MOST_LISTED:
        st.caption(f"And {len(rows) - MOST_LISTED:,} more.")
    if wanted and len(rows) > 1 and desk.is_mine:
        st.button(f"Remove these {len(rows):,}", on_click=desk.unpin, args=(rows,))


def _when(desk: Desk, day: EditedDay) -> str:
    return on_day(desk.scenario, day.period, day.weekly)


def _pin_day(desk: Desk, day: EditedDay) -> None:
    desk.pin(day_pins(*day.days, day.period, weekly=day.weekly), f"Pinned all stops {_when(desk, day)}.")


def improve_menu(desk: Desk, offer: Callable[[Callable[[], Scenario]], None]) -> None:
    """`offer` draws the button. It is given what makes the scenario with the pins to keep."""
    menu = st.popover("Improve the rest", icon=":material/auto_fix_high:", key="improving", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=400), reporting_problems():
        st.markdown("This plans again from this plan. What is pinned stays, and all else may change.")
        count = len(desk.unpinned)
        label = f"Pin my {counted(count, 'edit') if count > 1 else 'edit'} first"
        keeps = bool(count) and st.checkbox(label, True)
        offer(lambda: with_pins(desk.scenario, desk.pins_of_edits()) if keeps else desk.scenario)
