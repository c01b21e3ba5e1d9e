from solver import Options, build_scenario
from solver.methods.job.job import Job
from solver.methods.job.stages import Stage
from tests.random_scenarios import random_tables


def test_a_stage_ends_with_the_whole_but_not_the_whole_with_it():
    whole = Job(build_scenario(random_tables(0)), Options(time_limit=600))
    first, second = (Stage(whole, whole.scenario, ("cost",), share=0.5) for _ in range(2))
    first.cancel()
    assert first.over and not whole.over and 290 < second.effort().seconds <= 300
    whole.cancel()
    assert second.over and not second.effort().seconds
