import pytest

from solver.inputs.files.examples import example_path
from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.methods.search.parameters import Parameters
from solver.methods.search.quantities.allocation import Allocation
from solver.methods.search.run import run
from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario
from tests.random_scenarios import random_tables


@pytest.mark.slow
def test_a_business_gets_a_front_without_the_model(monkeypatch):
    monkeypatch.setattr("solver.methods.search.quantities.by_program.build_model", pytest.fail)
    job = Job(load_scenario(example_path("bakery")), Options(iterations=12))
    run(job)
    assert len(job.archive.everything) >= 3
    assert job.rejected == []


def test_the_model_takes_over_where_the_compiled_quantities_find_nothing(monkeypatch):
    monkeypatch.setattr(Allocation, "plan", lambda _: None)
    job = Job(build_scenario(random_tables(1, ["several_products"])), Options(iterations=14))
    assert run(job, Parameters(few_needs=0)).tallies["use the model"].gains > 0
