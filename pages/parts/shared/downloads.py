"""Offering a file to the person at the page, and to nobody else."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.runtime.media_file_storage import MediaFileKind
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from pages.parts.shared.visitor import person
from solver.workspace.team.downloads import DOWNLOADS, Download


def download_button(
    label: str, make: Callable[[], bytes | str], name: str, kind: str | None = None, **details: Any
) -> None:
    """The file is made when it is asked for. The details are those of `st.download_button`."""
    address, kind = person().address, kind or "application/octet-stream"

    def kept() -> bytes:
        download = Download(made.encode() if isinstance(made := make(), str) else made, name, kind)
        DOWNLOADS.keep(address, _path_of(download), download)
        return download.content

    st.download_button(label, kept, name, kind, on_click="ignore", **details)  # noqa: TID251


def _path_of(download: Download) -> str:
    """Where Streamlit will send the browser for it."""
    files = MemoryMediaFileStorage("/media")
    return files.get_url(
        files.load_and_get_id(download.content, download.kind, MediaFileKind.DOWNLOADABLE, download.name)
    )
