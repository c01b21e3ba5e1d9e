"""The upload that waits for the planner's word, which outlives a reload, and the choices kept from it."""

import pandas as pd
import streamlit as st

from pages.parts.shared.draft import draft, draft_name, upload_place
from pages.parts.shared.workspace import reporting_problems, workspace
from solver.inputs.reading.remembered import nothing_remembered
from solver.scenario.review import Review
from solver.scenario.uploads.upload import Upload
from solver.workspace.contents.scenarios import HABITS

MOST_KEPT_BYTES = 30 * 2**20


def waiting_upload() -> Upload | None:
    draft()
    if (name := st.session_state.pop("draft_arrived_as", "")) and (
        saved := workspace().draft(upload_place(name))
    ):
        st.session_state.setdefault("incoming", Upload.from_frames(saved, _remembered()))
    return st.session_state.get("incoming")


def new_upload() -> Upload:
    st.session_state["incoming"] = upload = Upload(_remembered())
    return upload


def keep_upload(upload: Upload) -> None:
    files = {name: id(data) for name, data in upload.files.items()}
    state = files, dict(upload.tables), dict(upload.answers)
    if state != st.session_state.get("upload_kept"):
        small = sum(map(len, upload.files.values())) <= MOST_KEPT_BYTES
        with reporting_problems():
            workspace().save_draft(upload_place(draft_name()), upload.frames() if small else {})
        st.session_state["upload_kept"] = state


def drop_upload() -> None:
    st.session_state.pop("incoming", None)
    if st.session_state.pop("upload_kept", None):
        with reporting_problems():
            workspace().save_draft(upload_place(draft_name()), {})


def remember(upload: Upload, review: Review) -> None:
    upload.remembered = before = _remembered()  # another tab may have added to it
    if not (after := upload.to_remember(review)).equals(before):
        workspace().save_draft(HABITS, {HABITS: after})


def _remembered() -> pd.DataFrame:
    return (workspace().draft(HABITS) or {}).get(HABITS, nothing_remembered())
