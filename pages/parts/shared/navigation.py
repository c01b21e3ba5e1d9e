"""Taking the planner to another page."""

from contextlib import suppress

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx


def go_to(page: str, **query: object) -> None:
    """`page` is the stem of a file in `pages`, and `query` goes in its address."""
    _forget_fragments()
    st.switch_page(f"pages/{page}.py", query_params={key: str(value) for key, value in query.items()})  # noqa: TID251


def _forget_fragments() -> None:
    """Streamlit keeps the old page's fragments until the new page is drawn.

    If the browser asks for one meanwhile, as a progress bar does by itself, the answer wipes the new page. A
    request for a fragment that is gone is ignored. Streamlit has no public way to drop them.
    """
    if context := get_script_run_ctx():
        with suppress(AttributeError):
            context.fragment_storage.clear()
