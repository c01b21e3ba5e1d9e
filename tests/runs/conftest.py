import pytest

from solver.runs.workspace import Workspace
from solver.scenario.build import build_scenario
from tests.runs.samples import two_shops


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


@pytest.fixture
def scenario():
    return build_scenario(two_shops())
