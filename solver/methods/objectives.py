"""The objectives of a solve."""

from dataclasses import replace

from solver.methods.job.options import Options
from solver.methods.registry import find_method
from solver.plans.objectives import dated_objectives
from solver.scenario.scenario import Scenario


def with_objectives(scenario: Scenario, options: Options) -> Options:
    """Where the options name none: the scenario's, and dated ones for a method that plans no weeks."""
    if options.objectives:
        return options
    usual = scenario.settings.objectives
    plans_weeks = find_method(options).plans_for_spread
    return replace(options, objectives=usual if plans_weeks else dated_objectives(scenario, usual))
