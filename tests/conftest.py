from itertools import count

import pytest

from solver.scenario.load import load_scenario
from tests.sample_files import write_files


@pytest.fixture
def load(tmp_path):
    """Load the sample's files, with some of them replaced."""
    folders = count()
    return lambda **files: load_scenario(write_files(tmp_path / str(next(folders)), **files))
