"""Words and figures for the pages. Whatever a user typed goes through `plain` or `chart_text`."""

import html
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import streamlit as st

from solver.inputs.schema.problems import InputError, Problem
from solver.plans import wording
from solver.plans.measures import DATED, MEASURES, WEEKLY
from solver.plans.wording import amount, change_text, differs, listing, number
from solver.scenario.scenario import PLANT, Scenario, Settings
from solver.scenario.usual_week import why_no_week

__all__ = ["amount", "number"]

MOST_PROBLEMS = 20
# Only what Markdown would act on, since a screen reader reads a label's backslashes aloud.
PUNCTUATION = re.compile(
    r"""[\\`*\[\]<>~$|{}]
    | (?<![^\W_])_ | _(?![^\W_])  # not within a word
    | &(?=[\w#]+;) | :(?=[^\W\d]) | !$ | \#$
    | ^[-+=\#(:]""",
    re.VERBOSE,
)
LIST_NUMBER = re.compile(r"^(\d+)(?=[.)](?: |$))")
# Streamlit finds links, emoji, icons and arrows after it has read the backslashes.
MEANINGFUL = re.compile(r":(?=[\w+/-]+:|//)|www(?=\.)|@(?=\w)|[-<](?=[->])|[<>~](?==)", re.IGNORECASE)
WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """Text that Markdown shows as it is, on one line."""
    inert = MEANINGFUL.sub(lambda match: match[0] + WORD_JOINER, " ".join(str(text).split()))
    return LIST_NUMBER.sub(r"\1\\", PUNCTUATION.sub(lambda match: "\\" + match[0], inert))


def chart_text(text: object) -> str:
    """Text that plotly shows as it is. Keep it out of a `hovertemplate`."""
    return html.escape(str(text), quote=False)


def plural(unit: str) -> str:
    return amount(2, unit).removeprefix("2").strip()


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def browser_time(seconds: float) -> datetime:
    """By the browser's clock, which may not be the server's."""
    with suppress(KeyError, ValueError, OSError):
        return datetime.fromtimestamp(seconds, ZoneInfo(st.context.timezone or ""))
    return datetime.fromtimestamp(seconds)


def moment(seconds: float) -> str:
    when = browser_time(seconds)
    return f"{when.day} {when:%b %Y, %H:%M}"


def file_stem(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower()).strip("-")[:60] or "scenario"


def rounded(name: str, value: float) -> float:
    """A measure with the digits that a planner would act on."""
    if name == "age":
        return round(value, 2)
    if MEASURES[name].unit == "%" or not value or not math.isfinite(value):
        return value
    return round(value, max(0, 1 - math.floor(math.log10(abs(value)))))


def measure_text(name: str, value: float, settings: Settings) -> str:
    return wording.measure_text(name, rounded(name, value), settings)


def share_text(share: float) -> str:
    """Two digits, but never none or all for what is only nearly so."""
    if 0 < share < 0.001:
        return "under 0.1%"
    return wording.percent(share if 0.99 < share < 1 else round(share, 3 if share < 0.1 else 2))


def difference_text(name: str, before: float, after: float, settings: Settings) -> str:
    """A change in one measure, such as "0.5 days fresher"."""
    least = 0.001 if MEASURES[name].unit == "%" else 0.01 if name == "age" else 0.0
    size = abs(after - before)
    shown = max(round(size, 3) if MEASURES[name].unit == "%" else rounded(name, size), least)
    return "under " * (size < least) + change_text(name, 0, math.copysign(shown, after - before), settings)


def trade_text(
    before: Mapping[str, float], after: Mapping[str, float], objectives: Sequence[str], settings: Settings
) -> str:
    """What going from one plan to another gains, and then what it gives up."""
    gains: list[str] = []
    prices: list[str] = []
    for name in objectives:
        old, new = before[name], after[name]
        if differs(old, new):
            has_share = name in ("cost", "profit", "expected_profit", "weekly_profit") and old > 0
            share = f" ({share_text(abs(new / old - 1))})" if has_share else ""
            side = gains if MEASURES[name].sign * (new - old) < 0 else prices
            side.append(difference_text(name, old, new, settings) + share)
    return sentence(", for ".join(listing(side) for side in (gains, prices) if side) or "no difference") + "."


