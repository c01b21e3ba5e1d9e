import pytest

from solver.scenario.build import build_scenario
from solver.workspace.contents import Workspace
from tests.workspace.samples import two_shops


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


@pytest.fixture
def scenario():
    return build_scenario(two_shops())
