import pytest
import streamlit as st

from solver.workspace import warming_up
from solver.workspace.contents import Workspace
from solver.workspace.queue import RunQueue
from solver.workspace.worker import work


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("FRESHROUTE_HOME", str(tmp_path))
    monkeypatch.setattr(warming_up, "is_compiled", lambda *_: True)
    monkeypatch.setattr(RunQueue, "_start", lambda *_: None)  # a worker takes seconds to start
    yield Workspace()
    st.cache_resource.clear()  # closes the queue


@pytest.fixture
def runs_end_at_once(workspace, monkeypatch):
    """Each run is carried out in this process, as it is submitted."""
    monkeypatch.setattr(
        RunQueue,
        "_start",
        lambda queue, run, _: queue.workspace.claim(run.id) and work(queue.workspace, run.id),
    )


@pytest.fixture
def downloads(monkeypatch):
    """By its button's label, the function that makes each file that a page has offered."""
    offered = {}
    monkeypatch.setattr(st, "download_button", lambda label, make, *_, **__: offered.update({label: make}))
    return offered
