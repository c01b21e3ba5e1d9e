"""What surrounds every page: sign-in, the navigation bar, the address and the workspace."""

from pathlib import Path

import streamlit as st

from pages.parts.shared.sign_in_page import sign_in_page
from pages.parts.shared.text import show_problems
from pages.parts.shared.visitor import admitted, has_sign_in, person
from pages.parts.shared.window import WIDEST, watch_window
from pages.parts.shared.workspace import queue
from solver.inputs.schema.problems import InputError
from solver.workspace.team.sign_in import Refused

FOLDER = Path(__file__).parents[2]
ICON = str(Path(__file__).with_name("icon.svg"))
PAGES = (
    ("start", "Start", "home"),
    ("today", "Today", "today"),
    ("data", "Data", "table"),
    ("forecast", "Forecast", "trending_up"),
    ("solve", "Solve", "play_arrow"),
    ("explore", "Explore", "explore"),
    ("whatif", "What if", "science"),
    ("runs", "Runs", "history"),
)
ACCOUNT = ("account", "Account", "person")
STYLE = f"""<style>
[data-testid="stMainBlockContainer"] {{ padding: 4rem 2rem 1rem; max-width: {WIDEST}px; }}
.st-key-window {{ display: none; }}
.st-key-today [data-testid="stElementToolbar"] {{ display: none; }}
.st-key-day-figures [data-testid="stMetricValue"] {{ font-size: 1.5rem; }}
.st-key-key-figures button, .st-key-decision button {{ min-height: 0; }}
</style>"""


def navigation() -> st.Page:
    """Draw the navigation bar, and give the page that the address asks for."""
    st.set_page_config(page_title="FreshRoute", page_icon=ICON, layout="wide")
    st.session_state["framed"] = True
    pages = [
        st.Page(FOLDER / f"{file}.py", title=title, icon=f":material/{icon}:", default=file == "start")
        for file, title, icon in (*PAGES, *[ACCOUNT] * has_sign_in())
    ]
    try:
        admitted()
    except Refused as refusal:
        st.navigation(pages, position="hidden")  # so that a link's address stays as it is
        sign_in_page(refusal)
        st.stop()
    page = st.navigation(pages, position="top")
    st.logo(ICON)
    st.html(STYLE)
    watch_window()
    _restore_address()
    try:
        queue()
    except InputError as error:
        show_problems(error.problems)
        st.stop()
    return page


def enter() -> None:
    """Open a page. Every page calls this first.

    Until someone has called `st.navigation`, Streamlit serves the files in pages/ directly and skips
    app.py. That happens to the first visitor of a fresh server who follows a link to a page.
    """
    if not st.session_state.get("framed"):
        navigation()
        st.rerun()
    person()


def keep_in_url(name: str, value: str) -> None:
    """Keep a parameter in the address on every page, so that a reload finds it."""
    st.session_state.setdefault("kept_in_url", {})[name] = value
    _restore_address()


def drop_from_url(name: str) -> None:
    st.session_state.get("kept_in_url", {}).pop(name, None)
    st.query_params.pop(name, None)


def _restore_address() -> None:
    """Streamlit clears the parameters at each page switch."""
    arrived_with = {name: st.query_params[name] for name in ("draft", "editing") if name in st.query_params}
    for name, value in st.session_state.setdefault("kept_in_url", arrived_with).items():
        if st.query_params.get(name) != value:
            st.query_params[name] = value
