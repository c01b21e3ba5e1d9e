"""Offering a file to the person at the page, and to nobody else."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.parts.shared.visitor import person
from solver.workspace.team.passes import PASSES


def download_button(
    label: str, make: Callable[[], bytes | str], name: str, kind: str | None = None, **details: Any
) -> None:
    """The file is made when it is asked for. The details are those of `st.download_button`."""
    address = person().address

    def granted() -> bytes:
        content = made.encode() if isinstance(made := make(), str) else made
        if address:
            PASSES.grant(address, content)
        return content

    st.download_button(label, granted, name, kind, on_click="ignore", **details)  # noqa: TID251
