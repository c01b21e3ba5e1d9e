"""Fill the HTML templates. Every value is escaped, so whatever a user typed stays text."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from solver.plan.wording import amount, clock, number, percent
from solver.scenario.scenario import Scenario


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def period_title(scenario: Scenario, period: int) -> str:
    if scenario.dates:
        day = scenario.dates[period]
        return f"{day:%a} {day.day} {day:%b %Y}"
    return f"{scenario.settings.period.capitalize()} {period + 1}"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("solver.handover"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(amount=amount, clock=clock, number=number, percent=percent)
    return environment
