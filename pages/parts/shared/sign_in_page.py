"""All that somebody sees who is not let in."""

from urllib.parse import urlencode, urlsplit

import streamlit as st

from pages.parts.shared.text import plain
from pages.parts.shared.visitor import Closed, Stranger, tell_operator
from solver.workspace.team.serving import Serving
from solver.workspace.team.sign_in import Refused


def sign_in_page(refusal: Refused) -> None:
    with st.container(horizontal_alignment="center"), st.container(width=460, border=True):
        if isinstance(refusal, Closed):
            st.subheader("FreshRoute", anchor=False)
            st.error(plain(refusal))
            return
        st.subheader("Sign in", anchor=False)
        if isinstance(refusal, Stranger):
            st.markdown("This FreshRoute is for one team. Use your work account.")
        else:
            tell_operator(f"A sign-in was refused. {refusal} {refusal.hint}")
            st.warning(f"{plain(refusal)} Use another account, or ask whoever runs this server.")
        _buttons()


def _buttons() -> None:
    sign_in = Serving.current().sign_in()
    origin, here = sign_in.origin(st.get_option("server.port")), urlsplit(st.context.url or "")
    if here.netloc and f"{here.scheme}://{here.netloc}" != origin:
        # A sign-in from here would end at that address, and not count.
        link = f"{origin}{here.path}?{urlencode(st.query_params.to_dict())}".removesuffix("?")
        st.link_button(f"Go on at {plain(origin)}", link, type="primary")
        return
    for provider in sign_in.providers:
        is_named = provider and len(sign_in.providers) > 1
        label = f"Sign in with {plain(str(provider).title())}" if is_named else "Sign in"
        if st.button(label, type="primary", icon=":material/login:"):
            st.login(provider)
