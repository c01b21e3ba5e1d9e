"""The families, the sizes that each takes, and `generate`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from solver.inputs.schema import limits
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Tables
from solver.scenario.generators import fattahi, li, rahimi, zhang
from solver.scenario.generators.parts import Draft, table

LARGEST = {
    "retailers": limits.RETAILERS,
    "periods": limits.PERIODS,
    "products": limits.PRODUCTS,
    "shelf_life": limits.PERIODS,
    "crates": 8,
    "vehicle_types": len(rahimi.VEHICLES),
}
MOST_DEMAND_CELLS = 1_000_000  # in long form, more would outgrow what a scenario file may hold


@dataclass(frozen=True)
class Family:
    label: str
    summary: str
    sizes: Mapping[str, int | None]  # those it takes, with their defaults; None leaves it to the family
    draw: Callable[..., Draft]


FAMILIES = {
    "li2016": Family(
        "Time windows (Li 2016)",
        "Prices that fall with age and a delivery window at every shop. Profit.",
        {"retailers": 10, "periods": 3, "shelf_life": None},
        li.time_windows,
    ),
    "li2018": Family(
        "Cost and freshness (Li 2018)",
        "Production, ageing stock and routes. Cost against mean age.",
        {"retailers": 10, "periods": 6, "shelf_life": None},
        li.cost_and_freshness,
    ),
    "zhang3": Family(
        "Crates for one retailer (Zhang, chapter 3)",
        "Returnable crates under a budget, with outsourcing. Profit.",
        {"periods": 20, "shelf_life": None},
        zhang.one_retailer,
    ),
    "zhang4": Family(
        "Crates on direct trips (Zhang, chapter 4)",
        "Folding crates, and one retailer to a trip. Profit against trips.",
        {"retailers": 5, "periods": 5, "shelf_life": 3},
        zhang.direct_trips,
    ),
    "zhang5": Family(
        "Crates on routes (Zhang, chapter 5)",
        "Routes that deliver and collect several types of crate. Profit against protection.",
        {"retailers": 5, "periods": 5, "crates": 2, "shelf_life": None},
        zhang.crate_routes,
    ),
    "rahimi": Family(
        "Service and emissions (Rahimi 2017)",
        "Several products, a mixed fleet, soft windows and backorders. Profit, service and emissions.",
        {"retailers": 5, "periods": 3, "products": 2, "vehicle_types": 6, "shelf_life": None},
        rahimi.service_and_emissions,
    ),
    "fattahi": Family(
        "Transshipment (Fattahi 2017)",
        "One own vehicle and a carrier. Own cost against carrier cost.",
        {"retailers": 10, "periods": 3, "shelf_life": None},
        fattahi.transshipment,
    ),
}


def generate(family: str, *, seed: int = 0, **sizes: int | None) -> Tables:
    """The tables of a scenario that has a feasible plan. The same arguments give the same tables.

    The sizes are `retailers`, `periods`, `products`, `shelf_life`, `crates` and `vehicle_types`, as far as
    the family has them. One that is left out, or None, takes the family's default.
    """
    if family not in FAMILIES:
        raise InputError(Problem(f"'{family}' is not a family.", f"Choose from {', '.join(FAMILIES)}."))
    given = {name: size for name, size in sizes.items() if size is not None}
    chosen = {name: given.get(name, default) for name, default in FAMILIES[family].sizes.items()}
    if problems := _problems(family, seed, given) or _too_large(chosen):
        raise InputError(problems)

    settings, tables = FAMILIES[family].draw(np.random.default_rng(seed), **chosen)
    counts = ", ".join(f"{_words(name)} {size}" for name, size in chosen.items() if size is not None)
    settings = {"name": f"{family} ({counts}, seed {seed})", **settings}
    return {"settings": table(setting=list(settings), value=list(map(str, settings.values()))), **tables}


def _problems(family: str, seed: int, given: Mapping[str, int]) -> list[Problem]:
    takes = FAMILIES[family].sizes
    problems = [Problem("The seed is negative.", "Give 0 or more.")] if seed < 0 else []
    for name, size in given.items():
        if name not in takes:
            remedy = f"Leave it out: the family takes {', '.join(map(_words, takes))}."
            problems.append(Problem(f"The {family} family has no choice of {_words(name)}.", remedy))
        elif not 1 <= size <= LARGEST[name] or size != int(size):
            remedy = f"Give a whole number from 1 to {LARGEST[name]:,}."
            problems.append(Problem(f"{size} is out of range for {_words(name)}.", remedy))
    return problems


def _too_large(chosen: Mapping[str, int | None]) -> list[Problem]:
    cells = np.prod([chosen.get(name) or 1 for name in ("retailers", "periods", "products")])
    if cells <= MOST_DEMAND_CELLS:
        return []
    remedy = f"Lower one of them until that is at most {MOST_DEMAND_CELLS:,}."
    return [Problem(f"Retailers times periods times products is {cells:,}.", remedy)]


def _words(size: str) -> str:
    return size.replace("_", " ")
