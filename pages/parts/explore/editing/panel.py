"""The Edit view: pick a stop, change it, and see at once what that costs and breaks."""

from collections.abc import Callable, Iterable, Mapping

import streamlit as st

from pages.parts.explore.editing.day import choose_day, pick_stop
from pages.parts.explore.editing.editor import PlanEditor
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
    editor: PlanEditor, view: PlanView, usually: str, improve: Callable[[Callable[[], Scenario]], None] | None
) -> None:
    """See `choose_day` and `improve_menu` for the last two."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        day = choose_day(view, f"{editor.table}-{editor.row}", usually)
        picker = segments("Pick a stop on", ["Timeline", "Map"], "edit-picker", default="Timeline")
        st.space("stretch")
        pins_menu(editor, day)
        if editor.is_mine and improve:
            improve_menu(editor, improve)
    stops, form = st.columns([3, 2], gap="medium")
    with stops, st.container(gap="xsmall"):
        with st.container():  # so that what is below keeps its place
            _outcome(editor)
        pick_stop(day, picker, width_of(0.36), 540 if editor.step else 400)
    with form, st.container(gap="xsmall", key="edit-form"):
        if editor.is_mine:
            edit_form(editor, day)
        else:
            st.caption("Only its author can change this plan. **Make a copy** to edit your own.")


def _outcome(editor: PlanEditor) -> None:
    details, broken = editor.details, broken_words(editor.scenario, editor.evaluation)
    if not details and not broken:
        return
    with st.container(border=True, gap="xsmall", key="edit-outcome"):
        if "words" in details:
            _last_edit(editor)
        if details.get("pinned"):
            st.markdown(f":material/push_pin: {plain(details['pinned'])}")
        for rule in broken[:NAMED]:
            st.markdown(f":red[:material/error: {plain(rule)}]")
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            if editor.step and editor.is_mine:
                _buttons(editor)
            if len(broken) > NAMED:
                with st.popover(f"All {len(broken):,} broken rules", type="tertiary"):
                    st.markdown("\n".join(f"- {plain(rule)}" for rule in broken))
            if not broken:
                st.markdown(":small[:green[:material/check: Every rule is kept.]]", width="content")


def _last_edit(editor: PlanEditor) -> None:
    words, also, before, coming, first = (
        editor.details[name] for name in ("words", "also", "before", "coming", "first")
    )

    def since(then: Mapping[str, float], names: Iterable[str]) -> str:
        return trade_text(then, editor.evaluation.measures, list(names), editor.scenario.settings)

    st.markdown(f"{plain(words)} **{plain(since(before, before))}**", help=SIMULATED if coming else None)
    notes = list(also)
    if coming:
        notes.append(f"In the coming days: {since(coming, coming)}")
    if any(differs(before[name], first[name]) for name in before):
        notes.append(f"Since the first edit: {since(first, before)}")
    if notes:
        st.caption(plain(" ".join(notes)))


def _buttons(editor: PlanEditor) -> None:
    if count := len(editor.unpinned):
        label = "Pin it" if count == 1 else f"Pin {counted(count, 'edit')}"
        meaning = "Later solves and mornings then keep it. It replaces any pin that it goes against."
        st.button(label, f"pin-{editor.version}", meaning, editor.pin_edits, icon=":material/push_pin:")
    st.button("Undo", f"undo-{editor.version}", on_click=editor.undo, icon=":material/undo:")
    if len(editor.details["done"]) > 1:
        with st.popover("Discard all", type="tertiary"):
            st.markdown("\n".join(f"- {plain(words)}" for words in editor.details["done"]))
            st.button("Yes, discard them", on_click=editor.undo, kwargs={"every": True})
