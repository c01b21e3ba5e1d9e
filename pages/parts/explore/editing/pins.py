"""Seeing and removing pins, and improving the rest of the plan."""

from collections.abc import Callable, Collection

import streamlit as st

from pages.parts.explore.editing.day import EditedDay
from pages.parts.explore.editing.editor import PlanEditor
from pages.parts.shared.text import plain
from pages.parts.shared.workspace import reporting_problems
from solver.decide.editing.words import on_day
from solver.plans.pinning import day_pins, describe_pin, pin_table, with_pins
from solver.plans.wording import counted
from solver.scenario.scenario import Scenario

MOST_LISTED = 8


def pins_menu(editor: PlanEditor, day: EditedDay) -> None:
    count = len(editor.scenario.tables.get("pins", ()))
    label = f"Pins ({count:,})" if count else "Pins"
    menu = st.popover(label, icon=":material/push_pin:", key="pins", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=520, gap="xsmall"):
        st.caption("Every later solve and morning keeps what is pinned.")
        pin_list(editor.scenario, editor.version, editor.unpin if editor.is_mine else None)
        if editor.is_mine:
            st.button(plain(f"Pin all stops {_when(editor, day)}"), on_click=_pin_day, args=(editor, day))


def pin_list(scenario: Scenario, version: str, unpin: Callable[[Collection[int]], None] | None) -> None:
    """The newest first. A search finds those that are not listed. `unpin` is given their rows."""
    table, wanted = pin_table(scenario.tables.get("pins")), ""
    pins = [describe_pin(scenario, dict(row)) for _, row in table.iterrows()]
    if len(pins) > MOST_LISTED:
        hint = "Find a shop, a day or a vehicle"
        wanted = st.text_input("Find pins", placeholder=hint, label_visibility="collapsed")
    rows = [row for row in reversed(range(len(pins))) if wanted.strip().casefold() in pins[row].casefold()]
    for row in rows[:MOST_LISTED]:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f":small[{plain(pins[row])}]", width="stretch")
            if unpin:
                key = f"unpin-{version}-{row}"
                st.button(":small[:primary[Remove]]", key, type="tertiary", on_click=unpin, args=([row],))
    if len(rows) > MOST_LISTED:
        st.caption(f"And {len(rows) - MOST_LISTED:,} more.")
    if unpin and len(rows) > 1:
        label = f"Remove {'these' if wanted else 'all'} {len(rows):,}"
        st.button(label, f"unpin-{version}", on_click=unpin, args=(rows,))


def _when(editor: PlanEditor, day: EditedDay) -> str:
    return on_day(editor.scenario, day.period, day.weekly)


def _pin_day(editor: PlanEditor, day: EditedDay) -> None:
    editor.pin(day_pins(*day.days, day.period, weekly=day.weekly), f"Pinned all stops {_when(editor, day)}.")


def improve_menu(editor: PlanEditor, offer: Callable[[Callable[[], Scenario]], None]) -> None:
    """`offer` draws the button. It is given what makes the scenario with the pins to keep."""
    menu = st.popover("Improve the rest", icon=":material/auto_fix_high:", key="improving", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=400), reporting_problems():
        st.markdown("This plans again from this plan. What is pinned stays, and all else may change.")
        count = len(editor.unpinned)
        label = f"Pin my {counted(count, 'edit') if count > 1 else 'edit'} first"
        keeps = bool(count) and st.checkbox(label, True)
        offer(lambda: with_pins(editor.scenario, editor.pins_of_edits()) if keeps else editor.scenario)
