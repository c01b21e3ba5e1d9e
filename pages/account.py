"""Account: who is signed in, on a server for a team."""

from collections.abc import Callable

import streamlit as st

from pages.parts.shared.frame import enter
from pages.parts.shared.text import moment, plain
from pages.parts.shared.visitor import person
from pages.parts.shared.workspace import reporting_problems
from solver.workspace.contents.accounts import Accounts, WaitingSignIn
from solver.workspace.team.sign_in import lower


def decide(decision: Callable[[Accounts, int], object], number: int) -> None:
    with reporting_problems():
        decision(Accounts().seen_by(person()), number)


def waiting_sign_in(asked: WaitingSignIn) -> None:
    st.markdown(f"**{plain(asked.address)}** has signed in with another account than before.")
    st.caption(f"On {moment(asked.since)}, at {plain(asked.issuer)}, with the id {plain(asked.subject)}.")
    with st.container(horizontal=True):
        for label, decision, effect in (
            ("Same person", Accounts.rebind, "They get all the work that is stored under this address."),
            ("Another person", Accounts.separate, "They get the address, and none of its earlier work."),
            ("Keep out", Accounts.dismiss, "Nothing changes."),
        ):
            key = f"{decision.__name__}-{asked.id}"
            st.button(label, key=key, help=effect, on_click=decide, args=(decision, asked.id))


enter()
me = person()
with st.container(horizontal_alignment="center"), st.container(width=560, border=True):
    address = lower(str(st.user.get("email", me.address)))
    st.markdown(f"You are signed in as **{plain(address)}**.")
    if address != me.address:
        st.caption(f"Colleagues see your work under the name {plain(me.address)}.")
    st.caption("Your scenarios and runs are yours alone until you share them, under Runs or in Explore.")
    if me.is_admin:
        st.caption("As an admin you can name road servers, and you own what was stored without sign-in.")
    if st.button("Sign out", icon=":material/logout:"):
        st.logout()
if me.is_admin and (waiting := Accounts().seen_by(me).waiting()):
    with st.container(horizontal_alignment="center"), st.container(width=560):
        st.subheader("Sign-ins to confirm", anchor=False)
        st.caption("Ask the person first. “Same person” hands over their private work.")
        for asked in waiting:
            with st.container(border=True):
                waiting_sign_in(asked)
