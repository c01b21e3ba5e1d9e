"""How the search shares out its time. No step is run."""

import numpy as np
import pytest

from solver import Options, build_scenario, generate
from solver.methods.job.job import Job
from solver.methods.search.aim import Aim
from solver.methods.search.few_products.moves import FewProducts
from solver.methods.search.pool import Pool
from solver.methods.search.targets import Target

GAP = Target(Aim({"cost": 1.0}), None)


def deep_steps(retailers, spent, target=GAP, **options):
    """Those among 200 draws, with this share of 1,000 s gone."""
    scenario = build_scenario(generate("li2018", retailers=retailers, periods=12))
    job = Job(scenario, Options(time_limit=1000, **options))
    job.deadline -= 1000 * spent
    pacing, random = FewProducts(Pool(job)).pacing, np.random.default_rng(0)
    return [pacing.deep(target, random) for _ in range(200) if pacing.deep_is_due(target, random)]


def test_deep_steps_are_for_large_networks():
    assert len(deep_steps(3, 0.5)) < 20
    assert len(deep_steps(100, 0.5)) > 150


@pytest.mark.parametrize("spent", [0.0, 0.9])
def test_the_first_and_last_steps_are_short(spent):
    assert not deep_steps(100, spent)


def test_a_deep_step_leaves_time_to_complete_its_plan():
    steps = deep_steps(100, 0.8, objectives=("cost",))
    assert 100 < max(heat.seconds for heat in steps) < 0.75 * 200


def test_the_foremost_end_always_gets_its_deep_step():
    assert len(deep_steps(3, 0.5, GAP._replace(end="cost", foremost=True))) == 200
