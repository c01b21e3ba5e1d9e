"""What HiGHS is told, and what is believed of its answer."""

import numpy as np
import pytest
from scipy import sparse

from solver.methods.model.build import build_model
from solver.methods.model.highs import Highs
from solver.methods.model.program import Effort, Program
from tests.small_cases import run, shops


@pytest.mark.parametrize("how", [Program.solve, Program.relax])
def test_a_model_that_highs_refuses_gives_neither_a_plan_nor_a_proof(how):
    program = Program(build_model(shops([5, 5])))
    program.add_rows(sparse.csr_array(np.full((1, len(program.upper)), 1e18)), 1e19)
    outcome = how(program, Effort())
    assert (outcome.values, outcome.bound) == (None, -np.inf)


@pytest.mark.parametrize("size", [1e-3, 1, 1e8])
def test_values_and_duals_come_back_in_the_planner_s_units(size):
    program = Program(build_model(shops([5 * size], production=[{"unit_cost": 3}]), "given"))
    program.upper[program.model.select("produced")] = np.inf
    values = program.relax(Effort()).values
    assert program.model.read("produced", values).sum() == pytest.approx(5 * size)
    assert program.duals()[0][program.model.rows["demand"][1, 0, 0]] == pytest.approx(3)


def test_a_bound_that_the_evaluator_does_not_bear_out_proves_nothing(monkeypatch):
    branched = Highs.branched
    monkeypatch.setattr(Highs, "branched", lambda *args: (branched(*args)[0], branched(*args)[1] + 1))
    result = run(shops([5, 5]), "exact", "cost")
    assert (result.status, result.front[0].gap) == ("feasible", None)
