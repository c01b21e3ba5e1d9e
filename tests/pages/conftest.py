import pytest
import streamlit as st

from solver.workspace import warming_up
from solver.workspace.contents import Workspace


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("FRESHROUTE_HOME", str(tmp_path))
    monkeypatch.setattr(warming_up, "is_compiled", lambda *_: True)
    yield Workspace()
    st.cache_resource.clear()  # closes the queue
