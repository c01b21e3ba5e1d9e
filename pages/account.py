"""Account: who is signed in, on a server for a team."""

import streamlit as st

from pages.parts.shared.frame import enter
from pages.parts.shared.text import plain
from pages.parts.shared.visitor import person

enter()
me = person()
with st.container(horizontal_alignment="center"), st.container(width=560, border=True):
    st.markdown(f"You are signed in as **{plain(me.address)}**.")
    st.caption("Your scenarios and runs are yours alone until you share them, under Runs or in Explore.")
    if me.is_admin:
        st.caption("As an admin you can name road servers, and you own what was stored without sign-in.")
    if st.button("Sign out", icon=":material/logout:"):
        st.logout()
