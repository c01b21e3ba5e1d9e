"""The Edit view: pick a stop, change it, and see at once what that costs and breaks."""

from collections.abc import Callable, Iterable, Mapping

import streamlit as st

from pages.parts.explore.editing.day import choose_day, pick_stop
from pages.parts.explore.editing.desk import Desk
from pages.parts.explore.editing.forms import edit_form
from pages.parts.explore.editing.pins import improve_menu, pins_menu
from pages.parts.explore.view import PlanView
from pages.parts.shared.text import plain, trade_text
from pages.parts.shared.widgets import segments
from pages.parts.shared.window import width_of
from solver.decide.editing.words import broken_words
from solver.plans.wording import counted, differs
from solver.scenario.scenario import Scenario

NAMED = 3  # broken rules; the others are a click away
SIMULATED = (
    "A week's figures come from trading it on sample sales. Where runs come in large batches, part of a "
    "small difference is chance."
)


def edit_panel(
    desk: Desk, view: PlanView, usually: str, improve: Callable[[Callable[[], Scenario]], None] | None
) -> None:
    """See `choose_day` and `improve_menu` for the last two."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        day = choose_day(view, f"{desk.table}-{desk.row}", usually)
        picker = segments("Pick a stop on", ["Timeline", "Map"], "edit-picker", default="Timeline")
        st.space("stretch")
        pins_menu(desk, day)
        if desk.is_mine and improve:
            improve_menu(desk, improve)
    stops, form = st.columns([3, 2], gap="medium")
    with stops, st.container(gap="xsmall"):
        with st.container():  # so that what is below keeps its place
            _outcome(desk)
        pick_stop(day, picker, width_of(0.36), 540 if desk.step else 400)
    with form, st.container(gap="xsmall", key="edit-form"):
        if desk.is_mine:
            edit_form(desk, day)
        else:
            st.caption("Only its author can change this plan. **Make a copy** to edit your own.")


def _outcome(desk: Desk) -> None:
    details, broken = desk.details, broken_words(desk.scenario, desk.evaluation)
    if not details and not broken:
        return
    with st.container(border=True, gap="xsmall", key="edit-outcome"):
        if "words" in details:
            _last_edit(desk)
        if details.get("pinned"):
            st.markdown(f":material/push_pin: {plain(details['pinned'])}")
        for rule in broken[:NAMED]:
            st.markdown(f":red[:material/error: {plain(rule)}]")
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            if desk.step and desk.is_mine:
                _buttons(desk)
            if len(broken) > NAMED:
                with st.popover(f"All {len(broken):,} broken rules", type="tertiary"):
                    st.markdown("\n".join(f"- {plain(rule)}" for rule in broken))
            if not broken:
                st.markdown(":small[:green[:material/check: Every rule is kept.]]", width="content")


def _last_edit(desk: Desk) -> None:
    words, also, before, coming, first = (
        desk.details[name] for name in ("words", "also", "before", "coming", "first")
    )

    def since(then: Mapping[str, float], names: Iterable[str]) -> str:
        return trade_text(then, desk.evaluation.measures, list(names), desk.scenario.settings)

    st.markdown(f"{plain(words)} **{plain(since(before, before))}**", help=SIMULATED if coming else None)
    notes = list(also)
    if coming:
        notes.append(f"In the coming days: {since(coming, coming)}")
    if any(differs(before[name], first[name]) for name in before):
        notes.append(f"Since the first edit: {since(first, before)}")
    if notes:
        st.caption(plain(" ".join(notes)))


def _buttons(desk: Desk) -> None:
    if count := len(desk.unpinned):
        label = "Pin it" if count == 1 else f"Pin {counted(count, 'edit')}"
        meaning = "Later solves and mornings then keep it. It replaces any pin that it goes against."
        st.button(label, f"pin-{desk.version}", meaning, desk.pin_edits, icon=":material/push_pin:")
    st.button("Undo", f"undo-{desk.version}", on_click=desk.undo, icon=":material/undo:")
    if len(desk.details["done"]) > 1:
        with st.popover("Discard all", type="tertiary"):
            st.markdown("\n".join(f"- {plain(words)}" for words in desk.details["done"]))
            st.button("Yes, discard them", on_click=desk.undo, kwargs={"every": True})
