"""Generate a scenario of a published family."""

import streamlit as st

from pages.parts.shared.draft import open_draft, set_work_aside
from pages.parts.shared.navigation import go_to
from pages.parts.shared.text import showing_problems
from solver.scenario.generators import FAMILIES, generate


def generator_form() -> None:
    name = st.selectbox("Family", list(FAMILIES), format_func=lambda name: FAMILIES[name].label)
    st.caption(f"{FAMILIES[name].summary} The data is invented.")
    with st.container(horizontal=True):
        sizes = {
            size: st.number_input(
                size.replace("_", " ").capitalize(),
                min_value=1,
                value=default,
                step=1,
                placeholder="as published",
                key=f"generate.{name}.{size}",
                width=130,
            )
            for size, default in FAMILIES[name].sizes.items()
        }
        seed = st.number_input("Seed", min_value=0, help="The same seed gives the same scenario.", width=130)
    if st.button("Generate"):
        with showing_problems():
            tables = generate(name, seed=seed, **sizes)
            set_work_aside()
            open_draft(tables)
            go_to("data")