def measure_title(name: str, settings: Settings) -> str:
    unit = plural(MEASURES[name].unit_in(settings))
    label = MEASURES[name].label
    return f"{label} ({unit})" if unit and unit != label.lower() else label


def measure_scale(name: str) -> int:
    """The factor from a measure's value to the figure that its title promises."""
    return 100 if MEASURES[name].unit == "%" else 1


def period_name(scenario: Scenario, period: int) -> str:
    if scenario.dates:
        day, is_long = scenario.dates[period], (scenario.dates[-1] - scenario.dates[0]).days > 364
        return f"{day.day} {day:%b}" + f" {day.year}" * is_long
    return f"{sentence(scenario.settings.period)} {period + 1}"


def long_period_name(scenario: Scenario, period: int) -> str:
    """With its weekday, where there is room for it."""
    name = period_name(scenario, period)
    if scenario.dates and scenario.settings.period == "day":
        return f"{scenario.dates[period]:%a} {name}"
    return name


def site_names(scenario: Scenario) -> list[str]:
    """Names to choose from, so no two are the same."""
    sites = scenario.sites
    if len(set(sites.names)) == len(sites.names):
        return list(sites.names)
    return [f"{name} ({code})" for name, code in zip(sites.names, sites.ids, strict=True)]


def names_by_id(scenario: Scenario) -> dict[str, str]:
    return dict(zip(scenario.sites.ids, site_names(scenario), strict=True))


def useful_measures(scenario: Scenario) -> list[str]:
    """The measures that can tell this scenario's dated plans apart. A planner is not shown the others."""
    settings = scenario.settings
    emitters = [
        scenario.fleet.co2_per_km,
        scenario.products.waste_co2,
        np.array([settings.transshipment_co2]),
    ]
    applies = {
        "profit": scenario.prices.any(),
        "age": scenario.n_ages > 1,
        "waste": np.isfinite(scenario.products.shelf_life).any(),
        "distance": not np.isnan(scenario.km[PLANT, scenario.n_plants :]).all(),
        "co2": any(np.any(kg) for kg in emitters + [choices.co2_per_kg for choices in scenario.equipment]),
        "protection": scenario.crates is not None and scenario.crates.protection.any(),
        "service": scenario.allows_shortage or (scenario.has_windows and settings.time_windows == "soft"),
        "transshipment": scenario.has_carrier,
        "own_cost": scenario.has_carrier,
        "expected_profit": scenario.has_spread and scenario.prices.any(),
        "expected_waste": scenario.has_spread and np.isfinite(scenario.products.shelf_life).any(),
        "availability": scenario.has_spread,
    }
    return [name for name in DATED if applies.get(name, True) or name in settings.objectives]


def weekly_measures(scenario: Scenario) -> list[str]:
    """Likewise for its standing weeks. There are none where it can have no week."""
    applies = {
        "weekly_waste": np.isfinite(scenario.products.shelf_life).any(),
        "weekly_availability": scenario.has_spread or scenario.allows_shortage,
        "changes": bool(scenario.rounds),
    }
    asked = set(scenario.settings.objectives) - {"changes"}
    useful = [name for name in WEEKLY if applies.get(name, True) or name in asked]
    return [] if why_no_week(scenario) else useful


def first_problem(message: str) -> str:
    """Of a refused run's message, which has a line for each."""
    first, *rest = message.splitlines() or [""]
    return plain(first + f" And {len(rest):,} more." * bool(rest))


def show_problems(problems: Sequence[Problem]) -> None:
    lines = [plain(problem) for problem in problems[:MOST_PROBLEMS]]
    if len(problems) > MOST_PROBLEMS:
        lines.append(f"There are {len(problems) - MOST_PROBLEMS:,} more.")
    st.error(
        lines[0] if len(lines) == 1 else "\n".join(f"- {line}" for line in lines), icon=":material/error:"
    )


@contextmanager
def showing_problems() -> Iterator[None]:
    """An InputError ends the block, and is shown in place of the rest of it."""
    try:
        yield
    except InputError as error:
        show_problems(error.problems)
