import gc
import os
import sys
from itertools import count

import pytest

from solver.methods.model.highs import Highs
from solver.roads.extracts import installed
from solver.scenario.load import load_scenario
from tests.sample_files import write_files

gc.set_threshold(100_000)  # as in the command line and the app


def pytest_itemcollected(item):
    if "chromium" in item.fixturenames:
        item.add_marker("browser")


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks through all the libraries and tests


def pytest_runtest_setup(item):
    """Where the extra can be installed, FRESHROUTE_NO_SKIP=1 allows no skip. Below Python 3.12 it cannot."""
    if item.get_closest_marker("osrm") and not installed.is_installed():
        reason = f"This test takes the roads extra. {installed.what_to_do()}"
        if os.environ.get("FRESHROUTE_NO_SKIP") == "1" and sys.version_info >= (3, 12):
            pytest.fail(reason)
        pytest.skip(reason)


@pytest.fixture
def load(tmp_path):
    """Load the sample's files, with some of them replaced."""
    folders = count()
    return lambda **files: load_scenario(write_files(tmp_path / str(next(folders)), **files))


@pytest.fixture(scope="module")
def plain_branching():
    """For tests of what a tiny model's optimum is. HiGHS proves it sooner without its aids for large ones."""
    heuristics = ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    aids = [*(f"mip_heuristic_run_{name}" for name in heuristics), "mip_allow_restart"]

    def run(highs, seconds, as_usual=Highs.run):
        highs.set(**dict.fromkeys(aids, False), mip_pscost_minreliable=0)
        return as_usual(highs, seconds)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Highs, "run", run)
        yield
