import pytest
import streamlit as st

from solver.runs import warming_up
from solver.runs.workspace import Workspace


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("FRESHROUTE_HOME", str(tmp_path))
    monkeypatch.setattr(warming_up, "is_compiled", lambda *_: True)
    yield Workspace()
    st.cache_resource.clear()  # closes the queue
