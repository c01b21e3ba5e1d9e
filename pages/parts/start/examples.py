"""A card for each bundled example."""

import streamlit as st

from pages.parts.shared.draft import open_draft, set_work_aside
from pages.parts.shared.examples import example
from pages.parts.shared.navigation import go_to
from pages.parts.shared.text import plain
from pages.parts.shared.workspace import start_solve
from solver.inputs.files.examples import example_names, example_note
from solver.inputs.tables.features import features_in_use
from solver.methods.job.options import Options
from solver.scenario.scenario import Scenario

PER_LINE = 3
FIRST_LOOK_SECONDS = 10  # Explore offers to search further


def example_cards() -> None:
    simple = sorted(example_names(), key=lambda name: _complexity(example(name)))
    large = sorted(simple, key=lambda name: example(name).demand.size)[1 - PER_LINE :]
    names = list(dict.fromkeys([simple[0], *large, *simple]))  # whole businesses are in the first line too
    for start in range(0, len(names), PER_LINE):
        for place, name in zip(st.columns(PER_LINE), names[start:], strict=False):
            with place.container(border=True, height="stretch", gap="xsmall"):
                _card(name, first=name == names[0])


def _complexity(scenario: Scenario) -> tuple[int, int]:
    """The examples with the least to take in come first."""
    return len(features_in_use(scenario.tables)), scenario.n_retailers


def _card(name: str, first: bool) -> None:
    scenario = example(name)
    summary, _, rest = example_note(name).partition("\n\n")
    st.markdown(f"**{plain(scenario.settings.name)}**")
    st.caption(summary)
    st.space("stretch")
    with st.container(horizontal=True, vertical_alignment="center"):
        solve = st.button(
            "Solve", f"solve-{name}", type="primary" if first else "secondary", icon=":material/play_arrow:"
        )
        look = st.button("See data", key=f"data-{name}", type="tertiary")
        with st.popover("Notes", type="tertiary"):
            st.markdown(rest or summary)
    if solve or look:
        set_work_aside()
        open_draft(scenario.tables)
        if solve:
            start_solve(scenario, Options(time_limit=FIRST_LOOK_SECONDS))
        else:
            go_to("data")
