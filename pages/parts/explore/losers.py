"""A line that names the shops and products which a plan serves badly."""

from collections.abc import Mapping, Sequence

import streamlit as st

from pages.parts.shared.text import plain
from pages.parts.shared.window import width_of
from solver.plans.losers import Loser, some_of

NAME_WIDTH, OTHER_WORDS = 300, 300  # pixels: a name with its reason, and the rest of the line


def losers_line(losers: Mapping[str, Sequence[Loser]]) -> None:
    """As many as fit on about a line. The others are a click away."""
    if not losers:
        return
    most = max((width_of(1) - OTHER_WORDS) // NAME_WIDTH // len(losers), 1)
    parts = [f"**{title}:** {plain(some_of(found, most))}." for title, found in losers.items()]
    with st.container(horizontal=True, vertical_alignment="center", key="losers"):
        st.markdown(f":small[:orange[:material/warning:] {' '.join(parts)}]", width="content")
        if any(len(found) > most for found in losers.values()):
            with st.popover(":small[See all]", type="tertiary"):
                for title, found in losers.items():
                    st.markdown(f"**{title}**\n" + "".join(f"\n- {plain(one)}" for one in found))
