"""Weeks for many products, of which each shop carries some."""

import numpy as np
import pytest
from scipy.special import ndtr

from solver import build_scenario
from solver.methods.week.costs import covers as pricing
from solver.methods.week.costs import patterns
from solver.methods.week.costs.loads import covers_for
from solver.methods.week.costs.prices import Prices
from solver.plans.evaluator.week.outlook import usual_outlook
from tests.methods.week.samples import dairy, steady


@pytest.fixture(scope="module")
def covers():
    """The first shop does not carry the second product."""
    sales = steady()
    sales[:, 0, 1] = 0
    return covers_for(usual_outlook(build_scenario(dairy(sales))), Prices(), 0)


def priced(covers):
    site = np.arange(1, 9)
    return covers.price(site, site % 7, site % 3 + 1, np.array([[0, 2]] * 7 + [[6, 0]]), np.ones(2))


def test_nothing_is_sent_to_a_shelf_without_demand_or_of_goods_that_are_too_old(covers):
    found = priced(covers)
    assert (
        np.argwhere(found.level == 0).tolist()
        == np.argwhere(np.isnan(found.buffer)).tolist()
        == [[0, 1], [7, 0]]
    )
    assert found.cost[0, 1] == 0
    assert found.cost[7, 0] == pytest.approx(covers.outlook.mean[8, 0, 1:4].sum())  # at a margin of 1


def test_covers_cost_the_same_however_many_are_priced_at_once(covers, monkeypatch):
    together = priced(covers)
    monkeypatch.setattr(pricing, "_AT_ONCE", 6)
    np.testing.assert_array_equal(priced(covers), together)


def test_the_table_of_chances_finds_the_newsvendors_share():
    gain, demand = np.array([0.1, 1.0, 30.0]), pricing.Gamma(np.full(3, 20.0), np.full(3, 30.0))
    scores = pricing._best_scores(demand, demand, gain, np.zeros(3), np.ones(3))
    assert ndtr(scores) == pytest.approx(gain / (gain + 1), abs=0.006)


def test_the_shortlist_keeps_the_best_plain_week(covers, monkeypatch):
    best = patterns.plain_weeks(covers, np.random.default_rng(0))[0]
    monkeypatch.setattr(patterns, "_WIDE_RANGE", 0)
    np.testing.assert_equal(patterns.plain_weeks(covers, np.random.default_rng(0))[0], best)
