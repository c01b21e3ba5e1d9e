"""The form of the page's lists."""

from collections.abc import Sequence
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

PER_PAGE = 10

Item = TypeVar("Item")


def one_page(items: Sequence[Item], key: str) -> Sequence[Item]:
    pages = -(-len(items) // PER_PAGE)
    page = st.pagination(pages, key=f"{key}-{pages}") if pages > 1 else 1
    return items[(page - 1) * PER_PAGE : page * PER_PAGE]


def row(title: str, facts: Sequence[str], key: str) -> DeltaGenerator:
    box = st.container(border=True, horizontal=True, vertical_alignment="center", key=key)
    box.markdown(f"{title}  \n:small[:gray[{' · '.join(filter(None, facts))}]]", width="stretch")
    return box
