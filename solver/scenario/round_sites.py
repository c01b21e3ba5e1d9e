"""Which site drives each of today's rounds."""

import numpy as np

from solver.inputs.schema.types import Bools, Ints
from solver.scenario.scenario import FREE, Scenario


def able_to_drive(scenario: Scenario) -> Bools:
    """[site, plant]: whether it could drive all the rounds that are linked to the site by sharing shops."""
    able, group = scenario.may_serve.copy(), _groups(scenario)
    for one in scenario.rounds:
        if one.vehicle >= 0:
            able[list(one.stops)] &= np.arange(scenario.n_plants) == scenario.homes[one.vehicle]
    common = np.ones(able.shape, bool)
    np.logical_and.at(common, group, able)
    return np.asarray(common[group])


def sites_of_rounds(scenario: Scenario) -> Ints:
    """[site]: FREE for a shop on no round.

    Rounds without a vehicle go to the site that is nearest overall.
    """
    km, group = np.zeros((scenario.n_sites, scenario.n_plants)), _groups(scenario)
    np.add.at(km, group, np.nan_to_num(scenario.km[: scenario.n_plants].T))
    nearest = np.where(able_to_drive(scenario), km[group], np.inf).argmin(axis=1)
    visited = [site for one in scenario.rounds for site in one.stops]
    return np.where(np.isin(np.arange(scenario.n_sites), visited), nearest, FREE)


def _groups(scenario: Scenario) -> Ints:
    group = np.arange(scenario.n_sites)
    for one in scenario.rounds:
        group[np.isin(group, group[list(one.stops)])] = group[one.stops[0]]
    return group
