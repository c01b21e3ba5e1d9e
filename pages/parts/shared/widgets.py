"""Streamlit's tabs and choices, in the forms that many pages use."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import streamlit as st

Option = TypeVar("Option")


def show_tabs(panels: Mapping[str, Callable[[], object]], key: str) -> None:
    """Only the one that is open is worked out."""
    for tab, draw in zip(st.tabs(list(panels), key=key, on_change="rerun"), panels.values(), strict=True):
        if tab.open:
            with tab:
                draw()


def segments(label: str, options: Iterable[Option], key: str, **details: Any) -> Option:
    """Buttons in a row with no label in sight. One is always pressed, and stays so while they are away."""
    details |= {"label_visibility": "collapsed", "persist_state": "session"}
    return st.segmented_control(label, list(options), required=True, key=key, **details)


def drop_down(label: str, names: Mapping[Option, str], width: int, **details: Any) -> Option:
    """For a bar of controls, so with no label in sight. It gives the key of the name that is chosen."""
    details |= {"label_visibility": "collapsed", "width": width}
    return st.selectbox(label, list(names), format_func=names.__getitem__, **details)


def bound_drop_down(
    label: str,
    names: Mapping[Option, str],
    key: str,
    value: Option | None,
    take: Callable[[Option], object],
    *,
    labelled: bool = False,
    **details: Any,
) -> Option:
    """It shows a `value` that is kept elsewhere, and `take` is given the planner's new choice."""
    st.session_state[key] = value
    details |= {"key": key, "on_change": lambda: take(st.session_state[key])}
    details["label_visibility"] = "visible" if labelled else "collapsed"
    return st.selectbox(label, list(names), format_func=names.__getitem__, **details)
