"""A country's public holidays, from the rules in the `holidays` package."""

import re
from collections.abc import Sequence
from datetime import date
from functools import cache

from solver.inputs.reading.tidy import Tidy
from solver.inputs.tables.cells import listed, quoted
from solver.inputs.tables.names import squash


def public_holidays(tidy: Tidy, calendar: Sequence[date]) -> dict[date, str]:
    """The name of each that is in the calendar. There are none without the setting `country`."""
    if not (written := tidy.settings.get("country", "")):
        return {}
    import holidays
    from holidays.registry import COUNTRIES

    codes = {squash(name): names[1] for names in COUNTRIES.values() for name in names}
    country, *regions = (
        [written]
        if squash(written) in codes and "-" not in written
        else re.split(r"\s*[-_/ ]\s*", written, maxsplit=1)
    )
    region, settings = "".join(regions), tidy["settings"]
    code = codes.get(squash(country))
    known = holidays.country_holidays(code).subdivisions if code else ()
    region = {name.casefold(): name for name in known}.get(region.casefold(), region)
    if not code or (region and region not in known):
        fault = (f"country: {quoted(written)} is not known.", "Write its two letters, such as FR or DE-BY.")
        if code:
            others = f", or add one of: {listed(known, 60)}" if known else ""
            fault = (f"country: {code} has no region {quoted(region)}.", f"Write {code} alone{others}.")
        settings.flag(settings["setting"] == "country", "value", *fault)
        return {}
    years = sorted({day.year for day in calendar})
    found = holidays.country_holidays(code, region or None, years, language="en_US")
    return {day: found[day] for day in calendar if day in found and found[day] != "Sunday"}


@cache
def countries() -> dict[str, str]:
    """A name for each value that the setting can have."""
    import holidays
    from holidays.registry import COUNTRIES

    found = {}
    for module, (_, code, *_) in COUNTRIES.items():
        country, rules = module.replace("_", " ").title(), holidays.country_holidays(code)
        names = {
            region: name for name, region in reversed(rules.subdivisions_aliases.items()) if len(name) > 3
        }
        found[code] = country
        found |= {
            f"{code}-{region}": f"{country}: {names.get(region, region)}" for region in rules.subdivisions
        }
    return found
