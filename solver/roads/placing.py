"""Give sites the positions of their addresses."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from solver.inputs.schema.problems import Problem
from solver.inputs.schema.types import Tables
from solver.roads.addresses.finder import SURE, Finder
from solver.roads.addresses.gazetteer import open_gazetteer
from solver.roads.extracts.prepare import CONTENTS
from solver.roads.kept import Source
from solver.roads.progress import Progress, silently
from solver.roads.sites import placed, sites_of, with_sites
from solver.scenario.locations import DOUBTS, Location, Stamp


def finder_of(source: Source) -> Finder:
    return _finder(source.folder / CONTENTS)


def place_sites(
    tables: Tables, source: Source, progress: Progress = silently
) -> tuple[Tables, list[Problem]]:
    """Those without a position, or with a new address. There is a warning for each that is a guess."""
    sites, guesses = sites_of(tables), []
    due = [index for index, site in enumerate(sites) if site.needs_placing and any(site.address)]
    for done, index in enumerate(due):
        progress(done / len(due), "Finding the addresses")
        site = sites[index]
        if (match := finder_of(source).best(site.address)) is None:
            sites[index] = replace(site, point=None, match="", stamp=Stamp())
            continue
        sites[index] = placed(site, match.point, match.level)
        if match.level != SURE:
            message = f"{site.title}, {site.address}, was placed by {DOUBTS[match.level]}: {match.label}."
            guesses.append(Problem(message, table=site.table, severity="warning"))
    return with_sites(tables, sites), guesses


def unplaced(site: Location, was_looked_up: bool) -> Problem:
    if not any(site.address):
        return Problem(f"{site.title} has no address, and no lat and lon.", "Give one of them.", site.table)
    if not was_looked_up:
        message = f"{site.title} has no position for its address, and a server does not find addresses."
        return Problem(message, "Give its lat and lon, or use a map file.", site.table)
    remedy = "Correct it, give lat and lon, or use a map that covers it."
    return Problem(f"The address of {site.title} is not on the map: {site.address}.", remedy, site.table)


@lru_cache(maxsize=1)
def _finder(folder: Path) -> Finder:
    return Finder(open_gazetteer(folder))
