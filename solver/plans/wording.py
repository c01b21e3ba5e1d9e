"""Figures as a planner reads them."""

import math
from datetime import date

from solver.plans.measures import MEASURES
from solver.scenario.scenario import Scenario, Settings

NOUNS = (
    "unit period hour day week month trip visit crate tray case pallet pack carton bag bottle piece "
    "litre tonne"
)
PLURALS = {noun: f"{noun}s" for noun in NOUNS.split()} | {
    "box": "boxes",
    "bunch": "bunches",
    "loaf": "loaves",
}
"""Any other unit may be a symbol, or in another language, and is left as it is."""

_RULE_NAMES = {
    "delivery_days": "delivery days",
    "hours": "hours that differ by day",
    "vehicles": "limits on which vehicles may stop",
    "max_kg": "weight limits",
    "max_trips": "several trips a day",
    "max_hours": "limits on shifts",
    "cost_per_hour": "costs by the hour",
    "cost_per_day": "costs by the day",
    "break_minutes": "drivers' breaks",
    "pause_from": "pauses between two windows",
    "mixed": "mixed crates",
    "case_size": "case sizes",
    "min_life": "a least life on delivery",
    "batch_size": "batches",
    "min_run": "minimum runs",
    "lines": "production lines",
    "wash_periods": "crate washing",
    "loss_rate": "lost crates",
    "firm_orders": "firm orders",
    "vehicle_days": "vehicles that differ by day",
    "lead_time": "lead times",
    "inbound": "inbound goods",
    "sites": "several sites",
    "age_on_arrival": "goods that arrive with an age",
    "pins": "pins",
    "must_visit": "retailers that must be visited",
}


def number(value: float) -> str:
    """At least three significant digits, and every whole one."""
    if not math.isfinite(value):
        return "unknown"
    if abs(value) < 1e-9:
        return "0"
    decimals = max(0, 2 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def amount(value: float, unit: str) -> str:
    text = number(value)
    if not math.isfinite(value):
        return text
    return f"{text} {unit if text == '1' else PLURALS.get(unit, unit)}".strip()


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if round(count) == 1 else 's'}"


def percent(share: float) -> str:
    """A share that falls short of the whole is never rounded up to it."""
    return "99.9%" if 0.999 < share < 1 - 1e-6 else f"{number(100 * share)}%"


def measure_text(name: str, value: float, settings: Settings) -> str:
    unit = MEASURES[name].unit_in(settings)
    return percent(value) if unit == "%" else amount(value, unit)


def day_name(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def period_words(scenario: Scenario, t: int) -> str:
    return f"period {t + 1}" + (f" ({scenario.dates[t].isoformat()})" if scenario.dates else "")


def listing(phrases: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))


_BETTER_AND_WORSE = {
    "cost": ("{} less cost", "{} more cost"),
    "profit": ("{} more profit", "{} less profit"),
    "age": ("{} fresher", "{} older"),
    "waste": ("{} less waste", "{} more waste"),
    "trips": ("{} fewer", "{} more"),
    "distance": ("{} less driving", "{} more driving"),
    "co2": ("{} less", "{} more"),
    "protection": ("{} more protection", "{} less protection"),
    "service": ("{} more service", "{} less service"),
    "transshipment": ("{} less for the carrier", "{} more for the carrier"),
    "own_cost": ("{} less own cost", "{} more own cost"),
    "expected_profit": ("{} more expected profit", "{} less expected profit"),
    "expected_waste": ("{} less expected waste", "{} more expected waste"),
    "availability": ("{} more availability", "{} less availability"),
    "weekly_profit": ("{} more profit a week", "{} less profit a week"),
    "weekly_waste": ("{} less waste a week", "{} more waste a week"),
    "weekly_availability": ("{} more availability", "{} less availability"),
}


def change_text(name: str, before: float, after: float, settings: Settings) -> str:
    """A change in one measure, such as "0.5 days fresher"."""
    measure, size = MEASURES[name], abs(after - before)
    if name == "changes":
        return counted(size, "more change" if after > before else "fewer change")
    text = f"{number(100 * size)} points" if measure.unit == "%" else measure_text(name, size, settings)
    return _BETTER_AND_WORSE[name][measure.sign * (after - before) > 0].format(text)


def differs(first: float, second: float) -> bool:
    """Whether two figures are known and further apart than rounding."""
    return abs(first - second) > 1e-7 + 1e-9 * abs(first)


def clock(minutes: float) -> str:
    """Minutes after midnight as HH:MM, with +1 on the next day. Blank when unknown."""
    if not math.isfinite(minutes):
        return ""
    days, minute = divmod(round(minutes), 1440)
    return f"{minute // 60:02}:{minute % 60:02}" + (f" +{days}" if days else "")


def window(opens: float, closes: float) -> str:
    if math.isfinite(closes):
        return f"{clock(opens)}–{clock(closes)}" if opens else f"until {clock(closes)}"
    return f"from {clock(opens)}" if opens else ""


def duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return " ".join([f"{hours} h"] * bool(hours) + [f"{rest} min"] * bool(rest or not hours))


def exact_clock(minutes: float) -> str:
    """As `clock`, but with any seconds, to the millisecond below."""
    if not math.isfinite(minutes):
        return ""
    whole, milliseconds = divmod(math.floor(minutes * 60_000 + 1e-3), 60_000)
    seconds = f":{milliseconds / 1000:06.3f}".removesuffix(".000") if milliseconds else ""
    return clock(whole)[:5] + seconds + clock(whole)[5:]


def rules_in_words(scenario: Scenario) -> str:
    return listing([name for rule, name in _RULE_NAMES.items() if rule in scenario.rules])
