import shutil

import pytest

from solver.roads.extracts.prepare import prepare_map
from solver.roads.sources import pacing, server
from tests.pages.conftest import workspace  # noqa: F401
from tests.roads.servers import Mock
from tests.roads.tiny_map import write_pbf


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("FRESHROUTE_HOME", str(tmp_path))
    monkeypatch.setattr(server, "PAUSES", (0, 0))
    pacing.pace_of.cache_clear()
    return tmp_path


@pytest.fixture
def mock():
    with Mock() as running:
        yield running


@pytest.fixture(scope="session")
def prepared_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prepared map ü")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FRESHROUTE_HOME", str(folder))
        prepare_map(write_pbf(folder / "tiny.osm.pbf"), "van")
    return folder


@pytest.fixture
def tiny_map(prepared_once, home):
    """The file, of which this test's home has a copy that is prepared for a van."""
    shutil.copytree(prepared_once / "roads", home / "roads")
    return prepared_once / "tiny.osm.pbf"
