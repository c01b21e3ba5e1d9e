"""Fill the HTML templates. Every value is escaped, so whatever a user typed stays text."""

import math
from datetime import timedelta
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from solver.inputs.schema.problems import InputError, Problem
from solver.plans.wording import amount, clock, duration, number, percent
from solver.scenario.scenario import Scenario


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def chosen_periods(scenario: Scenario, period: int | None) -> range:
    """One period, which counts from 0, or all of them."""
    if period is not None and not 0 <= period < scenario.n_periods:
        raise InputError(Problem(f"There is no period {period + 1}.", f"Choose 1 to {scenario.n_periods}."))
    return range(scenario.n_periods) if period is None else range(period, period + 1)


def chosen_plants(scenario: Scenario, site: str | None) -> range:
    """One plant or depot, by its id, or all of them."""
    ids = scenario.sites.ids[: scenario.n_plants]
    if site is not None and site not in ids:
        raise InputError(Problem(f"There is no plant or depot “{site}”.", f"Choose from {', '.join(ids)}."))
    return range(len(ids)) if site is None else range(ids.index(site), ids.index(site) + 1)


def period_title(scenario: Scenario, period: int) -> str:
    if scenario.dates:
        day = scenario.dates[period]
        return f"{day:%a} {day.day} {day:%b %Y}"
    return f"{scenario.settings.period.capitalize()} {period + 1}"


def use_by(scenario: Scenario, product: int, period: int, age: int = 0) -> str:
    """The last day on which goods of that age in that period can be sold.

    Blank unless periods are dated days.
    """
    dates, life = scenario.dates, scenario.products.shelf_life[product]
    if not dates or not math.isfinite(life) or scenario.settings.period != "day":
        return ""
    last = int(period - age + life) - 1  # a period, which past the horizon is counted on in days
    known = min(max(last, 0), len(dates) - 1)
    day = dates[known] + timedelta(last - known)
    return f"{day.day} {day:%b}" + (f" {day.year}" if life > 180 else "")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("solver.decide.handover"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(amount=amount, clock=clock, duration=duration, number=number, percent=percent)
    return environment
