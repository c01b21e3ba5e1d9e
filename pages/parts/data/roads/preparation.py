"""Preparing a map while the page stays alive. A large one takes minutes, and goes on if the tab is closed."""

import threading
from pathlib import Path
from tempfile import TemporaryDirectory

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pages.parts.shared.progress import REFRESH_SECONDS
from pages.parts.shared.text import plain
from pages.parts.shared.visitor import fragment
from solver.inputs.schema.problems import InputError, Problem
from solver.roads.extracts.prepare import complete_map, prepare_map
from solver.roads.kept import Source


class Preparation(threading.Thread):
    """The thread only waits for the processes that do the work."""

    def __init__(self, extract: UploadedFile | Source, vehicle: str) -> None:
        super().__init__(daemon=True)
        self.extract, self.vehicle = extract, vehicle
        self.share, self.activity, self.stopping = 0.0, "Opening the map", False
        self.source: Source | None = None
        self.problems: tuple[Problem, ...] = ()
        self.start()

    def run(self) -> None:
        try:
            if isinstance(self.extract, Source):
                complete_map(self.extract, self.vehicle, self._note)
                self.source = self.extract
                return
            with TemporaryDirectory() as folder:
                (file := Path(folder, "map")).write_bytes(self.extract.getbuffer())
                self.source = prepare_map(file, self.vehicle, self._note, self.extract.name)
        except InputError as error:
            self.problems = error.problems
        except OSError as error:
            self.problems = (
                Problem(f"The map cannot be stored: {error.strerror}.", "Check the disk's space."),
            )

    def _note(self, share: float, activity: str) -> None:
        if self.stopping:
            raise InputError(())
        self.share, self.activity = share, activity


@fragment(REFRESH_SECONDS)
def watch_preparation(preparation: Preparation) -> None:
    if not preparation.is_alive():
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.progress(preparation.share, plain(preparation.activity))
        st.button("Stop", icon=":material/stop:", on_click=setattr, args=(preparation, "stopping", True))
    st.caption("This is done once for each map and vehicle. A large region takes several minutes.")
